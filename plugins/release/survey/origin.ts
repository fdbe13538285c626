// Which commit a package's present version comes from.
import type { Repository, Spec } from "hoe-ts";
import { contains } from "#internal";
import semver from "semver";

const HASH = /^[\da-f]{40,64}$/;

export interface BumpCommit {
  commit: string;
  /** The version before it. */
  from: string;
}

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
export async function findBump(git: Repository, version: string): Promise<BumpCommit | undefined> {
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
export async function publishedFrom(git: Repository, version: string, gitHead = ""): Promise<string | undefined> {
  const isOurs = HASH.test(gitHead) && (await contains(git, "HEAD", gitHead));
  // `npm publish` before the bump is committed records the commit before.
  return isOurs && ((await versionAt(git, gitHead, "./package.json")) ?? version) === version ? gitHead : undefined;
}

/** The version that `version` was raised from, unless that was before the project came to hoe. */
export async function findRaisedFrom(
  git: Repository,
  spec: Spec,
  { version, tagPrefix }: { version: string; tagPrefix: string },
  bump: BumpCommit | undefined,
): Promise<string | undefined> {
  if (bump) return (await wasAdopted(git, bump.commit)) ? bump.from : undefined;
  return spec.workingPackageJson.version === undefined ? raisedFromTag(git, tagPrefix, version) : undefined;
}

/** Whether the commit that the registry names has left this branch, as it does when it is amended or rebased. */
export async function wasRewritten(git: Repository, gitHead = ""): Promise<boolean> {
  return HASH.test(gitHead) && !(await contains(git, "HEAD", gitHead));
}

/** How many commits HEAD has that `commit` lacks, and whether `commit` has any that HEAD lacks. */
export async function measureFrom(
  git: Repository,
  commit: string | undefined,
): Promise<{ distance?: number | undefined; isAside: boolean }> {
  if (commit === undefined) return { isAside: false };
  const { status, stdout } = await git.attempt(["rev-list", "--count", "--left-right", `${commit}...HEAD`]);
  const [aside = 0, distance] = status === 0 ? stdout.split("\t").map(Number) : [];
  return { distance, isAside: aside > 0 };
}
