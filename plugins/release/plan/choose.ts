// Which packages a request is about. What an earlier run left half done comes before any new bump, so that one intent
// gives one version.
import { HoeError } from "hoe-ts";
import semver from "semver";
import { commandFor, type Intent, type Request } from "../request.js";
import type { Facts, PackageFacts } from "../survey/facts.js";
import { bumpWarnings, planVersions, raise, type Versions } from "./bumps.js";
import { findLatest } from "./dist-tag.js";
import { filesAsking } from "./from-files.js";
import { levelFor, nextVersion } from "./next-version.js";
import {
  isPending,
  isPublishable,
  isPublished,
  isUnchanged,
  isUnfinished,
  newestReleased,
  publishedBefore,
  publishingOf,
  tagOf,
} from "./standing.js";

export interface Choice {
  /** The packages that move, with their new versions. */
  versions: Versions;
  /** Those that are released at the version that they have. */
  asTheyAre: PackageFacts[];
  /** Those that are published, and are only looked at for what their release left undone. */
  toFinish: PackageFacts[];
  warnings: string[];
  /** Why the request cannot be met. */
  faults: string[];
}

const choice = (parts: Partial<Choice>): Choice => ({
  versions: new Map(),
  asTheyAre: [],
  toFinish: [],
  warnings: [],
  faults: [],
  ...parts,
});

/** Whether asking for this level, before the pending version was committed, would have been met by that version. */
function isAskedFor(facts: Facts, pkg: PackageFacts, { level = "", preid }: Intent): boolean {
  const { version = "", past } = pkg;
  const before = past.raisedFrom ?? publishedBefore(facts, pkg);
  // The change files that asked for it have been used up.
  if (before === undefined || (level === "auto" && facts.changeFiles)) return true;
  if (level !== "auto") return nextVersion(before, level, preid) === version;
  const needed = nextVersion(before, levelFor(past.changes, before), preid);
  return semver.gte(version, needed) && !semver.prerelease(version) === !semver.prerelease(needed);
}

/** The command that takes one package to a version, and no other with it. */
function commandNaming(facts: Facts, { name }: PackageFacts, version: string, request: Request): string {
  const filter = facts.isRecursive && !facts.isLockstep ? ` --filter ${name}` : "";
  return commandFor({ level: version }, facts.isRecursive, request) + filter;
}

/** Says why a pending version cannot simply be published now, or nothing if it can. */
function whyNotNow(facts: Facts, pkg: PackageFacts, request: Request): string | undefined {
  const [name, tag] = [pkg.tagPrefix + pkg.version, tagOf(facts, pkg)];
  const finish = commandFor(facts.isRecursive ? {} : { version: pkg.version }, facts.isRecursive, request);
  const next = request.level === "auto" ? semver.inc(pkg.version ?? "", "patch") : raise(facts, pkg, request);
  const pass = `To pass over it, name the next version: ${commandNaming(facts, pkg, next ?? "", request)}`;
  const onIt = pkg.past.distance === 0 ? "" : `git switch --detach ${name} and then `;
  if (tag && tag.remotes.length > 0)
    return `${name} is tagged on ${tag.remotes[0]}, but the registry does not show ${pkg.name}@${pkg.version} yet.\nIf it is staged, approve it; if it was published minutes ago, wait. Then run this again.\nIf it was never published, run ${onIt}${finish}\n${pass}`;
  if (tag && pkg.past.distance !== 0)
    return `${name} is tagged here, but ${pkg.name}@${pkg.version} is not published, and commits have followed.\nTo publish it with them, run git tag -d ${name} and then ${finish}\n${pass}`;
  if (isAskedFor(facts, pkg, request)) return undefined;
  return `${pkg.name}@${pkg.version} is committed, but not published, and ${request.level} would give another version.\nTo publish it, run ${finish}\n${pass}`;
}

