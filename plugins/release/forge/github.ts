import { HoeError } from "hoe-ts";
import type { Client } from "./client.js";
import type { Forge } from "./detect.js";
import type { ForgeApi, ForgeRelease, Pull } from "./types.js";

/** GitHub refuses a longer body. */
const MAX_NOTES = 125_000;

/** The rules of a ruleset that refuse a plain push. The others forbid only such things as forcing. */
const BLOCKING_RULES = ["pull_request", "required_status_checks", "required_deployments", "merge_queue", "update"];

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

async function findRelease(client: Client, releases: string, tag: string): Promise<Release | undefined> {
  const { status, body } = await client.request("GET", `${releases}/tags/${encodeURIComponent(tag)}`, undefined, [404]);
  // A draft cannot be asked for by its tag.
  return status === 404 ? client.find<Release>(releases, (each) => each.tag_name === tag) : (body as Release);
}

/** A release starts as a draft, because with immutable releases no asset can be added once it is published. */
async function makeRelease(client: Client, releases: string, wanted: ForgeRelease): Promise<string | undefined> {
  const { tag, notes, isPrerelease, isLatest } = wanted;
  const existing = await findRelease(client, releases, tag);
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
    // GitHub refuses to make a prerelease the latest.
    make_latest: String(isLatest && !isPrerelease),
  });
  return (published.body as Release).html_url;
}

async function protectionOf(client: Client, repository: string, branch: string): Promise<string | undefined> {
  const ask = async (path: string): Promise<any> =>
    (await client.request("GET", `${repository}/${path}/${encodeURIComponent(branch)}`, undefined, [403, 404])).body;
  const [found, listed] = await Promise.all([ask("branches"), ask("rules/branches")]);
  const rules = Array.isArray(listed) ? (listed as { type: string }[]).map(({ type }) => type) : [];
  const blocking = rules.filter((type) => BLOCKING_RULES.includes(type));
  if (blocking.length > 0) return `by the rule ${blocking.join(", ")}`;
  // `protected` is true under any ruleset too. Only an administrator may read what a classic protection forbids.
  const isClassic = found?.protected === true && (rules.length === 0 || found.protection?.enabled === true);
  return isClassic ? "by a branch protection rule" : undefined;
}

interface PullRequest {
  number: number;
  html_url: string;
  title: string;
  body: string | null;
  merged_at: string | null;
  head: { sha: string };
}

const pullOf = ({ number, html_url: url, title, body }: PullRequest): Pull => ({
  number,
  url,
  title,
  body: body ?? "",
});
const pullsIn = (body: unknown): PullRequest[] => (Array.isArray(body) ? (body as PullRequest[]) : []);

export function gitHub(client: Client, { project }: Forge): ForgeApi {
  const releases = `/repos/${project}/releases`;
  const pulls = `/repos/${project}/pulls`;
  return {
    title: "GitHub",
    acceptsToken: async () => (await client.request("GET", `${releases}?per_page=1`, undefined, [401])).status !== 401,
    protectionOf: (branch) => protectionOf(client, `/repos/${project}`, branch),
    async stateOf(tag) {
      const found = await findRelease(client, releases, tag);
      return found ? (found.draft ? "draft" : "published") : "none";
    },
    release: (wanted) => makeRelease(client, releases, wanted),
    maxBody: 65_536,
    async findPull(branch, base) {
      const query = new URLSearchParams({ state: "open", head: `${project.split("/")[0]}:${branch}`, base });
      return pullsIn((await client.request("GET", `${pulls}?${query}`)).body).map(pullOf)[0];
    },
    async openPull({ branch, base, title, body }) {
      const reply = await client.request("POST", pulls, { title, head: branch, base, body }, [422]);
      return reply.status === 422 ? undefined : pullOf(reply.body as PullRequest);
    },
    async updatePull(number, { title, body }) {
      await client.request("PATCH", `${pulls}/${number}`, { title, body });
    },
    async mergedFrom(commit) {
      const { body } = await client.request(
        "GET",
        `/repos/${project}/commits/${commit}/pulls`,
        undefined,
        [403, 404, 409],
      );
      return pullsIn(body).find((each) => each.merged_at)?.head.sha;
    },
  };
}
