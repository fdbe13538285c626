// Which packages move, and to which versions.
import { type Change, HoeError } from "hoe-ts";
import { isOutgrown } from "#internal";
import semver from "semver";
import type { Intent } from "../request.js";
import type { PackageFacts, ProjectFacts } from "../survey/facts.js";
import { levelFor, nextVersion } from "./next-version.js";
import { isUnchanged } from "./standing.js";

/** The new version of each package that moves, by name. */
export type Versions = Map<string, string>;

/** A package's commits since its last release. Throws where git cannot tell. */
export function commitsOf({ past }: PackageFacts): Change[] {
  if (past.fault) throw new HoeError(past.fault);
  return past.changes;
}

function versionOf({ name, version }: PackageFacts): string {
  if (version && semver.valid(version)) return version;
  throw new HoeError(`${name} has no version to raise. Add "version": "0.0.0" to package.json.`);
}

/** The version that a level takes one package to. */
export function raise(facts: ProjectFacts, pkg: PackageFacts, { level = "", preid, pre }: Intent): string {
  if (pre) throw new HoeError("PRE= changes no file, so it cannot go with a bump. Use --preid.", { usage: true });
  const from = versionOf(pkg);
  if (level === "auto" && !facts.hasGit)
    throw new HoeError("auto reads the commits, and this is not a git repository. Name a level.");
  if (pkg.isPlaceholder && pkg.past.commit === undefined && !semver.valid(level)) {
    // With no tag to go by, a released package's version is unknown. A new one starts where semantic-release would.
    commitsOf(pkg);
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

/** Adds the members whose range on a moved one no longer fits, until there are no more. */
function addDependents(facts: ProjectFacts, versions: Versions, preid: string | undefined): void {
  for (let size = -1; size !== versions.size;) {
    size = versions.size;
    for (const pkg of facts.packages.filter(({ name, isPrivate }) => !isPrivate && !versions.has(name))) {
      const changes = outgrownBy(facts, pkg, versions);
      if (changes.length > 0)
        versions.set(pkg.name, nextVersion(versionOf(pkg), levelFor(changes, versionOf(pkg)), preid));
    }
  }
}

/** Moves every public member to one version: the highest that any has, raised by the most that any needs. */
function inLockstep(facts: ProjectFacts, changed: PackageFacts[], { level = "", preid }: Intent): Versions {
  const members = facts.packages.filter(({ isPrivate }) => !isPrivate);
  const [highest = "0.0.0"] = semver.rsort(members.map(versionOf));
  const version = nextVersion(highest, level === "auto" ? levelFor(changed.flatMap(commitsOf), highest) : level, preid);
  return new Map(members.map(({ name }) => [name, version]));
}

/** Taking a prerelease to its final version is worth doing with no commit between. */
function isPromotion({ version = "" }: PackageFacts, { level = "", preid }: Intent): boolean {
  if (level === "auto" || !semver.prerelease(version)) return false;
  const next = semver.valid(level) ?? nextVersion(version, level, preid);
  return version.startsWith(`${next}-`);
}

/** The versions that a level calls for. A package that has not changed stays where it is. */
export function planVersions(facts: ProjectFacts, intent: Intent): Versions {
  const changed = facts.packages.filter(
    (pkg) => pkg.isSelected && !(facts.isRecursive && pkg.isPrivate) && (!isUnchanged(pkg) || isPromotion(pkg, intent)),
  );
  const own: Versions = new Map(changed.map((pkg) => [pkg.name, raise(facts, pkg, intent)]));
  const versions = facts.isLockstep && changed.length > 0 ? inLockstep(facts, changed, intent) : own;
  addDependents(facts, versions, intent.preid);
  return versions;
}

/** `auto` on a package with no tag reads its whole history, which is rarely what a first release means. */
export function untaggedWarning({ isRecursive, packages: [pkg] }: ProjectFacts, { level }: Intent): string[] {
  if (level !== "auto" || isRecursive || !pkg || pkg.isPlaceholder || pkg.past.since !== undefined) return [];
  return [
    `There is no tag like ${pkg.tagPrefix}${pkg.version}, so every commit counts. To release ${pkg.version} as it is: hoe release VERSION=${pkg.version}`,
  ];
}