/** Between releases, some projects commit a version such as `1.2.0-dev`, which is not meant to be published. */
export function leadsUpTo(facts: Facts, pkg: PackageFacts, intent: Intent): boolean {
  return (
    !tagOf(facts, pkg) &&
    !(facts.changeFiles && intent.level === "auto") &&
    (pkg.version ?? "").startsWith(`${raise(facts, pkg, intent)}-`)
  );
}

/** A release whose bump never reached the main branch: its tag was pushed alone, or nothing was pushed. */
function strandedFault(facts: Facts, pkg: PackageFacts, version: string, request: Request): string[] {
  const { git } = facts;
  if (!git?.remotes.some(({ branch, defaultBranch }) => branch !== undefined && branch === defaultBranch)) return [];
  const latest = findLatest(publishingOf(facts, pkg).registry, git.tags, pkg)?.version;
  if (!latest || semver.lte(latest, pkg.version ?? "")) return [];
  const tag = tagOf(facts, pkg, latest);
  if (tag?.isStranded && tag.remotes.length > 0)
    return [
      `${pkg.tagPrefix}${latest} has been released, but ${git.branch} lacks its commit. Bring that in first, or merge it by a pull request:\ngit fetch ${tag.remotes[0]} tag ${pkg.tagPrefix}${latest} && git merge ${pkg.tagPrefix}${latest}`,
    ];
  if (tag || semver.gte(version, latest)) return [];
  return [
    `${pkg.name}@${latest} is published, but it has no tag and ${git.branch} is at ${pkg.version}. To finish that release, run ${commandNaming(facts, pkg, latest, request)}`,
  ];
}

/** The members that `hoe -r release` takes along, because the registry lacks their versions. */
function unpublishedMembers(facts: Facts, versions: Versions): PackageFacts[] {
  const members = facts.packages.filter((pkg) => facts.isRecursive && pkg.isSelected && isPublishable(pkg));
  const nameless = members.find(({ version }) => version === undefined);
  if (nameless) throw new HoeError(`${nameless.name} has no version. Give it one, or make it private.`);
  return members.filter((pkg) => !versions.has(pkg.name) && !isPublished(facts, pkg));
}

const passedOver = ({ name, version }: PackageFacts): string =>
  `${name}@${version} is not on the registry, and is passed over.`;

/** `hoe release 1.2.0`: a package that was bumped to it earlier goes out as it is. */
function chooseNamed(facts: Facts, request: Request, pending: PackageFacts[]): Choice {
  const named = pending.filter(({ version }) => version === request.level);
  const passed = pending.filter(({ version }) => version !== request.level);
  const versions = planVersions(facts, request);
  for (const pkg of passed) versions.set(pkg.name, raise(facts, pkg, request));
  const asTheyAre = [...named, ...unpublishedMembers(facts, versions)].filter(({ name }) => !versions.has(name));
  return choice({ versions, asTheyAre, warnings: passed.map(passedOver) });
}

/** Versions that were bumped earlier and never published go out before any new one. */
function chooseWaiting(facts: Facts, request: Request, waiting: PackageFacts[]): Choice {
  const reasons = waiting.map((pkg) => whyNotNow(facts, pkg, request));
  // A member that was bumped only for another's sake has a level of its own.
  if (!reasons.includes(undefined)) return choice({ faults: reasons.filter((reason) => reason !== undefined) });
  const warnings = waiting.map(
    ({ name, version }) =>
      `${name}@${version} was bumped earlier and never published, so it is released now, with no new bump. Check that its History entry covers any later commits.`,
  );
  return choice({ asTheyAre: [...waiting, ...unpublishedMembers(facts, new Map())], warnings });
}

