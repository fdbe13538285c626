import { HoeError, openRepository, type Repository, type TaskContext } from "hoe-ts";
import { commitsSince, contains, readBackground } from "#internal";
import semver from "semver";
import { hasOnlyChores } from "../plan/standing.js";
import type { Identity, Past, RegistryFacts, TagFacts } from "./facts.js";
import { withoutMovedRanges } from "./moved-ranges.js";

const HASH = /^[\da-f]{40,64}$/;
const SHALLOW =
  "This is a shallow clone, and the last release's tag is not in it. Run git fetch --unshallow --tags; in GitHub Actions, set fetch-depth: 0.";

/** The version in a package.json at a commit. `file` is as git takes it after the colon. */
export async function versionAt(git: Repository, commit: string, file: string): Promise<string | undefined> {
  const { status, stdout } = await git.attempt(["cat-file", "blob", `${commit}:${file}`]);
  try {
    return status === 0 ? (JSON.parse(stdout.trim()) as { version?: string }).version : undefined;
  } catch {
    return undefined;
  }
}

/** The commit that raised package.json to a version, and what it had before. */
async function findBump(git: Repository, version: string): Promise<{ commit: string; from: string } | undefined> {
  const search = ["log", "-10", "--no-show-signature", "--format=%H", `-S"${version}"`, "--", "package.json"];
  for (const commit of await git.list(search)) {
    const [from, to] = await Promise.all([`${commit}^`, commit].map((at) => versionAt(git, at, "./package.json")));
    if (to === version && from && semver.valid(from) && semver.lt(from, version)) return { commit, from };
  }
  return undefined;
}

/** A version that is not in package.json has no commit to find. It was raised if the nearest tag is lower. */
async function raisedFromTag(git: Repository, prefix: string, version: string): Promise<string | undefined> {
  const tagged = semver.valid((await git.lastRelease(prefix))?.slice(prefix.length));
  return tagged && semver.lt(tagged, version) ? tagged : undefined;
}

/** Whether a commit has a Manifest.txt: in `folder`, which is from the top, or else in the project's own. */
export async function wasAdopted(git: Repository, commit: string, folder?: string): Promise<boolean> {
  const tree = folder === undefined ? [commit] : ["--full-tree", `${commit}:${folder}`];
  return (await git.list(["ls-tree", "--name-only", ...tree])).some((name) => name.toLowerCase() === "manifest.txt");
}

/** The commit that a version with no tag was published from, if this branch has it. */
async function publishedFrom(git: Repository, version: string, gitHead = ""): Promise<string | undefined> {
  const isOurs = HASH.test(gitHead) && (await contains(git, "HEAD", gitHead));
  // `npm publish` before the bump is committed records the commit before.
  return isOurs && ((await versionAt(git, gitHead, "./package.json")) ?? version) === version ? gitHead : undefined;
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

/** Why the changes cannot be counted, for a package that has been released and whose version has no tag. */
function untaggedFault(tag: string, bump: string | undefined): string {
  const command = `git tag ${tag} ${bump?.slice(0, 12) ?? "COMMIT"}`;
  return `There is no tag ${tag} to count the changes from, here or on the remote. Tag the commit that it was released from${bump ? ", which seems to be this one" : ""}: ${command}`;
}

/**
 * Asks git about the context's package. `registry` is absent where it was not asked. With `isForBump`, a version that
 * is neither tagged nor published is taken for an earlier bump, and the changes count from the tag before it.
 */
export async function surveyPast(
  context: TaskContext,
  { version = "", tagPrefix, isPlaceholder }: Identity,
  { tags, registry, isForBump }: { tags: Record<string, TagFacts>; registry?: RegistryFacts; isForBump?: boolean },
): Promise<Past> {
  const git = openRepository(context);
  if (!git || !semver.valid(version) || !(await git.commitOf("HEAD"))) return { changes: [] };
  const tag = tags[tagPrefix + version];
  const published = registry?.versions[version];
  const commit = tag?.commit ?? (published && (await publishedFrom(git, version, published.gitHead)));
  const bump = registry && !(published && commit) ? await findBump(git, version) : undefined;

  let raisedFrom: string | undefined;
  if (bump) raisedFrom = (await wasAdopted(git, bump.commit)) ? bump.from : undefined;
  else if (registry && context.spec.workingPackageJson.version === undefined)
    raisedFrom = await raisedFromTag(git, tagPrefix, version);

  // The commit that was published has been amended or rebased. Its copy will do to count from, but must not be tagged.
  const { gitHead = "" } = published ?? {};
  const isRewritten = !commit && HASH.test(gitHead) && !(await contains(git, "HEAD", gitHead));
  const copy = isRewritten ? bump?.commit : undefined;
  const lastTag = (commit ?? copy) === undefined ? await git.lastRelease(tagPrefix) : undefined;
  const start = commit ?? copy ?? lastTag;
  const count = commit && (await git.attempt(["rev-list", "--count", "--left-right", `${commit}...HEAD`]));
  const [aside = 0, distance] = count && count.status === 0 ? count.stdout.split("\t").map(Number) : [];
  const read = await readChanges(git, (lastTag && (await git.commitOf(`refs/tags/${lastTag}`))) || start);
  // A release that was squashed into the branch has lost its message, and is still no change.
  const copied = aside > 0 ? (await findBump(git, version))?.commit : undefined;
  read.changes = await withoutMovedRanges(
    git,
    context.spec,
    read.changes.filter((each) => !copied || each.commit !== copied),
  );
  const past = {
    commit,
    distance,
    raisedFrom,
    since: tag ? tagPrefix + version : start,
    ...read,
    background: read.fault ? undefined : await readBackground(git, context.spec, tagPrefix, version, start),
  };
  if (commit || copy || past.fault) return past;
  const [newest] = semver.rsort(Object.keys(registry?.versions ?? {}));
  const isOwnBump =
    isForBump || raisedFrom !== undefined || newest !== undefined || semver.prerelease(version) !== null;
  const isLost = start === undefined ? newest !== undefined : published !== undefined || !isOwnBump;
  const wanted = start === undefined && (isPlaceholder || !published) ? newest : version;
  return isLost
    ? { ...past, changes: [], fault: untaggedFault(tagPrefix + wanted, wanted === version ? bump?.commit : undefined) }
    : past;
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
