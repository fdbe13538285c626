// All that stands in the way of a plan, so that it can be told at once.
import { HoeError } from "hoe-ts";
import semver from "semver";
import type { Request } from "../request.js";
import type { Facts, GitFacts, PackageFacts } from "../survey/facts.js";
import { provenanceTrouble } from "./provenance.js";
import { publishingOf, tagOf } from "./standing.js";
import type { Plan, Release } from "./types.js";

/** Where a package's own files disagree with the version that is to be released. */
export function versionFaults(
  { version: stated, places }: Pick<PackageFacts, "version" | "places">,
  version: string,
  pre?: string,
): string[] {
  if (stated !== version) {
    const found = stated ? `${places.source} says ${stated}` : "the project has none";
    return [
      `The version to release is ${version}, but ${found}. Run hoe bump ${version} and commit, or correct VERSION.`,
    ];
  }
  // With PRE=, the files hold the version that the prerelease leads up to.
  const accepted = [version, version.replace(`-${pre}`, "")];
  const { constants, history } = places;
  const faults: string[] = [];
  if (constants[0] && !constants.some((constant) => accepted.includes(constant.version))) {
    const { file, line, version: found } = constants[0];
    faults.push(
      `${file}:${line}: VERSION is ${found}, not ${version}. Correct it; or, if it is not the package's, set s.versionFile = false.`,
    );
  }
  if (history && !accepted.includes(history.version ?? ""))
    faults.push(
      `${history.file}: the newest released entry is ${history.version ?? "missing"}, not ${version}. Write one, or run hoe bump ${version}.`,
    );
  return faults;
}

function tagFaults(facts: Facts, plan: Plan, pkg: PackageFacts, release: Release): string[] {
  const tag = tagOf(facts, pkg, release.version);
  if (!tag) return [];
  if (tag.isSplit)
    return [
      `The tag ${release.tag} is on one commit here and on another on the remote. Run git tag -d ${release.tag}.`,
    ];
  if (tag.commit === plan.base && plan.message === null) return [];
  const isOut = release.work !== "publish";
  const taken = `The tag ${release.tag} is taken${isOut ? `, and ${pkg.name}@${release.version} is already published` : ""}.`;
  const mayBeLeftOver = tag.remotes.length === 0 && Boolean(facts.git?.remotes.length);
  // Nobody named this version. The member is taken along only because the registry does not have it.
  if (facts.isRecursive && !isOut && release.from === null && !mayBeLeftOver)
    return [
      `${taken} It is on an earlier commit, but ${release.registry} lacks that version.\nIf that is the right registry, commit a change to the member and run hoe -r release patch.`,
    ];
  if (!isOut && tag.remotes.length === 0)
    return [`${taken} It is only here. If it is left over, run git tag -d ${release.tag}.`];
  return [`${taken} Choose a new version, as with hoe ${facts.isRecursive ? "-r " : ""}release patch.`];
}

function uploadFaults(facts: Facts, pkg: PackageFacts, { version }: Release, { upload }: Plan): string[] {
  const { registry } = publishingOf(facts, pkg);
  const trouble = provenanceTrouble(facts, publishingOf(facts, pkg), upload.provenance);
  const plain = semver.valid(version);
  return [
    plain !== version &&
      `npm publishes ${version} as ${plain}, so the tag and the registry would disagree. Take the part from + out of the version.`,
    registry.removed.includes(version) &&
      `${pkg.name}@${version} was published once and removed, and a registry never takes a version twice. Choose a new one.`,
    trouble?.isCertain && trouble.text,
  ].filter((fault) => typeof fault === "string");
}

function loginFault(facts: Facts, pkg: PackageFacts, { skip }: Request): string[] {
  const { login, registry } = publishingOf(facts, pkg);
  if (skip.includes("login") || login === "good" || login === "unknown") return [];
  return [
    `You are not logged in to ${registry.address}. Run npm login. If npm publish works there all the same, add --skip login.`,
  ];
}

export const notReleaseBranch = (branch: string): string =>
  `${branch} is not a release branch. Switch to one, or add it to releaseBranches in the Hoefile.`;

