import { HoeError, type PackageJson, type PublishedVersion } from "hoe-ts";
import semver from "semver";

export interface DistTag {
  distTag: string;
  statesDistTag: boolean;
}

/**
 * Chooses the dist-tag. `asked` is `--tag`, `configured` is npm's own setting, and `published` is what the registry has.
 * Only a version that is stable, and no lower than the present `latest`, gets `latest` unasked.
 */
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
  const [identifier] = semver.prerelease(version) ?? [];
  const isBackport = latest !== null && semver.lt(version, latest);

  // npm lets a top-level `tag` field beat even --tag.
  if (typeof pkg.tag === "string" && asked !== undefined && asked !== pkg.tag) {
    throw new HoeError(
      `package.json has "tag": "${pkg.tag}", which npm would use in place of --tag ${asked}. Remove that field.`,
    );
  }
  const forced = typeof pkg.tag === "string" ? pkg.tag : asked;
  if (forced === "latest" && (isBackport || (identifier !== undefined && asked === undefined))) {
    const why = isBackport ? `it is lower than ${latest}` : "it is a prerelease";
    throw new HoeError(
      `${version} cannot take the dist-tag latest: ${why}. Remove ${asked ? "--tag" : "the tag field from package.json"}.`,
    );
  }
  const preferred = [pkg.publishConfig?.tag, configured].find((tag) => typeof tag === "string" && tag !== "latest") as
    string | undefined;
  const ofPrerelease =
    typeof identifier === "string" && identifier !== "latest" && !semver.validRange(identifier) ? identifier : "next";
  const line =
    semver.major(version) === semver.major(latest ?? version)
      ? `${semver.major(version)}.${semver.minor(version)}`
      : semver.major(version);
  const distTag =
    forced ??
    (identifier === undefined
      ? (preferred ?? (isBackport ? `latest-${line}` : "latest"))
      : (preferred ?? ofPrerelease));
  if (semver.validRange(distTag) || encodeURIComponent(distTag) !== distTag) {
    throw new HoeError(`npm takes no dist-tag like "${distTag}". Use a word that is no version range, as in next.`);
  }
  return {
    distTag,
    statesDistTag: distTag !== "latest" || forced !== undefined || (highest !== null && semver.lt(version, highest)),
  };
}
