// Compares two versions' APIs: package.json, then the types, then what loads.
import fs from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { TaskContext } from "hoe-ts";
import { nodePath, ownPath } from "#internal";
import picomatch from "picomatch";
import { hasTypes } from "../check/types.js";
import { compareFiles } from "../compare/changes.js";
import type { InstallOptions } from "../installation.js";
import type { Unpacked } from "../unpacked.js";
import type { ApiChange, ApiReport } from "./changes.js";
import { installPair, type Pair } from "./pair.js";
import { publicPaths } from "./paths.js";
import { compareRanges } from "./ranges.js";
import { compareRuntime } from "./runtime.js";
import type { TypesAnswer, TypesQuestion } from "./types/child.js";
import { admitsBreak } from "./versions.js";

const MAX_HEAP_MB = 1024;
const ROUTING = [
  "name",
  "type",
  "main",
  "exports",
  "imports",
  "types",
  "typings",
  "typesVersions",
  "dependencies",
  "peerDependencies",
];
const NO_ANSWER: TypesAnswer = { changes: [], promised: {} };

/** The compiler runs in a child, which can be stopped at a limit of time or of memory. */
async function compareTypes(context: TaskContext, { before, after }: Pair, folder: string): Promise<TypesAnswer> {
  const { name } = before.unpacked.pkg;
  const { apiTimeout } = context.spec;
  const entries = [name, ...publicPaths(before.unpacked).map((subpath) => `${name}/${subpath}`)];
  const question: TypesQuestion = {
    name,
    entries,
    before: before.installation.folder,
    after: after.installation.folder,
  };
  const [asked = "", answered = ""] = ["question", "answer"].map((file) => path.join(folder, file));
  fs.writeFileSync(asked, JSON.stringify(question));
  const args = [
    `--max-old-space-size=${MAX_HEAP_MB}`,
    ownPath("dist/plugins/package/api/types/child.js"),
    asked,
    answered,
  ];
  const { status, stderr } = await context.sh(nodePath, args, {
    capture: true,
    allowFailure: true,
    timeout: apiTimeout * 1000,
  });
  if (status === 0) return JSON.parse(fs.readFileSync(answered, "utf8")) as TypesAnswer;
  const crash = /heap/i.test(stderr)
    ? `that needs over ${MAX_HEAP_MB} MB of memory`
    : `the compiler failed: ${/^\w*Error.*/m.exec(stderr)?.[0] ?? status}`;
  context.warn(
    `The types were not compared: ${status === 124 ? `that takes over ${apiTimeout} seconds, which is apiTimeout` : crash}.`,
  );
  return NO_ANSWER;
}

/** One change for each name: the gravest, and of those the first. */
function distinct(changes: ApiChange[]): ApiChange[] {
  const byName = new Map<string, ApiChange>();
  for (const kind of ["break", "warning", "addition"])
    for (const each of changes) if (each.kind === kind && !byName.has(each.name)) byName.set(each.name, each);
  return [...byName.values()];
}

async function findChanges(
  context: TaskContext,
  before: Unpacked,
  after: Unpacked,
  options: InstallOptions,
): Promise<ApiChange[]> {
  const siblings = context.spec.workspace?.members.map(({ name }) => name) ?? [];
  const ofRanges = compareRanges(before, after, siblings);
  const { removed, changed, added } = compareFiles(before, after);
  const isRerouted = ROUTING.some((field) => !isDeepStrictEqual(before.pkg[field], after.pkg[field]));
  const differs = (pattern: RegExp): boolean =>
    isRerouted || [...removed, ...changed, ...added].some((file) => file !== "package.json" && pattern.test(file));
  const [typesDiffer, codeDiffers] = [
    hasTypes(before) && differs(/\.[cm]?tsx?$|package\.json$/),
    differs(/(?<!\.md|\.map|\.txt|\.d\.[cm]?ts)$/i),
  ];
  if (!typesDiffer && !codeDiffers) return ofRanges;
  const pair = await installPair(context, before, after, options);
  const complaint = pair.after.installation.complaint ?? pair.before.installation.complaint;
  if (complaint !== undefined)
    context.warn(`The API is compared without the dependencies, which could not be installed: ${complaint}`);
  let types = typesDiffer ? await compareTypes(context, pair, options.folder) : undefined;
  let runtime = codeDiffers ? await compareRuntime(context, pair, types?.promised ?? {}) : [];
  // Identical declarations need no compiler, unless a name is gone: they may show that it was never promised.
  if (!types && hasTypes(before) && runtime.some(({ kind }) => kind === "break")) {
    types = await compareTypes(context, pair, options.folder);
    runtime = await compareRuntime(context, pair, types.promised);
  }
  return [...runtime, ...ofRanges, ...(types?.changes ?? [])];
}

/** Both may be moved into `options.folder`. */
export async function compareApis(
  context: TaskContext,
  before: Unpacked,
  after: Unpacked,
  options: InstallOptions,
): Promise<ApiReport> {
  const [from, to] = [before.pkg.version, after.pkg.version];
  const isAllowed = (name: string): boolean =>
    context.spec.allowedBreaks.some((each) => each === name || picomatch.isMatch(name, each));
  const changes = distinct(await findChanges(context, before, after, options)).map((each) => ({
    ...each,
    allowed: each.kind === "break" && isAllowed(each.name),
  }));
  const isBroken = changes.some(({ kind, allowed }) => kind === "break" && !allowed);
  const level = isBroken ? "major" : changes.some(({ kind }) => kind === "addition") ? "minor" : "patch";
  return { from, to, level, ok: !isBroken || admitsBreak(from, to), changes };
}
