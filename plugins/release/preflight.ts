import { HoeError, openRegistry, type PublishedVersion, type Repository, type TaskContext } from "hoe-ts";
import picomatch from "picomatch";
import semver from "semver";
import { tagOf } from "./bump/plan.js";
import type { Candidate } from "./candidates.js";
import { metadataFaults, versionFaults } from "./fitness.js";
import { findForge } from "./forge/detect.js";
import { tokenFault } from "./forge/release.js";
import { chooseDistTag, type DistTag } from "./publish/dist-tag.js";
import { contains, overNetwork, readRemote, type RemoteState } from "./remote.js";
import type { Request } from "./request.js";
import type { Site } from "./site.js";

/** The repository and its remotes, as they are before a release. */
export interface GitFacts {
  head: string | undefined;
  branch: string | undefined;
  remotes: RemoteState[];
}

/** A candidate, with what the registry and the remotes say about it. */
export interface Surveyed extends Candidate, DistTag {
  registryUrl: string;
  /** This very version, if the registry has it. */
  published: PublishedVersion | undefined;
  /** The published version to show the changes from. */
  previous: string | undefined;
  /** The commit that its tag is on, here or on a remote. */
  tagged: string | undefined;
  /** It is on the registry, and its tag is wherever it has to be. */
  isOut: boolean;
}

/** Gathers faults, so that all are told at once. */
class Faults {
  readonly list: string[] = [];

  async from<T>(check: Promise<T>): Promise<T | undefined> {
    return check.catch((error: unknown) => {
      if (!(error instanceof HoeError)) throw error;
      return void this.list.push(error.message);
    });
  }
}

async function surveyGit(site: Site, git: Repository, faults: Faults): Promise<GitFacts> {
  const [head, branch, changed, usual] = await Promise.all([
    git.commitOf("HEAD"),
    git.branch(),
    git.uncommitted(),
    git.defaultRemote(),
  ]);
  if (!head) faults.list.push("The repository has no commit yet. Commit the project first.");
  else if (changed.length > 0)
    faults.list.push(`The working tree is not clean. Commit or stash:\n${changed.slice(0, 20).join("\n")}`);
  const names = site.context.spec.gitRemotes ?? [usual ?? []].flat();
  const remotes = await Promise.all(names.map((name) => faults.from(readRemote(site, git, name))));
  return { head, branch, remotes: remotes.filter((remote) => remote !== undefined) };
}

async function branchFaults(
  site: Site,
  git: Repository,
  { head, branch, remotes }: GitFacts,
  willCommit: boolean,
): Promise<string[]> {
  if (!head) return [];
  const { spec } = site.context;
  const isDefault = spec.explain("releaseBranches").releaseBranches?.source === "default";
  const allowed = [...spec.releaseBranches, ...remotes.flatMap((remote) => (isDefault && remote.defaultBranch) || [])];
  if (branch === undefined) {
    // CI checks a tag or a commit out bare. That will do if there is nothing to commit and the remotes have it.
    const isKnown =
      remotes.every((remote) => [...remote.refs.values()].includes(head)) ||
      (await git.run(["branch", "--remotes", "--contains", head])) !== "";
    return isKnown && !willCommit ? [] : ["HEAD is on no branch. Switch to the branch to release from."];
  }
  const faults = picomatch.isMatch(branch, allowed)
    ? []
    : [`${branch} is not a release branch. Switch to one, or add it to releaseBranches in the Hoefile.`];
  for (const { name, refs } of remotes) {
    const theirs = refs.get(`refs/heads/${branch}`);
    if (theirs && !(await contains(git, head, theirs))) {
      faults.push(`${branch} is behind ${name}. Run git pull first.`);
      continue;
    }
    // Anyone can read a public repository. Only a push shows the right to write.
    const trial = await git.attempt(
      ["push", "--dry-run", "--no-verify", "--", name, `HEAD:refs/heads/${branch}`],
      overNetwork(site),
    );
    if (trial.status !== 0) faults.push(`The remote ${name} would refuse a push:\n${trial.stderr.trim()}`);
  }
  return faults;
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
): Promise<Surveyed | undefined> {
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
  const distTag = await faults.from(
    (async () => chooseDistTag(spec.packageJson(), version, request.tag, settings.tag, latest))(),
  );

  const ref = `refs/tags/${tagOf(spec, version)}`;
  const { remotes } = await facts;
  const onRemotes = remotes.map((remote) => remote.refs.get(ref));
  const here = await site.git?.commitOf(ref);
  const tagged = onRemotes.find(Boolean) ?? here;
  if (here && here !== tagged)
    faults.list.push(`The tag ${tagOf(spec, version)} is on one commit here and on another on the remote.`);
  const isOut = published !== undefined && tagged !== undefined && onRemotes.every(Boolean);
  const previous = semver.maxSatisfying(latest?.versions ?? [], `<${version}`) ?? latest?.version;
  return distTag && { ...candidate, ...distTag, registryUrl, published, previous, tagged, isOut };
}

function candidateFaults({ spec, version, bump, published, tagged }: Surveyed, head: string | undefined): string[] {
  const isTaken = tagged !== undefined && (tagged !== head || (bump !== undefined && bump.from !== version));
  const id = `${spec.name}@${version}`;
  return isTaken
    ? [
        `The tag ${tagOf(spec, version)} is taken${published ? `, and ${id} is already published` : ""}. Choose a new version, as with hoe release patch.`,
      ]
    : [];
}

/** Asks git, the remotes, the registry and the forge, side by side, and throws with all that stands in the way. */
export async function preflight(
  site: Site,
  candidates: Candidate[],
  request: Request,
): Promise<{ facts: GitFacts; surveyed: Surveyed[] }> {
  const { context, git } = site;
  const faults = new Faults();
  const active = candidates.filter((candidate) => !candidate.isUnchanged);
  for (const { spec, version, bump } of active) {
    faults.list.push(...(bump ? [] : versionFaults(spec, version)), ...metadataFaults(spec));
    if (request.provenance && !spec.packageJson().repository)
      faults.list.push(`Provenance needs a repository field in the package.json of ${spec.name}.`);
  }
  const gitFacts = git
    ? surveyGit(site, git, faults)
    : Promise.resolve({ head: undefined, branch: undefined, remotes: [] });
  const forgeFault = async (): Promise<string | undefined> => {
    const forge = await findForge(
      context,
      git,
      (await gitFacts).remotes.map(({ name }) => name),
    );
    if ("token" in forge) return tokenFault(context, forge);
    return context.spec.forge ? `The Hoefile asks for a forge release, but ${forge.why}.` : undefined;
  };
  const [facts, found, logins, ofBranch, ofForge] = await Promise.all([
    gitFacts,
    Promise.all(candidates.map((candidate) => survey(site, candidate, request, gitFacts, faults))),
    Promise.all(active.map(({ spec }) => loginFault(context.on(spec), request.registry))),
    gitFacts.then((known) =>
      git && active.length > 0
        ? branchFaults(
            site,
            git,
            known,
            active.some(({ bump }) => bump),
          )
        : [],
    ),
    forgeFault(),
  ]);

  const surveyed = found.filter((each) => each !== undefined);
  const open = surveyed.filter((each) => !each.isUnchanged);
  const all = [
    ...faults.list,
    ...open.flatMap((each) => candidateFaults(each, facts.head)),
    // What is out needs neither a push nor a login.
    ...(open.length === active.length && open.every((each) => each.isOut) ? [] : ofBranch),
    ...(open.length === active.length && open.every((each) => each.published) ? [] : logins),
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
