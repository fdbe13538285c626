// Makes the second job's plan. It is of the checkout's packages, registry and remotes, whatever the folder says.
import { HoeError, type Repository } from "hoe-ts";
import { contains, sameAddress, withoutCredentials } from "#internal";
import semver from "semver";
import type { Checkout } from "../checkout.js";
import { accessOf } from "../plan/plan.js";
import { branchFaults, publishingFaults, Refusal } from "../plan/refusals.js";
import { snapshotFaults } from "../plan/snapshot.js";
import { isPublished, publishingOf, tagOf } from "../plan/standing.js";
import type { Plan, PrivateBump, Release } from "../plan/types.js";
import { findDescribed } from "../pull/described.js";
import type { Target } from "../pull/target.js";
import type { Request } from "../request.js";
import type { Facts, PackageFacts } from "../survey/facts.js";
import { versionAt } from "../survey/origin.js";
import { specsOf } from "../survey/project.js";
import { requireOnlyBump, takeBundle } from "./commits.js";
import { type HandedPackage, type HandedRelease, type Handover, hasBumpCommit, Untrusted } from "./format.js";

type Named = Pick<HandedPackage, "name" | "version" | "tag">;

/** Makes sure that the packed commit is the checkout's, one bump on top of it, or what a merged pull request describes. */
export async function requireKnownCommit(
  checkout: Checkout,
  folder: string,
  { head, release }: Handover,
  facts: Facts,
  target: Target | undefined,
): Promise<void> {
  const git = checkout.git as Repository;
  if (!release || (!target && release.commit === head)) return;
  if (!target) {
    await takeBundle(git, folder, "release", head, release.commit);
    return requireOnlyBump(checkout, specsOf(checkout), head, release);
  }
  const bumps = facts.packages.flatMap(({ name, version = "", places }) =>
    places.packageJson && release.packages.some((each) => each.name === name)
      ? { name, version, file: places.packageJson }
      : [],
  );
  const isTagged = release.packages.every(
    ({ tag, tarball }) => !tarball && facts.git?.tags[tag ?? ""]?.commit === release.commit,
  );
  // A version that is not in package.json cannot be traced without the Hoefile.
  if (isTagged || (bumps.length === 0 && (await contains(git, head, release.commit)))) return;
  // This job can ask the forge, which the first perhaps could not.
  const described = await findDescribed(checkout, target, bumps);
  if (described !== release.commit)
    throw new Untrusted(
      `The folder was packed from ${release.commit.slice(0, 12)}, but the merged entry describes ${described.slice(0, 12)}. Give the first job a token that can read pull requests.`,
    );
}

async function packageFor(
  git: Repository,
  facts: Facts,
  release: HandedRelease,
  { name, version, tag }: Named,
): Promise<PackageFacts> {
  const pkg = facts.packages.find((each) => each.name === name);
  if (!pkg)
    throw new Untrusted(
      `${JSON.stringify(name)} is not a package of this checkout. Its name has to stand in its package.json.`,
    );
  const isThrowaway = release.snapshot !== undefined;
  const file = isThrowaway || pkg.isPlaceholder ? undefined : pkg.places.packageJson;
  const committed = file ? await versionAt(git, release.commit, file) : version;
  if (committed !== version || (isThrowaway && !semver.prerelease(version)))
    throw new Untrusted(`The folder has ${name}@${version}, but the commit has ${file ? committed : pkg.version}.`);
  if (isThrowaway ? tag !== null : tag === null ? !pkg.isPrivate : !tag.endsWith(version))
    throw new Untrusted(`${JSON.stringify(tag)} is not the tag for ${name}@${version}.`);
  return pkg;
}