function chooseNew(facts: Facts, request: Request, waiting: PackageFacts[]): Choice {
  const versions = planVersions(facts, request);
  const unpublished = unpublishedMembers(facts, versions);
  // No tag is ever moved, so such a version cannot be released from this commit.
  const left = unpublished.filter((pkg) => versions.size > 0 && tagOf(facts, pkg));
  return choice({
    versions,
    asTheyAre: unpublished.filter((pkg) => !left.includes(pkg)),
    warnings: [
      ...left.map(
        ({ name, version }) =>
          `${name}@${version} is tagged on an earlier commit, and is not on the registry. It is left out; to publish it, give it a new version.`,
      ),
      ...waiting.filter(({ name }) => versions.has(name)).map(passedOver),
      ...bumpWarnings(facts, request),
    ],
    faults: facts.packages.flatMap((pkg) => {
      const version = versions.get(pkg.name);
      return version === undefined || !facts.publishing[pkg.name] ? [] : strandedFault(facts, pkg, version, request);
    }),
  });
}

function chooseByLevel(facts: Facts, request: Request): Choice {
  const pending = facts.packages.filter((pkg) => pkg.isSelected && !pkg.isIgnored && isPending(facts, pkg));
  if (semver.valid(request.level)) return chooseNamed(facts, request, pending);
  const waiting = pending.filter((pkg) => !leadsUpTo(facts, pkg, request));
  // A waiting version's entry does not tell of a change whose file came later, so that change needs a newer version.
  const isOvertaken =
    request.level === "auto" &&
    waiting.every((pkg) => !tagOf(facts, pkg)) &&
    waiting.some((pkg) => filesAsking(facts, pkg).length > 0);
  return waiting.length > 0 && !isOvertaken
    ? chooseWaiting(facts, request, waiting)
    : chooseNew(facts, request, waiting);
}

/** `VERSION=` is met by finishing only if that version is known to be from a commit that nothing has changed since. */
function chooseByVersion(facts: Facts, pkg: PackageFacts, version: string): Choice {
  const published = pkg.version === version ? publishingOf(facts, pkg).registry.versions[version] : undefined;
  const isVouchedFor = published?.gitHead !== undefined && published.gitHead === pkg.past.commit;
  const isSettled = isUnchanged(pkg) && (tagOf(facts, pkg) !== undefined || pkg.past.distance !== 0);
  return choice(isVouchedFor && isSettled ? { toFinish: [pkg] } : { asTheyAre: [pkg] });
}

export function choose(facts: Facts, request: Request): Choice {
  const [first] = facts.packages;
  const newest = newestReleased(facts);
  const isAtHead = newest[0]?.past.distance === 0;
  const named = request.version ?? semver.valid(request.level);
  if (newest.some((pkg) => isUnfinished(facts, pkg) && (named ?? pkg.version) === pkg.version))
    return choice({ toFinish: newest, asTheyAre: isAtHead ? unpublishedMembers(facts, new Map()) : [] });
  if (first?.isPlaceholder && request.version !== undefined && request.version !== first.version)
    return choice({ versions: new Map([[first.name, raise(facts, first, { level: request.version })]]) });
  if (first && request.version !== undefined) return chooseByVersion(facts, first, request.version);
  if (request.level === undefined && !facts.isRecursive)
    throw new HoeError(
      `Say what to release: hoe release patch, minor or major; or hoe release VERSION=${first?.version ?? "1.0.0"}`,
      { usage: true },
    );

  const chosen =
    request.level === undefined
      ? choice({ asTheyAre: unpublishedMembers(facts, new Map()) })
      : chooseByLevel(facts, request);
  // The last release is looked at again when no other commit is to be released.
  const isSameCommit = chosen.versions.size === 0 && (isAtHead || chosen.asTheyAre.length === 0);
  return isSameCommit && chosen.faults.length === 0 ? { ...chosen, toFinish: newest } : chosen;
}

/** What a pull request proposes: only new versions. Those that the branch has already are seen to apart. */
export function chooseNext(facts: Facts, intent: Intent): Choice {
  return choice({ versions: planVersions(facts, intent), warnings: bumpWarnings(facts, intent) });
}
