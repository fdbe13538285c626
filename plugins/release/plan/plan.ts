// Facts and a request go in, and a plan comes out. Nothing in this folder reads or changes the world.
import { HoeError, toMarkdown } from "hoe-ts";
import { sameAddress, withoutCredentials } from "#internal";
import semver from "semver";
import type { Request } from "../request.js";
import type { Facts, PackageFacts } from "../survey/facts.js";
import { type Choice, choose, chooseNext } from "./choose.js";
import { chooseDistTag, describeLatest, findLatest, naturalTag } from "./dist-tag.js";
import { passingEdit, planEdits } from "./edits.js";
import type { Notes } from "./file-notes.js";
import { filesAsking } from "./from-files.js";
import { provenanceTrouble } from "./provenance.js";
import { generalFaults, planFaults, Refusal } from "./refusals.js";
import {
  isPublishable,
  isPublished,
  lastFinalBefore,
  owesHooks,
  publishedBefore,
  publishingOf,
  tagOf,
} from "./standing.js";
import type { Plan, Planned, PrivateBump, Release } from "./types.js";

/** Adds to `chosen` what the user should know about the dist-tag, or why there can be none. */
function distTagOf(facts: Facts, pkg: PackageFacts, version: string, request: Request, chosen: Choice): string {
  const publishing = publishingOf(facts, pkg);
  const { distTags } = publishing.registry;
  const latest = findLatest(publishing.registry, facts.git?.tags ?? {}, pkg);
  if (isPublished(facts, pkg, version))
    return ["latest", ...Object.keys(distTags)].find((tag) => distTags[tag] === version) ?? naturalTag(version, latest);
  try {
    const distTag = chooseDistTag(version, request.tag, publishing, latest);
    if (latest?.tag && distTag.startsWith("latest-"))
      chosen.warnings.push(
        `${version} gets the dist-tag ${distTag}, since it is lower than ${describeLatest(latest)}.`,
      );
    return distTag;
  } catch (error) {
    if (!(error instanceof HoeError)) throw error;
    chosen.faults.push(error.message);
    return "";
  }
}

/** Who may install a package, where the settings of the change files say so. An unscoped one is always public. */
export function accessOf(facts: Facts, pkg: PackageFacts): string | undefined {
  return publishingOf(facts, pkg).hasOwnAccess || !pkg.name.startsWith("@")
    ? undefined
    : facts.changeFiles?.rules.access;
}

function releaseOf(facts: Facts, pkg: PackageFacts, chosen: Choice, request: Request, entry?: string): Release {
  const { registry, notes, scripts, warnings } = publishingOf(facts, pkg);
  const raised = chosen.versions.get(pkg.name);
  const version = raised ?? request.version ?? pkg.version ?? "";
  if (!semver.valid(version)) throw new HoeError(`${pkg.name}'s version should look like 1.2.3, not "${version}".`);
  const work = chosen.toFinish.includes(pkg) ? "finish" : isPublished(facts, pkg, version) ? "compare" : "publish";
  if (work === "publish" && request.registry && !sameAddress(request.registry, registry.address))
    chosen.warnings.push(`${pkg.name} goes to ${registry.address}: for npm, a scope's registry beats --registry.`);
  if (work === "publish") chosen.warnings.push(...warnings);
  const trouble = provenanceTrouble(facts, publishingOf(facts, pkg), request.provenance);
  if (work === "publish" && trouble && !trouble.isCertain) chosen.warnings.push(trouble.text);
  for (const { file } of raised === undefined && work === "publish" ? filesAsking(facts, pkg) : [])
    chosen.warnings.push(
      `${file} is still pending, so ${pkg.name}@${version} has that change without its note and level.`,
    );
  if (raised !== undefined && pkg.past.commit && !tagOf(facts, pkg))
    chosen.warnings.push(
      `${pkg.name}@${pkg.version} has no tag, so the changes count from the commit that the registry has for it.`,
    );
  if (raised !== undefined && !pkg.past.commit && pkg.past.since && isPublished(facts, pkg))
    chosen.warnings.push(
      `${pkg.name}@${pkg.version} has no tag, and was published from a commit that this branch lacks. The changes count from the commit that raised it here.`,
    );
  return {
    name: pkg.name,
    folder: pkg.folder,
    version,
    from: raised === undefined ? null : (pkg.version ?? null),
    previous: publishedBefore(facts, pkg, version) ?? registry.distTags.latest ?? null,
    lastFinal: lastFinalBefore(facts, pkg, version),
    work,
    isPlaceholder: pkg.isPlaceholder,
    scripts,
    tag: facts.git ? pkg.tagPrefix + version : null,
    isTagNew: facts.git !== undefined && !tagOf(facts, pkg, version),
    registry: registry.address,
    distTag: distTagOf(facts, pkg, version, request, chosen),
    configuredTag: registry.configuredTag,
    access: accessOf(facts, pkg),
    notes: entry === undefined ? notes : toMarkdown(entry, pkg.places.history?.file ?? ""),
    runsHooks: work === "publish" || owesHooks(facts, pkg, version),
  };
}

function privateBumpOf(facts: Facts, pkg: PackageFacts, version: string): PrivateBump {
  const tag = facts.git && facts.changeFiles?.rules.tagsPrivate ? pkg.tagPrefix + version : null;
  return { name: pkg.name, version, from: pkg.version ?? null, tag, isTagNew: tag !== null };
}

