import semver from "semver";

const finalOf = (version: string): string => semver.coerce(version)?.version ?? "0.0.0";

/** Whether going from one version to another may break users. A caret range is the measure, so under 1.0.0 a minor may. */
export function admitsBreak(from: string, to: string): boolean {
  const isSameRun = semver.prerelease(from) !== null && finalOf(from) === finalOf(to);
  return isSameRun || !semver.satisfies(finalOf(to), `^${finalOf(from)}`);
}

/** The version that users of `version` come from. A prerelease is no promise, so it counts only if there is nothing else. */
export function baselineAmong(published: string[], version: string): string | undefined {
  const lower = semver.rsort(published.filter((each) => semver.valid(each) && semver.lte(each, version)));
  return lower.find((each) => !semver.prerelease(each)) ?? lower[0];
}