function releaseOf(facts: Facts, pkg: PackageFacts, handed: HandedPackage, request: Request): Release {
  const { name, version, from, tag, notes, tarball } = handed;
  if (pkg.isPrivate || pkg.folder !== handed.folder)
    throw new Untrusted(`This checkout has no public package ${name} in ${JSON.stringify(handed.folder)}.`);
  const { registry } = publishingOf(facts, pkg);
  if (!sameAddress(handed.registry, registry.address))
    throw new HoeError(
      `${name} was packed for ${withoutCredentials(handed.registry)}, but this checkout's settings lead to ${registry.address}. Give both jobs the same settings, or the same --registry.`,
    );
  const access = accessOf(facts, pkg);
  if (handed.access !== undefined && handed.access !== (request.access ?? access))
    throw new HoeError(`${name} was packed with --access ${handed.access}. If that is meant, give it here too.`);
  const distTag = request.tag ?? handed.distTag;
  if (distTag === "latest" && semver.prerelease(version) && request.tag === undefined)
    throw new HoeError(
      `${name}@${version} is a prerelease, and was packed as latest. If that is meant, give --tag latest here too.`,
    );
  const isOut = isPublished(facts, pkg, version);
  if (!tarball && !isOut) throw new Untrusted(`The folder has no tarball of ${name}@${version}.`);
  return {
    name,
    version,
    from,
    tag,
    notes,
    distTag,
    access,
    folder: pkg.folder,
    previous: null,
    work: isOut ? (tarball ? "compare" : "finish") : "publish",
    isPlaceholder: pkg.isPlaceholder,
    scripts: [],
    isTagNew: tag !== null && !facts.git?.tags[tag],
    registry: registry.address,
    configuredTag: registry.configuredTag,
    runsHooks: false,
  };
}

export async function planFrom(checkout: Checkout, handover: Handover, facts: Facts, request: Request): Promise<Plan> {
  const git = checkout.git as Repository;
  const release = handover.release as HandedRelease;
  const { snapshot, commit } = release;
  const releases: Release[] = [];
  const privateBumps: PrivateBump[] = [];
  for (const handed of release.packages)
    releases.push(releaseOf(facts, await packageFor(git, facts, release, handed), handed, request));
  for (const { name, version, from, tag } of release.privateBumps) {
    await packageFor(git, facts, release, { name, version, tag });
    privateBumps.push({ name, version, from, tag, isTagNew: tag !== null && !facts.git?.tags[tag] });
  }
  const isBumped = hasBumpCommit(handover);
  const { registry, access } = request;
  return {
    intent: {},
    command: `hoe release --from ${request.from}`,
    isRecursive: facts.isRecursive,
    snapshot,
    releases,
    ...(privateBumps.length > 0 && { privateBumps }),
    edits: [],
    sharedNotes: release.sharedNotes,
    message: null,
    base: commit,
    branch: null,
    remotes: (snapshot ? [] : (facts.git?.remotes ?? [])).map(({ name, branch }) => ({
      name,
      branch: (isBumped && branch) || null,
    })),
    forge: "kind" in facts.forge && !snapshot ? facts.forge.kind : null,
    upload: {
      registry: registry && withoutCredentials(registry),
      access,
      provenance: request.provenance || release.provenance,
      stage: request.stage || release.stage,
    },
  };
}

/** All that would stop the plan after its upload. `isBumped` says that it has a commit to push. */
export function requireShippable(facts: Facts, plan: Plan, request: Request, isBumped: boolean): void {
  const faults = publishingFaults(facts, plan, request);
  for (const pkg of facts.packages)
    for (const { version, tag, distTag } of plan.releases.filter(({ name }) => name === pkg.name)) {
      if (plan.snapshot) faults.push(...snapshotFaults(facts, pkg, plan.snapshot));
      if (plan.snapshot && distTag === "latest") faults.push("A snapshot never takes the dist-tag latest.");
      if (((facts.git?.tags[tag ?? ""] ?? tagOf(facts, pkg, version))?.commit ?? plan.base) !== plan.base)
        faults.push(
          `The tag ${tag} is on another commit than the one that was packed. If that version is out, there is nothing to do.`,
        );
    }
  // The first job has heard the Hoefile on which branches are released from.
  if (facts.git && isBumped && plan.releases.some(({ work }) => work === "publish"))
    faults.push(...branchFaults(facts, { ...facts.git, isReleaseBranch: true }, { ...plan, message: "" }, request));
  if (faults.length > 0) throw new Refusal(faults);
}
