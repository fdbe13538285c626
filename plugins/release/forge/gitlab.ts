import type { Client } from "./client.js";
import type { Forge } from "./detect.js";
import type { ForgeApi, ForgeRelease } from "./types.js";

interface Release {
  assets?: { links?: { name: string }[] };
  _links?: { self?: string };
}

/** Looks a release up. A project that has moved redirects only a GET, so `project` is where to write. */
async function findRelease(client: Client, base: string, tag: string): Promise<{ project: string; found?: Release }> {
  // Older versions answer 403 for a release that does not exist.
  const { status, body, url } = await client.request(
    "GET",
    `${base}/releases/${encodeURIComponent(tag)}`,
    undefined,
    [403, 404],
  );
  return { project: url.replace(/\/releases\/[^/]*$/, ""), found: status === 200 ? (body as Release) : undefined };
}

/** A release holds only links, so the files go to the project's generic package registry, one at a time as that requires. */
async function makeRelease(client: Client, base: string, wanted: ForgeRelease): Promise<string | undefined> {
  const { tag } = wanted;
  const { project, found } = await findRelease(client, base, tag);
  const links: object[] = [];
  for (const { name, content } of wanted.assets) {
    if (found?.assets?.links?.some((link) => link.name === name)) continue;
    const place = [wanted.name.replace("@", "").replace(/[^\w.-]/g, "-"), wanted.version, name].map(encodeURIComponent);
    const url = `${project}/packages/generic/${place.join("/")}`;
    await client.request("PUT", url, content);
    links.push({ name, url, link_type: "package" });
  }
  if (found) {
    for (const link of links)
      await client.request("POST", `${project}/releases/${encodeURIComponent(tag)}/assets/links`, link);
    return links.length > 0 ? (found._links?.self ?? tag) : undefined;
  }
  const fields = { tag_name: tag, name: tag, description: wanted.notes, assets: { links } };
  const made = (await client.request("POST", `${project}/releases`, fields)).body as Release | undefined;
  return made?._links?.self ?? tag;
}

export function gitLab(client: Client, { project }: Forge): ForgeApi {
  const base = `/projects/${encodeURIComponent(project)}`;
  return {
    title: "GitLab",
    acceptsToken: async () =>
      (await client.request("GET", `${base}/releases?per_page=1`, undefined, [401])).status !== 401,
    async protectionOf(branch) {
      const address = `${base}/repository/branches/${encodeURIComponent(branch)}`;
      const { body } = await client.request("GET", address, undefined, [401, 403, 404]);
      // The default branch is protected from the start, and its maintainers may push all the same.
      return body?.protected === true && body.can_push !== true ? "your role may not push to it" : undefined;
    },
    stateOf: async (tag) => ((await findRelease(client, base, tag)).found ? "published" : "none"),
    release: (wanted) => makeRelease(client, base, wanted),
  };
}
