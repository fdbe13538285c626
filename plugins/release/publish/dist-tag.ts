import { HoeError, type PackageJson, type PublishedVersion } from "hoe-ts";
import semver from "semver";

export interface DistTag {
  distTag: string;
  statesDistTag: boolean;
}

/** The tag that the user insists on, if any. */
function forcedTag(pkg: PackageJson, asked: string | undefined): string | undefined {
  if (typeof pkg.tag !== "string") return asked;
  // npm lets a top-level `tag` field beat even --tag.
  if (asked === undefined || asked === pkg.tag) return pkg.tag;
  throw new HoeError(
    `package.json has "tag": "${pkg.tag}", which npm would use in place of --tag ${asked}. Remove that field.`,
  );
}

/** Only a version that is stable, and no lower than the present `latest`, gets `latest`. */
function naturalTag(version: string, latest: string | null): string {
  const {
    major,
    minor,
    prerelease: [name],
  } = new semver.SemVer(version);
  if (name !== undefined)
    return typeof name === "string" && name !== "latest" && !semver.validRange(name) ? name : "next";
  if (latest === null || semver.gte(version, latest)) return "latest";
  return major === semver.major(latest) ? `latest-${major}.${minor}` : `latest-${major}`;
}

/** Chooses the dist-tag. `asked` is `--tag`, `configured` is npm's own setting, and `published` is what the registry has. */
export function chooseDistTag(
  pkg: PackageJson,
  version: string,
  asked: string | undefined,
  configured: unknown,
  published: PublishedVersion | undefined,
): DistTag {
  const stable = (published?.versions ?? []).filter((each) => semver.valid(each) && !semver.prerelease(each));
  const highest = semver.maxSatisfying(stable, "*");
  const latest = stable.find((each) => each === published?.["dist-tags"].latest) ?? highest;
  const isBelow = (other: string | null): boolean => other !== null && semver.lt(version, other);
  const forced = forcedTag(pkg, asked);
  if (forced === "latest" && (isBelow(latest) || (semver.prerelease(version) && asked === undefined))) {
    const why = isBelow(latest) ? `it is lower than ${latest}` : "it is a prerelease";
    throw new HoeError(
      `${version} cannot take the dist-tag latest: ${why}. Remove ${asked ? "--tag" : "the tag field from package.json"}.`,
    );
  }
  const preferred = [pkg.publishConfig?.tag, configured].find(
    (tag): tag is string => typeof tag === "string" && tag !== "latest",
  );
  const distTag = forced ?? preferred ?? naturalTag(version, latest);
  if (semver.validRange(distTag) || encodeURIComponent(distTag) !== distTag) {
    throw new HoeError(`npm takes no dist-tag like "${distTag}". Use a word that is no version range, as in next.`);
  }
  return { distTag, statesDistTag: distTag !== "latest" || forced !== undefined || isBelow(highest) };
}
