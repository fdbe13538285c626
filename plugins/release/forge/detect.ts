import { HoeError, type Repository, type TaskContext } from "hoe-ts";
import { gitSettings } from "#internal";
import type { Checkout } from "../checkout.js";
import { parseRemote, withoutAlias } from "./address.js";
import { storedLogin } from "./login.js";

/** A repository on GitHub or GitLab, with the token that belongs to its host. */
export interface Forge {
  kind: "github" | "gitlab";
  api: string;
  /** `owner/name`. */
  project: string;
  token: string;
  /** The variable that the token came from, or the command whose login it is. */
  variable: string;
}

/** Why there is no forge release. It is a fault only if the Hoefile asks for one. */
export interface NoForge {
  why: string;
  /** The forge, where only its token is lacking. */
  tokenless?: Pick<Forge, "kind" | "api" | "project"> & { host: string };
}

type Env = TaskContext["env"];

function siteIn(value: string | undefined): URL | undefined {
  const url = value?.includes("://") ? value : `https://${value}`;
  return value && URL.canParse(url) ? new URL(url) : undefined;
}

/** For one kind of forge: its site and API if the remote's host is one, and the variables whose token is that host's. */
type Recognizer = (
  remote: URL,
  env: Env,
  isStated: boolean,
) => { site: URL; api: string; variables: string[] } | undefined;

const root = (site: URL): string => site.href.replace(/\/$/, "");

const github: Recognizer = (remote, env, isStated) => {
  const [job, named] = [siteIn(env.GITHUB_SERVER_URL), siteIn(env.GH_HOST)];
  const isPublic = remote.hostname === "github.com";
  const isOwnJob = job?.hostname === remote.hostname;
  let site: URL | undefined;
  if (isOwnJob) site = job;
  else if (named?.hostname === remote.hostname)
    site = env.GH_HOST?.includes("://") || remote.protocol === "https:" ? named : remote;
  else if (isPublic || isStated) site = remote;
  if (!site) return undefined;
  const isCloud = isPublic || site.hostname.endsWith(".ghe.com");
  // In a job, GITHUB_TOKEN belongs to the server that runs it. Elsewhere it is github.com's.
  const usual = isOwnJob || (isPublic && !job) ? ["GH_TOKEN", "GITHUB_TOKEN"] : [];
  const enterprise =
    isPublic || (named && named.hostname !== remote.hostname) ? [] : ["GH_ENTERPRISE_TOKEN", "GITHUB_ENTERPRISE_TOKEN"];
  const api = (isOwnJob && env.GITHUB_API_URL) || (isCloud ? `https://api.${site.hostname}` : `${root(site)}/api/v3`);
  return { site, api, variables: [...usual, ...enterprise] };
};

const gitlab: Recognizer = (remote, env, isStated) => {
  const [job, named] = [siteIn(env.CI_SERVER_URL), siteIn(env.GITLAB_HOST)];
  const site =
    [job, named].find((each) => each?.hostname === remote.hostname) ??
    (remote.hostname === "gitlab.com" || isStated ? remote : undefined);
  if (!site) return undefined;
  const owner = (named ?? job)?.hostname ?? (isStated ? remote.hostname : "gitlab.com");
  const variables = [
    ...(owner === remote.hostname ? ["GITLAB_TOKEN", "GL_TOKEN"] : []),
    ...(site === job ? ["CI_JOB_TOKEN"] : []),
  ];
  return { site, api: `${root(site)}/api/v4`, variables };
};

/**
 * The forge behind a remote's address. A host is taken for one only if it is the public one, or the environment or the
 * Hoefile says so, and never by its looks: a token must not go to a stranger.
 */
export function forgeAt(url: string, env: Env, stated: unknown): Forge | NoForge {
  if (stated === false) return { why: "forge is false in the Hoefile" };
  if (stated !== undefined && stated !== "github" && stated !== "gitlab")
    throw new HoeError('forge is "github", "gitlab" or false.');
  const remote = parseRemote(url);
  for (const [kind, recognize] of [
    ["github", github],
    ["gitlab", gitlab],
  ] as const) {
    const found = remote && (stated ?? kind) === kind && recognize(remote.site, env, stated === kind);
    if (!found) continue;
    const { protocol, hostname } = new URL(found.api);
    if (protocol !== "https:" && !/^(?:localhost|127\.[\d.]+|\[::1\])$/.test(hostname))
      return { why: `${found.api} is not https, and a token is never sent in the clear` };
    const project = `/${remote.project}`.replace(found.site.pathname.replace(/\/?$/, "/"), "");
    const variable = found.variables.find((name) => env[name]?.trim());
    if (!variable)
      return {
        why: `no token for ${found.site.host} is set${found.variables[0] ? ` (${found.variables.join(" or ")})` : ""}`,
        tokenless: { kind, api: found.api, project, host: found.site.host },
      };
    return { kind, api: found.api, project, token: env[variable]?.trim() ?? "", variable };
  }
  return { why: "the remote is not a known GitHub or GitLab host" };
}

async function forgeBehind(context: TaskContext, url: string): Promise<Forge | NoForge> {
  const { env, spec } = context;
  const written = forgeAt(url, env, undefined);
  const real =
    "token" in written || written.tokenless || spec.forge === false ? undefined : await withoutAlias(context, url);
  const found = forgeAt(real ?? url, env, spec.forge);
  if ("token" in found || !found.tokenless) return found;
  const { host, ...forge } = found.tokenless;
  const login = await storedLogin(context, forge.kind, host);
  return login ? { ...forge, ...login } : { why: found.why };
}

/** A remote's address as it is written, and as `insteadOf` rewrites it. */
async function addressesOf(git: Repository, remote: string): Promise<string[]> {
  const settings = await gitSettings(git);
  const written = settings.get(`remote.${remote}.url`) ?? [remote];
  const isRewritten = [...settings.keys()].some((key) => key.endsWith(".insteadof"));
  const rewritten = isRewritten ? (await git.attempt(["remote", "get-url", "--", remote])).stdout.trim() : written[0];
  return [...new Set([written.at(-1) || remote, rewritten || remote])];
}

/** The forge of the first remote that has one. */
export async function findForge(
  { context, git }: Checkout,
  remotes: { name: string }[],
): Promise<(Forge & { remote: string }) | NoForge> {
  let first: NoForge | undefined;
  for (const { name } of remotes) {
    for (const address of git ? await addressesOf(git, name) : []) {
      const found = await forgeBehind(context, address);
      if ("token" in found) return { ...found, remote: name };
      first ??= found;
    }
  }
  return first ?? { why: "there is no remote" };
}
