import type { Client } from "./client.js";
import type { ForgeRelease } from "./release.js";

interface Release {
  assets?: { links?: { name: string }[] };
  _links?: { self?: string };
}

/**
 * Makes or completes a release, and gives its address if there was anything to do. A release holds only links, so the
 * files go to the project's generic package registry, one at a time as that requires.
 */
export async function releaseOnGitLab(
  client: Client,
  api: string,
  project: string,
  wanted: ForgeRelease,
): Promise<string | undefined> {
  const base = `/projects/${encodeURIComponent(project)}`;
  const own = `${base}/releases/${encodeURIComponent(wanted.tag)}`;
  // Older versions answer 403 for a release that does not exist.
  const found = await client.request("GET", own, undefined, [403, 404]);
  const existing = found.status === 200 ? (found.body as Release) : undefined;
  const links: object[] = [];
  for (const { name, content } of wanted.assets) {
    if (existing?.assets?.links?.some((link) => link.name === name)) continue;
    const place = [wanted.name.replace("@", "").replace(/[^\w.-]/g, "-"), wanted.version, name]
      .map(encodeURIComponent)
      .join("/");
    await client.request("PUT", `${base}/packages/generic/${place}`, content);
    links.push({ name, url: `${api}${base}/packages/generic/${place}`, link_type: "package" });
  }
  if (existing) {
    for (const link of links) await client.request("POST", `${own}/assets/links`, link);
    return links.length > 0 ? (existing._links?.self ?? wanted.tag) : undefined;
  }
  const fields = { tag_name: wanted.tag, name: wanted.tag, description: wanted.notes, assets: { links } };
  return (
    ((await client.request("POST", `${base}/releases`, fields)).body as Release | undefined)?._links?.self ?? wanted.tag
  );
}
