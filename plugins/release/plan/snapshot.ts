// The plan for a throwaway version. Its edits are only ever made in memory.
import path from "node:path";
import { editJson, HoeError } from "hoe-ts";
import { withoutCredentials } from "#internal";
import semver from "semver";
import type { Request } from "../request.js";
import type { Facts, PackageFacts } from "../survey/facts.js";
import { planVersions } from "./bumps.js";
import { EditedFiles } from "./edited-files.js";
import { accessOf } from "./plan.js";
import { generalFaults, publishingFaults, Refusal } from "./refusals.js";
import { isPublishable, publishingOf } from "./standing.js";
import type { Plan, Planned, Release } from "./types.js";

const PACKING_SCRIPTS = ["prepublish", "prepublishOnly", "prepack", "prepare", "postpack"];

/** The selected packages, and the members that they need, whose unreleased code they may rely on. */
function takingPart({ packages, isRecursive }: Facts): PackageFacts[] {
  const able = packages.filter((pkg) => !isRecursive || isPublishable(pkg));
  const taken = new Set(able.filter(({ isSelected }) => isSelected));
  for (const { links } of taken)
    for (const link of links.filter(({ field }) => field !== "devDependencies"))
      for (const needed of able.filter(({ name }) => name === link.name)) taken.add(needed);
  return able.filter((pkg) => taken.has(pkg));
}

function suffixOf({ now = 0, git, changeFiles }: Facts, tag: string): string {
  const values: Record<string, string | undefined> = {
    tag,
    commit: git?.head,
    "commit-short": git?.head?.slice(0, 7),
    timestamp: String(now),
    datetime: new Date(now).toISOString().replace(/\D/g, "").slice(0, 14),
  };
  const template = changeFiles?.rules.snapshot.template ?? "{tag}-{datetime}";
  const suffix = template.replace(/\{([\w-]+)\}/g, (whole, name: string) => values[name] ?? whole);
  if (semver.valid(`0.0.0-${suffix}`) === `0.0.0-${suffix}`) return suffix;
  throw new HoeError(`0.0.0-${suffix} is no version. Correct snapshot.prereleaseTemplate in .changeset/config.json.`);
}

function releaseOf(facts: Facts, pkg: PackageFacts, version: string, distTag: string): Release {
  const { registry, scripts } = publishingOf(facts, pkg);
  return {
    name: pkg.name,
    folder: pkg.folder,
    version,
    from: pkg.version ?? "0.0.0",
    previous: null,
    work: "publish",
    isPlaceholder: false,
    scripts: scripts.filter((name) => PACKING_SCRIPTS.includes(name)),
    tag: null,
    isTagNew: false,
    registry: registry.address,
    distTag,
    configuredTag: registry.configuredTag,
    access: accessOf(facts, pkg),
    notes: "",
    runsHooks: false,
  };
}

/** The two ways in which a snapshot would get another dist-tag than its own. */
export function snapshotFaults(facts: Facts, pkg: PackageFacts, name: string): string[] {
  const { registry, tagField = name } = publishingOf(facts, pkg);
  return [
    !registry.fault &&
      registry.distTags.latest === undefined &&
      `${pkg.name} has never been released, and a registry makes a package's first version its latest. Release it first.`,
    tagField !== name &&
      `${pkg.name} has "tag": "${tagField}", which npm would use in place of ${name}. Remove that field.`,
  ].filter((fault) => typeof fault === "string");
}

export function planSnapshot(facts: Facts, request: Request, name: string): Planned {
  const taking = takingPart(facts);
  const suffix = suffixOf(facts, name);
  const next = facts.changeFiles?.rules.snapshot.isCalculated ? planVersions(facts, { level: "auto" }) : undefined;
  const releases = taking.map((pkg) => {
    const base = next && semver.coerce(next.get(pkg.name) ?? semver.inc(pkg.version ?? "", "patch"))?.version;
    return releaseOf(facts, pkg, `${base ?? "0.0.0"}-${suffix}`, name);
  });
  const edited = new EditedFiles(facts);
  for (const { folder, links } of taking)
    for (const { field, key, name: needed } of links)
      for (const { version } of releases.filter((each) => each.name === needed))
        edited.change(path.posix.join(folder, "package.json"), (text) =>
          editJson(text, [field, key], `workspace:${key === needed ? "" : `${needed}@`}${version}`),
        );
  const { registry, access, provenance } = request;
  const stage = request.stage || facts.changeFiles?.rules.isStaged === true;
  const plan: Plan = {
    intent: {},
    isRecursive: facts.isRecursive,
    snapshot: name,
    releases,
    edits: edited.edits,
    message: "",
    base: facts.git?.head ?? null,
    branch: facts.git?.branch ?? null,
    remotes: [],
    forge: null,
    upload: { registry: registry && withoutCredentials(registry), access, provenance, stage },
  };
  const faults = [
    ...taking.flatMap((pkg) => [...publishingOf(facts, pkg).faults, ...snapshotFaults(facts, pkg, name)]),
    ...publishingFaults(facts, plan, request),
    ...generalFaults(facts),
  ];
  if (faults.length > 0) throw new Refusal(faults);
  return { plan, warnings: [] };
}