export function branchFaults({ forge }: Facts, git: GitFacts, plan: Plan, { skip }: Request): string[] {
  const willCommit = plan.message !== null;
  // CI checks a tag or a commit out bare. That will do if there is nothing to commit and the remotes have it.
  if (git.branch === undefined)
    return git.isHeadPushed && !willCommit ? [] : ["HEAD is on no branch. Switch to the branch to release from."];
  const faults = git.isReleaseBranch ? [] : [notReleaseBranch(git.branch)];
  for (const { name, branch, head, refusal } of git.remotes) {
    if (head === "behind") faults.push(`${git.branch} is behind ${name}. Run git pull first.`);
    if (refusal !== undefined) faults.push(`The remote ${name} would refuse a push:\n${refusal}`);
    const protection = "remote" in forge && forge.remote === name ? forge.protection : undefined;
    if (protection && (willCommit || head === "ahead") && !skip.includes("protection"))
      faults.push(
        `${branch} is protected on ${name} (${protection}), so the push would be refused after the upload.\nRelease by a pull request, with hoe release auto --pr. If you may push to it, add --skip protection.`,
      );
  }
  return faults;
}

/** What stops any release, whichever packages it has. */
export function generalFaults({ git, faults, publishing }: Facts): string[] {
  const tree =
    git && !git.head
      ? ["The repository has no commit yet. Commit the project first."]
      : git && git.uncommitted.length > 0
        ? [`The working tree is not clean. Commit or stash:\n${git.uncommitted.slice(0, 20).join("\n")}`]
        : [];
  return [...tree, ...faults, ...Object.values(publishing).flatMap(({ registry }) => registry.fault ?? [])];
}

/** What stands in the way of a plan's uploads. */
export function publishingFaults(facts: Facts, plan: Plan, request: Request): string[] {
  const byName = new Map(facts.packages.map((pkg) => [pkg.name, pkg]));
  const faults = plan.releases
    .filter(({ work }) => work === "publish")
    .flatMap((release) => {
      const pkg = byName.get(release.name) as PackageFacts;
      const own = uploadFaults(facts, pkg, release, plan).map((fault) =>
        facts.isRecursive ? `${pkg.name}: ${fault}` : fault,
      );
      return [...own, ...loginFault(facts, pkg, request)];
    });
  if (semver.lt(semver.coerce(facts.npmVersion) ?? "99.0.0", "11.15.0"))
    faults.push(`--stage needs npm 11.15 or later, and this is ${facts.npmVersion}.`);
  return faults;
}

export function planFaults(facts: Facts, plan: Plan, request: Request): string[] {
  const byName = new Map(facts.packages.map((pkg) => [pkg.name, pkg]));
  const faults = plan.releases.flatMap((release) => {
    const pkg = byName.get(release.name) as PackageFacts;
    return [
      ...(release.work === "finish" || release.from !== null ? [] : versionFaults(pkg, release.version, request.pre)),
      ...(release.work === "finish" ? [] : publishingOf(facts, pkg).faults),
      ...tagFaults(facts, plan, pkg, release),
    ].map((fault) => (facts.isRecursive ? `${pkg.name}: ${fault}` : fault));
  });
  faults.push(...publishingFaults(facts, plan, request));
  for (const { tag } of plan.privateBumps ?? [])
    if (tag !== null && facts.git?.tags[tag]) faults.push(`The tag ${tag} is taken. If it is left over, delete it.`);
  // What is published and tagged on the remotes needs no push.
  const needsPush =
    plan.privateBumps !== undefined ||
    plan.releases.some(({ work, isTagNew }) => work === "publish" || (work === "compare" && isTagNew));
  if (facts.git?.head && needsPush) faults.push(...branchFaults(facts, facts.git, plan, request));
  return faults;
}

export const bulleted = (lines: string[]): string =>
  lines.map((line) => `- ${line.replaceAll("\n", "\n  ")}`).join("\n");

/** A release cannot start. */
export class Refusal extends HoeError {
  readonly faults: string[];

  constructor(all: string[]) {
    const faults = [...new Set(all)];
    super(`The release cannot start:\n${bulleted(faults)}`);
    this.faults = faults;
  }
}
