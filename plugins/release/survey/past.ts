// What has been committed to a package since its present version.
import { HoeError, openRepository, type Repository, type TaskContext } from "hoe-ts";
import { commitsSince, contains, readBackground } from "#internal";
import semver from "semver";
import { hasOnlyChores } from "../plan/standing.js";
import type { Identity, Past, RegistryFacts, TagFacts } from "./facts.js";
import { withoutMovedRanges } from "./moved-ranges.js";
import { type BumpCommit, findBump, findRaisedFrom, measureFrom, publishedFrom, wasRewritten } from "./origin.js";

const SHALLOW =
  "This is a shallow clone, and the last release's tag is not in it. Run git fetch --unshallow --tags; in GitHub Actions, set fetch-depth: 0.";
const NOT_READ = "The commits were not read, since no level was asked for.";

export interface PastQuestion {
  /**
   * `bump`: for `hoe bump`, which takes a version that is neither tagged nor published for an earlier bump.
   * `release`: for a release that may raise versions.
   * `publish`: for a release of the versions as they are committed.
   */
  purpose: "bump" | "release" | "publish";
  tags: Record<string, TagFacts>;
  /** Absent where it was not asked. */
  registry?: RegistryFacts | undefined;
}

async function readChanges(git: Repository, from: string | undefined): Promise<Pick<Past, "changes" | "fault">> {
  const isCutOff =
    from !== undefined &&
    !(await contains(git, "HEAD", from)) &&
    (await git.run(["rev-parse", "--is-shallow-repository"])) === "true";
  try {
    return isCutOff ? { changes: [], fault: SHALLOW } : { changes: await commitsSince(git, from) };
  } catch (error) {
    if (!(error instanceof HoeError)) throw error;
    return { changes: [], fault: error.message };
  }
}

/**
 * For a version with no commit of its own: why the changes cannot be counted, if the package has had a release whose tag is
 * missing. `past.since` is then an older tag, or nothing.
 */
function missingTagFault(
  { version = "", tagPrefix, isPlaceholder }: Identity,
  { purpose, registry }: PastQuestion,
  { since, raisedFrom }: Past,
  bump: BumpCommit | undefined,
): string | undefined {
  const [newest] = semver.rsort(Object.keys(registry?.versions ?? {}));
  const isPublished = registry?.versions[version] !== undefined;
  const awaitsRelease =
    !isPublished &&
    (purpose === "bump" || raisedFrom !== undefined || newest !== undefined || semver.prerelease(version) !== null);
  if (since === undefined ? newest === undefined : awaitsRelease) return undefined;
  const untagged = since === undefined && (isPlaceholder || !isPublished) ? newest : version;
  const likely = untagged === version ? bump?.commit.slice(0, 12) : undefined;
  const tag = tagPrefix + untagged;
  return `There is no tag ${tag} to count the changes from, here or on the remote. Tag the commit that it was released from${likely ? ", which seems to be this one" : ""}: git tag ${tag} ${likely ?? "COMMIT"}`;
}

/** Asks git about the context's package. */
export async function surveyPast(context: TaskContext, identity: Identity, question: PastQuestion): Promise<Past> {
  const { spec, members } = context;
  const { version = "", tagPrefix, isPlaceholder } = identity;
  const { purpose, tags, registry } = question;
  const git = openRepository(context);
  if (!git || !semver.valid(version) || !(await git.commitOf("HEAD"))) return { changes: [] };
  const tag = tags[tagPrefix + version];
  const published = registry?.versions[version];
  const commit = tag?.commit ?? (published && (await publishedFrom(git, version, published.gitHead)));
  const { distance, isAside } = await measureFrom(git, commit);
  // The rest takes eight calls of git. Publishing needs it only to tell whether a single package has changed since its release.
  if (purpose === "publish" && !isPlaceholder && (members || commit === undefined))
    return { commit, distance, changes: [], fault: NOT_READ };

  const mayAwaitRelease = registry !== undefined && !(published && commit);
  const bump = mayAwaitRelease || isAside ? await findBump(git, version) : undefined;
  // The copy of a published commit will do to count from, but must not be tagged.
  const ownCommit = commit ?? ((await wasRewritten(git, published?.gitHead)) ? bump?.commit : undefined);
  const lastTag = ownCommit === undefined ? await git.lastRelease(tagPrefix) : undefined;
  const start = ownCommit ?? lastTag;
  const { changes, fault } = await readChanges(git, (lastTag && (await git.commitOf(`refs/tags/${lastTag}`))) || start);
  // A release that was squashed into the branch has lost its message, and is still no change.
  const unreleased = isAside && bump ? changes.filter((each) => each.commit !== bump.commit) : changes;
  const past: Past = {
    commit,
    distance,
    raisedFrom: mayAwaitRelease ? await findRaisedFrom(git, spec, { version, tagPrefix }, bump) : undefined,
    since: tag ? tagPrefix + version : start,
    changes: await withoutMovedRanges(git, spec, unreleased),
    background: fault ? undefined : await readBackground(git, spec, tagPrefix, version, start),
    fault,
  };
  const missing = ownCommit || fault ? undefined : missingTagFault(identity, question, past, bump);
  return missing === undefined ? past : { ...past, changes: [], fault: missing };
}

/** Notes the members whose chores were there when the workspace's last release left them out. */
export async function markPassedOver(git: Repository, pasts: Past[]): Promise<void> {
  const idle = pasts.filter((past) => past.commit !== undefined && hasOnlyChores(past));
  const [newest] = pasts
    .filter(({ distance }) => distance !== undefined)
    .sort((one, other) => (one.distance ?? 0) - (other.distance ?? 0));
  if (idle.length === 0 || !newest) return;
  const later = new Set(await git.list(["rev-list", `${newest.commit}..HEAD`]));
  for (const past of idle) past.wasPassedOver = past.changes.some(({ commit = "" }) => !later.has(commit));
}
