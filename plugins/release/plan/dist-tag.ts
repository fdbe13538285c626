import { HoeError } from "hoe-ts";
import semver from "semver";
import type { PublishFacts, RegistryFacts, TagFacts } from "../survey/facts.js";
import { isMadeByHoe } from "./tag-message.js";

/** Clocks differ, and a staged version may wait. */
const MARGIN_MS = 86_400_000;

/** The version that holds `latest`, or is about to. */
export interface Latest {
  version: string;
  /** Its git tag, if that is all that shows it. */
  tag?: string;
  /** `--tag latest` may take it from this one: a prerelease, or a tag that hoe did not make. */
  mayYield?: boolean;
}

/**
 * A version that is tagged on a remote, or by hoe, and that the registry does not show may be hidden for a scan, or
 * staged. It counts, unless its tag is older than the present `latest`, which has then been published in spite of it.
 */
export function findLatest(
  registry: RegistryFacts,
  tags: Record<string, TagFacts>,
  { name, tagPrefix }: { name: string; tagPrefix: string },
): Latest | undefined {
  const isStable = (version: string): boolean => semver.valid(version) === version && !semver.prerelease(version);
  const shown = Object.keys(registry.versions);
  const latest =
    shown.find((version) => version === registry.distTags.latest) ?? semver.rsort(shown.filter(isStable))[0];
  const isOurs = (version: string): boolean => isMadeByHoe(tags[tagPrefix + version], { name, version });
  const unseen = Object.entries(tags)
    .filter(([tag, { time = Infinity }]) => tag.startsWith(tagPrefix) && time + MARGIN_MS > registry.latestTime)
    .map(([tag]) => tag.slice(tagPrefix.length))
    .filter((version) => isStable(version) && !registry.versions[version] && !registry.removed.includes(version))
    .filter((version) => isOurs(version) || tags[tagPrefix + version]?.remotes.length);
  const [highest] = semver.rsort(unseen);
  if (highest && (!latest || semver.gt(highest, latest)))
    return { version: highest, tag: tagPrefix + highest, mayYield: !isOurs(highest) };
  return latest === undefined ? undefined : { version: latest, mayYield: !isStable(latest) };
}

/** The version that `latest` would move back from. `asked` is `--tag`. */
export function findHigher(
  version: string,
  asked: string | undefined,
  registry: RegistryFacts,
  latest: Latest | undefined,
): Latest | undefined {
  const held = registry.distTags.latest;
  const firm = held && semver.valid(held) && !semver.prerelease(held) ? { version: held } : undefined;
  const bar = asked === "latest" && latest?.mayYield ? firm : latest;
  return bar && semver.lt(version, bar.version) ? bar : undefined;
}

/** Only a version that is stable, and no lower than the present `latest`, gets `latest`. */
export function naturalTag(version: string, latest: Latest | undefined): string {
  const { major, minor, prerelease } = new semver.SemVer(version);
  const [name] = prerelease;
  if (name !== undefined)
    return typeof name === "string" && name !== "latest" && !semver.validRange(name) ? name : "next";
  if (latest === undefined || semver.gte(version, latest.version)) return "latest";
  return major === semver.major(latest.version) ? `latest-${major}.${minor}` : `latest-${major}`;
}

export function describeLatest({ version, tag }: Latest): string {
  return tag ? `${version}, which is tagged ${tag} and may be on its way to the registry` : version;
}

/** The tag that the user insists on, if any. */
function forcedTag(field: string | undefined, asked: string | undefined): string | undefined {
  // npm lets a top-level `tag` field beat even --tag.
  if (field === undefined || asked === undefined || asked === field) return field ?? asked;
  throw new HoeError(
    `package.json has "tag": "${field}", which npm would use in place of --tag ${asked}. Remove that field.`,
  );
}

/** Chooses the dist-tag. `asked` is `--tag`. */
export function chooseDistTag(
  version: string,
  asked: string | undefined,
  { tagField, publishConfigTag, registry }: Pick<PublishFacts, "tagField" | "publishConfigTag" | "registry">,
  latest: Latest | undefined,
): string {
  const forced = forcedTag(tagField, asked);
  const higher = findHigher(version, asked, registry, latest);
  if (forced === "latest" && (higher || (semver.prerelease(version) && asked === undefined))) {
    const why = higher ? `it is lower than ${describeLatest(higher)}` : "it is a prerelease";
    throw new HoeError(
      `${version} cannot take the dist-tag latest: ${why}. Remove ${asked ? "--tag" : "the tag field from package.json"}.`,
    );
  }
  const preferred = [publishConfigTag, registry.configuredTag].find((tag) => tag !== undefined && tag !== "latest");
  const distTag = forced ?? preferred ?? naturalTag(version, latest);
  if (semver.validRange(distTag) || encodeURIComponent(distTag) !== distTag)
    throw new HoeError(`npm takes no dist-tag like "${distTag}". Use a word that is no version range, as in next.`);
  return distTag;
}
