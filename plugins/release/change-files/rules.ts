// Reads .changeset/config.json.
import path from "node:path";
import { findPackage, HoeError, type PackageJson, readText, type Spec } from "hoe-ts";
import { isRecord, lineAt, parseJsonObject } from "#internal";
import { groupsOf, isGroupList, isMatched } from "./groups.js";
import type { Rules } from "./types.js";

const EXPERIMENTAL = "___experimentalUnsafeOptions_WILL_CHANGE_IN_PATCH";
const DEFAULT_WRITERS = ["@changesets/cli/changelog", "@changesets/changelog-git"];

interface Written {
  fixed?: string[][];
  linked?: string[][];
  ignore?: string[];
  access?: "public" | "restricted" | "private";
  privatePackages?: boolean | { version?: boolean; tag?: boolean };
  updateInternalDependencies?: "patch" | "minor";
  bumpVersionsWithWorkspaceProtocolOnly?: boolean;
  stagedPublishing?: boolean;
  snapshot?: { useCalculatedVersion?: boolean; prereleaseTemplate?: string | null };
  changelog?: false | string | [string, unknown];
  format?: false | string;
  prettier?: boolean;
  baseBranch?: string;
  changedFilePatterns?: string[];
  [EXPERIMENTAL]?: { updateInternalDependents?: string; onlyUpdatePeerDependentsWhenOutOfRange?: boolean };
}

type Shape = [words: string, fits: (value: unknown) => boolean];
const oneOf = (...values: unknown[]): Shape => [values.map(String).join(" or "), (value) => values.includes(value)];
const FLAG = oneOf(true, false);
const NAMES: Shape = ["a list of names or globs", (value) => isGroupList([value])];
const GROUPS: Shape = ['a list of lists of names, as in [["core", "ui-*"]]', isGroupList];
const ANYTHING: Shape = ["", () => true];

/** The keys that hoe heeds, or that ask for nothing. Those under the experimental key are among them. */
const SHAPES: Record<string, Shape> = {
  $schema: ANYTHING,
  fixed: GROUPS,
  linked: GROUPS,
  ignore: NAMES,
  changedFilePatterns: NAMES,
  access: oneOf("public", "restricted", "private"),
  privatePackages: ['true, false or { "version": true, "tag": true }', (value) => FLAG[1](value) || isRecord(value)],
  updateInternalDependencies: oneOf("patch", "minor"),
  bumpVersionsWithWorkspaceProtocolOnly: FLAG,
  stagedPublishing: FLAG,
  changelog: [
    "false, a module, or a module and its options",
    (value) => !value || typeof [value].flat()[0] === "string",
  ],
  format: oneOf(false, "auto", "prettier", "oxfmt", "dprint", "deno", "biome"),
  prettier: FLAG,
  baseBranch: ["a branch's name", (value) => typeof value === "string"],
  snapshot: [
    '{ "useCalculatedVersion": true, "prereleaseTemplate": "{tag}-{datetime}" }',
    (value) => isRecord(value) && typeof (value.prereleaseTemplate ?? "") === "string",
  ],
  [EXPERIMENTAL]: ["an object", isRecord],
  updateInternalDependents: oneOf("out-of-range", "always"),
  onlyUpdatePeerDependentsWhenOutOfRange: FLAG,
};

/** Throws for a value of the wrong shape, and gives a warning for each key that has no effect. */
function checkKeys(written: Record<string, unknown>, text: string, file: string): string[] {
  const inner = isRecord(written[EXPERIMENTAL]) ? written[EXPERIMENTAL] : {};
  return [...Object.entries(written), ...Object.entries(inner)].flatMap(([key, value]) => {
    const place = `${file}:${lineAt(text, text.indexOf(`"${key}"`))}`;
    if (key === "commit")
      return value
        ? `${place}: hoe passes over commit. A release always commits, as releaseCommitMessage words it.`
        : [];
    const shape = Object.hasOwn(SHAPES, key) ? SHAPES[key] : undefined;
    if (!shape) return `${place}: hoe passes over ${key}, which it does not know.`;
    if (!shape[1](value)) throw new HoeError(`${place}: ${key} should be ${shape[0]}.`);
    return [];
  });
}

function dependsOnVersion2(top: string): boolean {
  const read = (folder: string): PackageJson =>
    parseJsonObject(readText(path.join(folder, "package.json")) ?? "{}", "package.json");
  const { dependencies, devDependencies } = read(top);
  const range = { ...dependencies, ...devDependencies }["@changesets/cli"];
  // The range may stand in a catalog.
  const installed = range && !/^\W*\d/.test(range) ? findPackage(top, "@changesets/cli") : undefined;
  return /^\W*2\b/.test((installed ? read(installed).version : range) ?? "");
}

/** `file` is config.json's path as the user is told it. `packages` are all that change files may name. */
export function readRules(root: Spec, file: string, packages: PackageJson[]): { rules: Rules; warnings: string[] } {
  const text = readText(path.join(root.root, ".changeset", "config.json")) ?? "{}";
  const parsed = parseJsonObject(text, file);
  const warnings = checkKeys(parsed, text, file);
  const written = parsed as Written;
  const isVersion2 = dependsOnVersion2(root.root);
  const { ignore = [], privatePackages = { version: isVersion2 }, changelog, access } = written;
  const forPrivate =
    typeof privatePackages === "boolean" ? { version: privatePackages, tag: privatePackages } : privatePackages;
  // A project of one private package has nothing else that its change files could be for.
  const bumpsPrivate = (forPrivate.version ?? isVersion2) || !root.workspace;
  const isSkipped = (pkg: PackageJson): boolean =>
    isMatched(pkg.name ?? "", ignore) || !pkg.version || (Boolean(pkg.private) && !bumpsPrivate);
  const namesOf = (some: PackageJson[]): string[] => some.map(({ name = "" }) => name);
  const [module = "", options = null] = typeof changelog === "string" ? [changelog] : changelog || [];
  const rules: Rules = {
    ...groupsOf(root, namesOf(packages), written),
    isVersion2,
    skipped: namesOf(packages.filter(isSkipped)),
    tagsPrivate: forPrivate.tag ?? false,
    rewritesFrom: written.updateInternalDependencies ?? "patch",
    onlyWorkspaceRanges: written.bumpVersionsWithWorkspaceProtocolOnly ?? false,
    alwaysBumpsDependents: written[EXPERIMENTAL]?.updateInternalDependents === "always",
    keepsFittingPeers: written[EXPERIMENTAL]?.onlyUpdatePeerDependentsWhenOutOfRange ?? false,
    access: access === "private" ? "restricted" : access,
    isStaged: written.stagedPublishing ?? false,
    snapshot: {
      isCalculated: written.snapshot?.useCalculatedVersion === true,
      template: written.snapshot?.prereleaseTemplate || undefined,
    },
    writer: changelog !== false && (module && !DEFAULT_WRITERS.includes(module) ? { module, options } : undefined),
    formatter: written.format ?? (written.prettier !== false && "auto"),
    baseBranch: written.baseBranch,
    changedFilePatterns: written.changedFilePatterns ?? ["**"],
  };
  return { rules, warnings };
}
