import { type Change, HoeError } from "hoe-ts";
import semver from "semver";

const INCREMENTS = ["major", "minor", "patch", "premajor", "preminor", "prepatch", "prerelease"];

export function checkLevel(level: string, preid: string | undefined): void {
  if (level !== "auto" && !INCREMENTS.includes(level) && !semver.valid(level)) {
    throw new HoeError(`"${level}" is neither a version nor one of ${INCREMENTS.join(", ")}, auto.`, { usage: true });
  }
  if (preid !== undefined && !semver.valid(`1.0.0-${preid}.0`))
    throw new HoeError(`--preid takes a word such as beta, not "${preid}".`, { usage: true });
}

/** The increment that some changes call for. Under 1.0.0 each counts one less, as caret ranges have it. */
export function levelFor(changes: Change[], current: string): string {
  const has = (kind: Change["kind"]): boolean => changes.some((change) => change.kind === kind);
  const rank = (has("breaking") ? 0 : has("feature") ? 1 : 2) + (semver.major(current) === 0 ? 1 : 0);
  return ["major", "minor"][rank] ?? "patch";
}

/** The version after `current`. `level` is an increment or a version. With `preid`, the result is a prerelease. */
export function nextVersion(current: string, level: string, preid: string | undefined): string {
  let next = semver.valid(level);
  if (!next) {
    const { major, minor, patch, prerelease } = new semver.SemVer(current);
    // On the way to 2.0.0, another "major" is just the next prerelease of it.
    const isUnderWay =
      prerelease.length > 0 && semver.inc(current, level as semver.ReleaseType) === `${major}.${minor}.${patch}`;
    const increment =
      preid === undefined || level.startsWith("pre") ? level : isUnderWay ? "prerelease" : `pre${level}`;
    next = semver.inc(current, increment as semver.ReleaseType, {}, preid) ?? current;
  }
  if (semver.lt(next, current))
    throw new HoeError(`${next} is lower than the present version, ${current}. Choose a higher one.`);
  return next;
}
