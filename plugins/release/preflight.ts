import { HoeError, openRegistry, type PublishedVersion, type TaskContext } from "hoe-ts";

import semver from "semver";
import { tagOf } from "./bump/plan.js";
import type { Candidate } from "./candidates.js";
import { Faults } from "./faults.js";
import { metadataFaults, pluginFaults, versionFaults } from "./fitness.js";
import { findForge } from "./forge/detect.js";
import { tokenFault } from "./forge/release.js";
import { branchFaults, type GitFacts, surveyGit } from "./preflight-git.js";
import { chooseDistTag, type DistTag } from "./publish/dist-tag.js";

import type { Request } from "./request.js";
import type { Site } from "./site.js";

/** A candidate, with what the registry and the remotes say about it. */
export interface Surveyed extends Candidate, DistTag {
  registryUrl: string;
  /** Why it can have no dist-tag, if so. */
  distTagFault?: string;
  /** This very version, if the registry has it. */
  published: PublishedVersion | undefined;
  /** The published version to show the changes from. */
  previous: string | undefined;
  /** The commit that its tag is on, here or on a remote. */
  tagged: string | undefined;
  /** It is on the registry, and its tag is wherever it has to be. */
  isOut: boolean;
}

async function loginFault(context: TaskContext, asked: string | undefined): Promise<string | undefined> {
  const { env, spec } = context;
  // Trusted publishing logs in for the upload alone, so whoami fails there.
  if (env.ACTIONS_ID_TOKEN_REQUEST_URL || env.NPM_ID_TOKEN) return undefined;
  // whoami knows nothing of scopes.
  const registry = openRegistry(context, spec.name.startsWith("@") ? await openRegistry(context, asked).url() : asked);
  const { status, code, stdout } = await registry.npm(["whoami", "--fetch-retries=0"], { timeout: 60_000 });
  // Some registries have no whoami. Any other failure shows in the look-up.
  const isOut =
    code === "ENEEDAUTH" || code === "E401" || (status === 0 && /^(?:undefined|null|)$/.test(stdout.trim()));
  return isOut ? `You are not logged in to ${await registry.url()}. Run npm login.` : undefined;
}

async function survey(
  site: Site,
  candidate: Candidate,
  request: Request,
  facts: Promise<GitFacts>,
  faults: Faults,
): Promise<Surveyed> {
  const { spec, version } = candidate;
  const registry = openRegistry(site.context.on(spec), request.registry);
  const [latest, settings] = await Promise.all([faults.from(registry.view(spec.name)), registry.settings()]);
  const isListed = latest ? latest.versions.includes(version) : semver.prerelease(version) !== null;
  const published =
    latest?.version === version ? latest : isListed ? await faults.from(registry.view(spec.name, version)) : undefined;
  const registryUrl = await registry.url();
  if (request.registry && registryUrl.replace(/\/$/, "") !== request.registry.replace(/\/$/, "")) {
    site.context.warn(`${spec.name} goes to ${registryUrl}: for npm, a scope's registry beats --registry.`);
  }
  if (request.stage && semver.lt(semver.coerce(String(settings["npm-version"])) ?? "99.0.0", "11.15.0")) {
    faults.list.push(`--stage needs npm 11.15 or later, and this is ${String(settings["npm-version"])}.`);
  }
  const distTag = await (async () =>
    chooseDistTag(spec.packageJson(), version, request.tag, settings.tag, latest))().catch(({ message }: Error) => ({
    distTag: "",
    statesDistTag: false,
    distTagFault: message,
  }));

  const ref = `refs/tags/${tagOf(spec, version)}`;
  const { remotes } = await facts;
  const onRemotes = remotes.map((remote) => remote.refs.get(ref));
  const here = await site.git?.commitOf(ref);
  const tagged = onRemotes.find(Boolean) ?? here;
  if (here && here !== tagged)
    faults.list.push(`The tag ${tagOf(spec, version)} is on one commit here and on another on the remote.`);
  const isOut = published !== undefined && (tagged !== undefined || !site.git) && onRemotes.every(Boolean);
  const previous = semver.maxSatisfying(latest?.versions ?? [], `<${version}`) ?? latest?.version;
  return { ...candidate, ...distTag, registryUrl, published, previous, tagged, isOut };
}

