import type { Repository, TaskContext } from "hoe-ts";
import { contains, tagPrefixOf } from "#internal";
import semver from "semver";
import type { Identity, TagFacts } from "./facts.js";
import { versionAt } from "./origin.js";

/** As in `0.0.0-development` and `0.0.0-semantically-released`. A real prerelease ends in a number. */
const PLACEHOLDER = /^0\.0\.0-[a-z][a-z.-]*$/i;
/** How many tags that are only on a remote are tried for being behind HEAD. */
const MAX_TRIED = 30;

/** The highest of some versions whose tag is behind HEAD. */
async function highestBehind(
  git: Repository,
  tags: Record<string, TagFacts>,
  prefix: string,
  versions: string[],
): Promise<string | undefined> {
  const merged = new Set((await git.attempt(["tag", "--merged", "HEAD"])).stdout.split("\n"));
  let tried = 0;
  for (const version of semver.rsort(versions)) {
    const { commit = "", time } = tags[prefix + version] ?? {};
    if (merged.has(prefix + version)) return version;
    if (time === undefined && tried++ < MAX_TRIED && (await contains(git, "HEAD", commit))) return version;
  }
  return undefined;
}

/**
 * The context's package's tag prefix and version. semantic-release never commits a version: package.json keeps a
 * placeholder, or whatever it once had, and the last tag says where the project is.
 */
export async function identify(
  context: TaskContext,
  git: Repository | undefined,
  tags: Record<string, TagFacts>,
): Promise<Identity> {
  const { version, workingPackageJson } = context.spec;
  const isStated = version !== undefined && version === workingPackageJson.version && semver.valid(version) !== null;
  const looksLikeOne = isStated && PLACEHOLDER.test(version);
  const tagPrefix = git ? await tagPrefixOf(context, version ?? "", Object.keys(tags)) : "v";
  const higher = Object.keys(tags)
    .filter((name) => name.startsWith(tagPrefix))
    .map((name) => name.slice(tagPrefix.length))
    .filter((each) => isStated && semver.valid(each) === each && semver.gt(each, version));
  const last = git && higher.length > 0 ? await highestBehind(git, tags, tagPrefix, higher) : undefined;
  if (looksLikeOne) return { tagPrefix, version: last ?? "0.0.0", isPlaceholder: true };
  const commit = tags[tagPrefix + last]?.commit;
  // With a tag of its own, the version is a real one, and the higher tag is a stray.
  const wasLeftAlone = git && commit && (await versionAt(git, commit, "./package.json")) === version;
  const others = higher.filter((each) => each !== last);
  const isPlaceholder =
    Boolean(wasLeftAlone) &&
    (!tags[tagPrefix + version] || (await highestBehind(git as Repository, tags, tagPrefix, others)) !== undefined);
  return { tagPrefix, version: isPlaceholder ? last : version, isPlaceholder };
}
