import { HoeError } from "hoe-ts";
import type { Client } from "./client.js";
import type { ForgeRelease } from "./release.js";

/** GitHub refuses a longer body. */
const MAX_NOTES = 125_000;

interface Release {
  id: number;
  tag_name: string;
  draft: boolean;
  immutable?: boolean;
  upload_url: string;
  html_url: string;
}

interface Asset {
  id: number;
  name: string;
  state: string;
}

/**
 * Makes or completes a release, and gives its address if there was anything to do. It starts as a draft, because with
 * immutable releases no asset can be added once it is published.
 */
export async function releaseOnGitHub(
  client: Client,
  project: string,
  wanted: ForgeRelease,
): Promise<string | undefined> {
  const releases = `/repos/${project}/releases`;
  const { tag, notes, isPrerelease, isLatest } = wanted;
  const byTag = await client.request("GET", `${releases}/tags/${encodeURIComponent(tag)}`, undefined, [404]);
  // A draft cannot be asked for by its tag.
  const existing =
    byTag.status === 404
      ? await client.find<Release>(releases, (each) => each.tag_name === tag)
      : (byTag.body as Release);
  const fields = { tag_name: tag, name: tag, body: notes.slice(0, MAX_NOTES), prerelease: isPrerelease, draft: true };
  const release = existing ?? ((await client.request("POST", releases, fields)).body as Release | undefined);
  if (typeof release?.upload_url !== "string")
    throw new HoeError("The forge's reply is not a GitHub release. Check the forge setting.");

  let isChanged = release.draft;
  for (const { name, content } of release.immutable && !release.draft ? [] : wanted.assets) {
    // GitHub turns unusual characters in an asset's name into dots.
    const stored = name.replace(/[^\w.+-]/g, ".");
    const asset =
      existing && (await client.find<Asset>(`${releases}/${release.id}/assets`, (each) => each.name === stored));
    if (asset?.state === "uploaded") continue;
    // An upload that broke off leaves an empty asset, which holds the name.
    if (asset) await client.request("DELETE", `${releases}/assets/${asset.id}`);
    await client.request("POST", `${release.upload_url.split("{")[0]}?name=${encodeURIComponent(stored)}`, content);
    isChanged = true;
  }
  if (!release.draft) return isChanged ? release.html_url : undefined;
  const published = await client.request("PATCH", `${releases}/${release.id}`, {
    tag_name: tag,
    draft: false,
    make_latest: String(isLatest),
  });
  return (published.body as Release).html_url;
}
