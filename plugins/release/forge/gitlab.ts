import type { Client } from "./client.js";
import type { Forge } from "./detect.js";
import type { ForgeApi, ForgeRelease, Pull } from "./types.js";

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

interface MergeRequest {
  iid: number;
  web_url: string;
  title: string;
  description: string | null;
  state: string;
  sha: string;
  /** They differ for one from a fork, whose branch may have any name. */
  source_project_id: number;
  target_project_id: number;
}

const pullOf = ({ iid, web_url, title, description }: MergeRequest): Pull => ({
  number: iid,
  url: web_url,
  title,
  body: description ?? "",
});
const requestsIn = (body: unknown): MergeRequest[] => (Array.isArray(body) ? (body as MergeRequest[]) : []);

/** GitLab carries out a line such as `/merge` in a description, and a commit's message must not be able to say that. */
const withoutQuickActions = (text: string): string => text.replace(/^\/(?=[a-z])/gim, " /");

export function gitLab(client: Client, { project }: Forge): ForgeApi {
  const base = `/projects/${encodeURIComponent(project)}`;
  let requests = `${base}/merge_requests`;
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
    maxBody: 1_000_000,
    async findPull(branch, target) {
      const query = new URLSearchParams({ state: "opened", source_branch: branch, target_branch: target });
      const { body, url } = await client.request("GET", `${requests}?${query}`);
      // For a project that has moved, this is where to write.
      requests = url;
      return requestsIn(body)
        .filter((each) => each.source_project_id === each.target_project_id)
        .map(pullOf)[0];
    },
    async openPull({ branch, base: target, title, body }) {
      const fields = { source_branch: branch, target_branch: target, title, description: withoutQuickActions(body) };
      const reply = await client.request("POST", requests, fields, [409]);
      return reply.status === 409 ? undefined : pullOf(reply.body as MergeRequest);
    },
    async updatePull(number, { title, body }) {
      await client.request("PUT", `${requests}/${number}`, { title, description: withoutQuickActions(body) });
    },
    async mergedFrom(commit) {
      const { body } = await client.request(
        "GET",
        `${base}/repository/commits/${commit}/merge_requests`,
        undefined,
        [401, 403, 404],
      );
      return requestsIn(body).find(({ state }) => state === "merged")?.sha;
    },
  };
}