function candidateFaults(each: Surveyed, head: string | undefined, { provenance }: Request): string[] {
  const { spec, version, bump, published, tagged, distTagFault } = each;
  const isTaken = tagged !== undefined && (tagged !== head || (bump !== undefined && bump.from !== version));
  const taken = `The tag ${tagOf(spec, version)} is taken${published ? `, and ${spec.name}@${version} is already published` : ""}.`;
  return [
    ...(bump ? [] : versionFaults(spec, version)),
    ...pluginFaults(spec),
    ...metadataFaults(spec),
    ...(provenance && !spec.packageJson().repository ? ["Provenance needs a repository field in package.json."] : []),
    ...(isTaken ? [`${taken} Choose a new version, as with hoe release patch.`] : []),
    ...(distTagFault && !published ? [distTagFault] : []),
  ];
}

/** Whether a candidate has anything to do with this release, now that the registry has spoken. */
function isRelevant({ wanted, published, tagged }: Surveyed, head: string | undefined, willCommit: boolean): boolean {
  if (wanted === "asked" || (wanted === "if-unpublished" && !published)) return true;
  return published !== undefined && head !== undefined && !willCommit && (tagged ?? published.gitHead) === head;
}

/** Maps a few at a time, since each starts npm. */
async function inBatches<T, R>(items: T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (let at = 0; at < items.length; at += 6) results.push(...(await Promise.all(items.slice(at, at + 6).map(work))));
  return results;
}

async function forgeFault(site: Site, { remotes }: GitFacts): Promise<string | undefined> {
  const { context, git } = site;
  const forge = await findForge(
    context,
    git,
    remotes.map(({ name }) => name),
  );
  if ("token" in forge) return tokenFault(context, forge);
  return context.spec.forge ? `The Hoefile asks for a forge release, but ${forge.why}.` : undefined;
}

/**
 * Asks git, the remotes, the registry and the forge, side by side, and throws with all that stands in the way. It gives
 * only the candidates that have something to do with this release.
 */
export async function preflight(
  site: Site,
  candidates: Candidate[],
  request: Request,
): Promise<{ facts: GitFacts; surveyed: Surveyed[] }> {
  const { context, git } = site;
  const faults = new Faults();
  const willCommit = candidates.some(({ bump }) => bump);
  const active = candidates.filter(({ wanted }) => wanted !== "if-unfinished");
  const routeOf = ({ spec }: Candidate): string =>
    JSON.stringify([/^@.*\//.exec(spec.name), spec.workingPackageJson.publishConfig]);
  const routes = [...new Map(active.map((each) => [routeOf(each), each])).values()];
  const gitFacts = git
    ? surveyGit(site, git, faults)
    : Promise.resolve({ head: undefined, branch: undefined, remotes: [] });
  const [facts, found, logins, ofBranch, ofForge] = await Promise.all([
    gitFacts,
    inBatches(candidates, (candidate) => survey(site, candidate, request, gitFacts, faults)),
    inBatches(routes, async (each) => ({
      route: routeOf(each),
      fault: await loginFault(context.on(each.spec), request.registry),
    })),
    gitFacts.then((known) => (git && active.length > 0 ? branchFaults(site, git, known, willCommit) : [])),
    gitFacts.then((known) => forgeFault(site, known)),
  ]);

  const surveyed = found.filter((each) => isRelevant(each, facts.head, willCommit));
  const open = surveyed.filter(({ wanted, isOut }) => wanted === "asked" || !isOut);
  const all = [
    ...open.flatMap((each) =>
      candidateFaults(each, facts.head, request).map((fault) =>
        context.members ? `${each.spec.name}: ${fault}` : fault,
      ),
    ),
    ...(context.members ? pluginFaults(context.spec) : []),
    ...faults.list,
    // What is out needs neither a push nor a login.
    ...(open.every((each) => each.isOut) ? [] : ofBranch),
    ...logins
      .filter(({ route }) => open.some((each) => !each.published && routeOf(each) === route))
      .map(({ fault }) => fault),
    ofForge,
  ].filter((fault) => fault !== undefined);
  if (all.length === 0) return { facts, surveyed };
  const remarks = open
    .filter((each) => each.published && !each.tagged)
    .map(({ spec, version }) => `${spec.name}@${version} is already published.`);
  throw new HoeError(
    `The release cannot start:\n${[...new Set([...all, ...remarks])].map((fault) => `- ${fault.replaceAll("\n", "\n  ")}`).join("\n")}`,
  );
}
