// How far each package's present version has got.
import semver from "semver";
import type { Facts, ForgeReleaseState, PackageFacts, Past, PublishFacts, TagFacts } from "../survey/facts.js";
import { isMadeByHoe, promisesForge } from "./tag-message.js";

type Known = Omit<Facts, "forge">;

export const publishingOf = (facts: Known, { name }: PackageFacts): PublishFacts =>
  facts.publishing[name] as PublishFacts;

export const isPublishable = ({ isPrivate, isIgnored }: PackageFacts): boolean => !isPrivate && !isIgnored;

export function tagOf(facts: Known, pkg: PackageFacts, version = pkg.version): TagFacts | undefined {
  return facts.git?.tags[pkg.tagPrefix + version];
}

export function isPublished(facts: Known, pkg: PackageFacts, version = pkg.version ?? ""): boolean {
  return facts.publishing[pkg.name]?.registry.versions[version] !== undefined;
}

/** The present version has been tagged or published, and no commit has changed the package since. */
export function isUnchanged({ past }: PackageFacts): boolean {
  return past.commit !== undefined && past.fault === undefined && past.changes.length === 0;
}

export const hasOnlyChores = ({ changes }: Past): boolean =>
  changes.length > 0 && changes.every(({ kind }) => kind === "chore");

/** The packages of the last release: those whose published versions are from the commit nearest to HEAD. */
export function newestReleased(facts: Known): PackageFacts[] {
  const released = facts.packages.filter((pkg) => isPublished(facts, pkg) && pkg.past.distance !== undefined);
  const [nearest] = released.toSorted((one, other) => (one.past.distance ?? 0) - (other.past.distance ?? 0));
  return released.filter(({ past }) => past.commit === nearest?.past.commit);
}

export function forgeStateOf(facts: Facts, tag: string): ForgeReleaseState | undefined {
  return "releases" in facts.forge ? facts.forge.releases[tag] : undefined;
}

/**
 * Whether the world proves that a published version's last hooks have not run. They come after the tag and the forge
 * release, so either of those being missing is proof. Without proof they are left out, since each must run only once.
 */
export function owesHooks(facts: Facts, pkg: PackageFacts, version = pkg.version): boolean {
  const { git, finished } = facts;
  const tag = tagOf(facts, pkg, version);
  const onForge = forgeStateOf(facts, pkg.tagPrefix + version);
  if (!git || finished.includes(`${pkg.name}@${version}`) || onForge === "published") return false;
  return tag === undefined || onForge === "draft" || (onForge === "none" && promisesForge(tag));
}

/** hoe published the present version, and stopped before the end. */
export function isUnfinished(facts: Facts, pkg: PackageFacts): boolean {
  return isMadeByHoe(tagOf(facts, pkg), pkg) && owesHooks(facts, pkg);
}

/** The published versions below `version`, highest first. */
function publishedBelow(facts: Known, pkg: PackageFacts, version: string): string[] {
  const published = Object.keys(publishingOf(facts, pkg).registry.versions);
  return semver.rsort(published.filter((each) => semver.lt(each, version)));
}

/** The highest published version below `version`. */
export function publishedBefore(facts: Known, pkg: PackageFacts, version = pkg.version ?? ""): string | undefined {
  return publishedBelow(facts, pkg, version)[0];
}

/** The highest final version below `version`, if a prerelease has come after it. */
export function lastFinalBefore(facts: Known, pkg: PackageFacts, version: string): string | undefined {
  const lower = publishedBelow(facts, pkg, version);
  return semver.prerelease(lower[0] ?? "") ? lower.find((each) => !semver.prerelease(each)) : undefined;
}

/**
 * Whether the present version was meant to be published, and the registry does not show it. A version that a project
 * starts with, or that it had before it came to hoe and to this registry, was not.
 */
export function isPending(facts: Facts, pkg: PackageFacts): boolean {
  const registry = facts.publishing[pkg.name]?.registry;
  const { version, past } = pkg;
  if (!registry || registry.fault || !version || !semver.valid(version)) return false;
  if (isPublished(facts, pkg) || registry.removed.includes(version)) return false;
  if (facts.finished.includes(`${pkg.name}@${version}`)) return true;
  const wasRaised = past.raisedFrom !== undefined || publishedBefore(facts, pkg) !== undefined;
  return wasRaised || isMadeByHoe(tagOf(facts, pkg), pkg) || (!facts.isRecursive && isUnchanged(pkg));
}
