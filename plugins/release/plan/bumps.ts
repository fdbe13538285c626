// Which packages move, and to which versions.
import { type Change, HoeError } from "hoe-ts";
import { type CommitChange, isOutgrown } from "#internal";
import semver from "semver";
import type { Intent } from "../request.js";
import type { PackageFacts, ProjectFacts } from "../survey/facts.js";
import { filesAsking, uncoveredWarnings, versionsFromFiles } from "./from-files.js";
import { alignGroups } from "./groups.js";
import { levelFor, nextVersion } from "./next-version.js";
import { hasOnlyChores, isPublishable, isUnchanged } from "./standing.js";

/** The new version of each package that moves, by name. */
export type Versions = Map<string, string>;

const PRE_WITH_BUMP = "PRE= changes no file, so it cannot go with a bump. Use --preid.";

/** A package's commits since its last release. Throws where git cannot tell. */
export function commitsOf({ past }: PackageFacts): CommitChange[] {
  if (past.fault) throw new HoeError(past.fault);
  return past.changes;
}

function versionOf({ name, version }: PackageFacts): string {
  if (version && semver.valid(version)) return version;
  throw new HoeError(`${name} has no version to raise. Add "version": "0.0.0" to package.json.`);
}

/** The version that a level takes one package to. */
export function raise(facts: ProjectFacts, pkg: PackageFacts, { level = "", preid, pre }: Intent): string {
  if (pre) throw new HoeError(PRE_WITH_BUMP, { usage: true });
  const from = versionOf(pkg);
  if (level === "auto" && !facts.hasGit)
    throw new HoeError("auto reads the commits, and this is not a git repository. Name a level.");
  if (pkg.isPlaceholder && pkg.past.commit === undefined && !semver.valid(level)) {
    // With no tag to go by, a released package's version is unknown. A new one starts where semantic-release would.
    if (pkg.past.fault) throw new HoeError(pkg.past.fault);
    if (!facts.hasGit)
      throw new HoeError(`${pkg.name}'s version is a placeholder, and there is no git tag to go by. Name a version.`);
    if (level === "auto") return nextVersion(from, "major", preid);
  }
  return nextVersion(from, level === "auto" ? levelFor(commitsOf(pkg), from) : level, preid);
}

/** What a package has to tell its users, because members that it needs have moved out of its ranges. */
export function outgrownBy(facts: ProjectFacts, { links }: PackageFacts, versions: Versions): Change[] {
  return links.flatMap(({ name, field, range }): Change[] => {
    const to = versions.get(name);
    const from = to && facts.packages.find((pkg) => pkg.name === name)?.version;
    if (!to || !from || field === "devDependencies" || !isOutgrown(range, from, to)) return [];
    // Users have to follow a peer's new range themselves.
    return [{ kind: field === "peerDependencies" ? "breaking" : "fix", text: `Needs ${name} ${to}.` }];
  });
}

/** The version that a member needs because its ranges or its group have moved, if that is above the one `planned` so far. */
function neededFor(
  facts: ProjectFacts,
  pkg: PackageFacts,
  versions: Versions,
  planned: string | undefined,
  preid?: string,
): string | undefined {
  const changes = outgrownBy(facts, pkg, versions);
  // Any bump covers a moved range, but for a peer's.
  const isCovered = planned
    ? !changes.some(({ kind }) => kind === "breaking")
    : changes.length === 0 && !versions.has(pkg.name);
  if (isCovered) return undefined;
  // A member that is only taken along brings its own unreleased changes.
  const own = planned || pkg.past.since === undefined ? [] : commitsOf(pkg);
  const from = versionOf(pkg);
  const needed = nextVersion(from, levelFor([...changes, ...own], from), preid);
  if (!planned) return needed;
  const finalOf = (version: string): string => version.replace(/-.*/, "");
  if (semver.lte(finalOf(needed), finalOf(planned))) return undefined;
  return preid === undefined && semver.prerelease(planned) ? `${needed}-0` : needed;
}

/** Takes along the members whose range on a moved one no longer fits, and those of its group, until there are no more. */
function withDependents(facts: ProjectFacts, own: Versions, intent: Intent): Versions {
  const needs = new Map(own);
  for (;;) {
    const versions = alignGroups(facts, needs, intent);
    let hasMoved = false;
    for (const pkg of facts.packages.filter(isPublishable)) {
      const needed = neededFor(facts, pkg, versions, needs.get(pkg.name), intent.preid);
      if (needed === undefined) continue;
      needs.set(pkg.name, needed);
      versions.set(pkg.name, needed);
      hasMoved = true;
    }
    if (!hasMoved) return versions;
  }
}

/** Moves every public member to one version: the highest that any has, raised by the most that any needs. */
function inLockstep(facts: ProjectFacts, changed: PackageFacts[], { level = "", preid }: Intent): Versions {
  const members = facts.packages.filter(isPublishable);
  const [highest = "0.0.0"] = semver.rsort(members.map(versionOf));
  const version = nextVersion(highest, level === "auto" ? levelFor(changed.flatMap(commitsOf), highest) : level, preid);
  return new Map(members.map(({ name }) => [name, version]));
}

/** Taking a prerelease to its final version is worth doing with no commit between. */
function isPromotion({ version = "" }: PackageFacts, { level = "", preid }: Intent): boolean {
  if (!semver.prerelease(version)) return false;
  const next = semver.valid(level) ?? nextVersion(version, level === "auto" ? "patch" : level, preid);
  return version.startsWith(`${next}-`);
}

/** The versions that a level calls for. A package that has not changed stays where it is. */
export function planVersions(facts: ProjectFacts, intent: Intent): Versions {
  if (intent.level === "auto" && facts.changeFiles) {
    if (intent.pre) throw new HoeError(PRE_WITH_BUMP, { usage: true });
    return versionsFromFiles(facts, facts.changeFiles, intent);
  }
  // release-please and its like release no member for chores alone. A workspace that has worked so goes on that way.
  const skipsChores = intent.level === "auto" && facts.packages.some(({ past }) => past.wasPassedOver);
  const hasCommits = (pkg: PackageFacts): boolean =>
    !isUnchanged(pkg) && !(skipsChores && pkg.past.commit && hasOnlyChores(pkg.past));
  const hasNews = (pkg: PackageFacts): boolean =>
    hasCommits(pkg) || isPromotion(pkg, intent) || filesAsking(facts, pkg).length > 0;
  const changed = facts.packages.filter(
    (pkg) => pkg.isSelected && !pkg.isIgnored && !(facts.isRecursive && pkg.isPrivate) && hasNews(pkg),
  );
  const own: Versions = new Map(changed.map((pkg) => [pkg.name, raise(facts, pkg, intent)]));
  if (facts.isLockstep && changed.length > 0) return inLockstep(facts, changed, intent);
  return withDependents(facts, own, intent);
}

/** What the user should know about how the versions were chosen. */
export function bumpWarnings(facts: ProjectFacts, intent: Intent): string[] {
  const {
    isRecursive,
    packages: [pkg],
    changeFiles,
  } = facts;
  if (changeFiles) return [...changeFiles.warnings, ...uncoveredWarnings(facts, intent)];
  // `auto` on a package with no tag reads its whole history, which is rarely what a first release means.
  if (intent.level !== "auto" || isRecursive || !pkg || pkg.isPlaceholder || pkg.past.since !== undefined) return [];
  return [
    `There is no tag like ${pkg.tagPrefix}${pkg.version}, so every commit counts. To release ${pkg.version} as it is: hoe release VERSION=${pkg.version}`,
  ];
}