function commitMessage({ git, isRecursive }: Facts, bumped: PrivateBump[]): string {
  const labels = bumped.map(({ name, tag, version }) => tag ?? (isRecursive && git ? `${name}@${version}` : version));
  const tags = [...new Set(labels)].join(", ");
  const isLong = tags.length > 50 && bumped.length > 1;
  const versions = [...new Set(bumped.map(({ version }) => version))];
  const named = isLong ? `${bumped.length} packages` : tags;
  // Several versions would say nothing without their packages' names.
  const subject = (git?.commitTemplate ?? "%s").replace(/%[sv]/g, (mark) =>
    mark === "%v" && versions.length === 1 ? versions.join() : named,
  );
  // The last line keeps a member whose ranges merely moved from counting as changed.
  return [subject, isLong && tags.replaceAll(", ", "\n"), isRecursive && "Released-by: hoe"]
    .filter(Boolean)
    .join("\n\n");
}

type WithNotes = Planned & { notes: Map<string, Notes> };

function planOf(facts: Facts, request: Request, chosen: Choice): WithNotes {
  const { git, forge } = facts;
  const { versions, asTheyAre, toFinish } = chosen;
  // A version that is out was dated on its day, and a fresh clone has to write the same.
  const dayOf = (pkg: PackageFacts): string =>
    facts.publishing[pkg.name]?.registry.versions[versions.get(pkg.name) ?? ""]?.day ?? facts.today;
  const { edits, entries, sharedEntry, isLockStale, notes, warnings } = planEdits(facts, versions, request, dayOf);
  const taking = facts.packages.filter(
    (pkg) => versions.has(pkg.name) || asTheyAre.includes(pkg) || toFinish.includes(pkg),
  );
  const releases = taking
    .filter(({ name }) => facts.publishing[name])
    .map((pkg) => releaseOf(facts, pkg, chosen, request, entries.get(pkg.name)));
  const privateBumps = taking
    .filter(({ name }) => !facts.publishing[name])
    .map((pkg) => privateBumpOf(facts, pkg, versions.get(pkg.name) ?? ""));

  const { level, preid, version, pre, registry, access, provenance } = request;
  const stage = request.stage || facts.changeFiles?.rules.isStaged === true;
  const bumped = releases.filter(({ from }) => from !== null);
  const passing = facts.packages.flatMap((pkg) => {
    const release = pkg.isPlaceholder
      ? releases.find(({ name, work }) => name === pkg.name && work !== "finish")
      : undefined;
    return release ? [passingEdit(facts, pkg, release.version, edits)] : [];
  });
  // A release whose tags are out has had its push, and the branch that is checked out now is none of its business.
  const isOut = releases.every(({ work, tag }) => work !== "publish" && git?.tags[tag ?? ""]?.remotes.length);
  const pushesBranch = (!isOut || privateBumps.length > 0) && git?.isReleaseBranch;
  const plan: Plan = {
    intent: { level, preid, version, pre },
    isRecursive: facts.isRecursive,
    releases,
    ...(privateBumps.length > 0 && { privateBumps }),
    edits: [...edits, ...passing],
    ...(isLockStale && { isLockStale }),
    ...(sharedEntry !== undefined && { sharedNotes: toMarkdown(sharedEntry, facts.shared?.history?.file ?? "") }),
    message: edits.length > 0 ? commitMessage(facts, bumped.length > 0 ? bumped : privateBumps) : null,
    base: toFinish[0]?.past.commit ?? git?.head ?? null,
    branch: git?.branch ?? null,
    remotes: git?.remotes.map(({ name, branch }) => ({ name, branch: (pushesBranch && branch) || null })) ?? [],
    forge: "kind" in forge ? forge.kind : null,
    upload: { registry: registry && withoutCredentials(registry), access, provenance, stage },
  };
  return { plan, warnings: [...chosen.warnings, ...warnings], notes };
}

/** Planning stops at the first member whose commits cannot be counted. This tells of the others too. */
function withAllUncounted({ packages }: Facts, error: unknown): unknown {
  const faults = packages.flatMap((pkg) => (pkg.isSelected && isPublishable(pkg) && pkg.past.fault) || []);
  return error instanceof HoeError && faults.length > 1 && faults.includes(error.message) ? new Refusal(faults) : error;
}

function chooseAndPlan(facts: Facts, request: Request): { chosen: Choice; planned: WithNotes } {
  try {
    const chosen = choose(facts, request);
    return { chosen, planned: planOf(facts, request, chosen) };
  } catch (error) {
    throw withAllUncounted(facts, error);
  }
}

/** Throws, with every reason, if the release cannot start. A plan with no releases means that there is nothing to do. */
export function planRelease(facts: Facts, request: Request): WithNotes {
  const { chosen, planned } = chooseAndPlan(facts, request);
  const faults = [...chosen.faults, ...planFaults(facts, planned.plan, request), ...generalFaults(facts)];
  if (faults.length === 0) return planned;
  const published = planned.plan.releases.filter(({ work, isTagNew }) => work === "compare" && isTagNew);
  throw new Refusal([...faults, ...published.map((each) => `${each.name}@${each.version} is already published.`)]);
}

/** The plan for a release pull request, of which only the bump is carried out. */
export function planProposal(facts: Facts, request: Request): WithNotes {
  const chosen = chooseNext(facts, request);
  const planned = planOf(facts, request, chosen);
  const faults = planned.plan.releases.flatMap(({ name, version, work, tag, isTagNew }) => [
    ...(facts.publishing[name]?.faults ?? []),
    ...(work === "publish" && isTagNew
      ? []
      : [`${name}@${version} or its tag ${tag} exists already. Bring its bump into this branch.`]),
  ]);
  if (faults.length + chosen.faults.length > 0) throw new Refusal([...chosen.faults, ...faults]);
  return planned;
}
