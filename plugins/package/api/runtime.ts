// What a package offers when it is loaded. Both versions are loaded, and each suspect's code is then run against both.
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type { TaskContext } from "hoe-ts";
import { admitsOldLoader } from "../check/engines.js";
import { type EntryPoint, entryPoints, importsOfMain } from "../check/entry-points.js";
import { load, loadOnce, OLD_LOADER, type Outcome, reasonOf } from "../loading.js";
import { type ApiChange, change, isIdentifier, isPrivateName, type Suspect, verdictOn } from "./changes.js";
import type { Pair, Side } from "./pair.js";
import { finderIn, isIncidental, publicPaths } from "./paths.js";

const MAX_LOADED = 400;
const MAX_WITNESSES = 200;
/** An object with more keys than this is a table of data, whose rows come and go. */
const MAX_NAMES = 500;
const NOT_NAMES = ["module.exports", "constructor"];

type Shape = NonNullable<Outcome["shape"]>;
type Runnable = Suspect & { by: EntryPoint["by"] };

const namesIn = ({ names }: Shape): string[] =>
  names.filter((name) => !isPrivateName(name) && !NOT_NAMES.includes(name));

function lostEntry({ specifier: entry, by, call }: EntryPoint): Runnable {
  const code = by === "require" ? `require(${JSON.stringify(entry)});` : `import ${JSON.stringify(entry)};`;
  return { name: entry, entry, by, code, message: `${call} no longer loads.` };
}

/** `isPromised` says whether the old types, if there are any, have a name. */
function lostNames(
  { specifier: entry, by }: EntryPoint,
  old: Shape,
  now: Shape,
  isPromised: (name: string) => boolean,
): Runnable[] {
  const from = JSON.stringify(entry);
  const assertion = 'const assert = require("node:assert");';
  if (by === "require" && old.type === "function" && now.type !== "function")
    return [
      {
        name: entry,
        entry,
        by,
        message: `require(${from}) is no longer a function.`,
        code: `${assertion}\nassert(typeof require(${from}) === "function", "not a function");`,
      },
    ];
  const [names, functions] = [new Set(now.names), new Set(now.functions)];
  return namesIn(old).flatMap((name): Runnable[] => {
    const wasFunction = old.functions.includes(name);
    const isGone = !names.has(name);
    if (!isGone && (!wasFunction || functions.has(name) || now.getters.includes(name))) return [];
    const binding =
      name === "default" ? "value" : isIdentifier(name) ? `{ ${name} }` : `{ ${JSON.stringify(name)} as value }`;
    const value =
      by === "require" ? `require(${from})[${JSON.stringify(name)}]` : binding === `{ ${name} }` ? name : "value";
    const check = wasFunction
      ? `typeof ${value} === "function", ${JSON.stringify(`${name} is not a function`)}`
      : `${value} !== undefined, ${JSON.stringify(`${name} is undefined`)}`;
    const code =
      by === "require"
        ? `${assertion}\nassert(${check});`
        : `import ${binding} from ${from};${isGone ? "" : `\nimport assert from "node:assert";\nassert(${check});`}`;
    const message = isGone ? `${entry} no longer exports ${name}.` : `${name} is no longer a function.`;
    return [
      { name, entry, by, code, message, isWeak: !isPromised(name) || (!wasFunction && old.names.length > MAX_NAMES) },
    ];
  });
}

function lostPaths({ before, after }: Pair): Runnable[] {
  const { name } = before.unpacked.pkg;
  const isThere = finderIn(after.unpacked);
  const isCommonJs = !before.unpacked.pkg.exports;
  return publicPaths(before.unpacked)
    .filter((subpath) => !isThere(subpath))
    .map((subpath) => {
      const entry = `${name}/${subpath}`;
      const from = JSON.stringify(entry);
      const code = isCommonJs
        ? `require.resolve(${from});`
        : `import fs from "node:fs";\nfs.statSync(new URL(import.meta.resolve(${from})));`;
      return {
        name: entry,
        entry,
        by: isCommonJs ? "require" : "import",
        code,
        message: `${entry} can no longer be reached.`,
      };
    });
}

/** What each suspect's code says with one version, or `undefined` where it passes. */
async function run(
  context: TaskContext,
  { installation: { folder } }: Side,
  suspects: Runnable[],
  flags: string[],
): Promise<(string | undefined)[]> {
  const jobs = suspects.map(({ code, by }, at) => {
    const file = path.join(folder, `witness-${at}.${by === "require" ? "cjs" : "mjs"}`);
    fs.writeFileSync(file, code);
    return { specifier: pathToFileURL(file).href, by: "import" as const };
  });
  const outcomes = await load(context, folder, jobs, flags);
  return outcomes.map(({ shape, failure }) => (shape ? undefined : failure ? reasonOf(failure) : "It did not finish."));
}

/** `promised` has, for each entry point with types, the names that its old declarations make public. */
export async function compareRuntime(
  context: TaskContext,
  pair: Pair,
  promised: Record<string, string[] | undefined>,
): Promise<ApiChange[]> {
  const { before, after } = pair;
  const { name } = before.unpacked.pkg;
  const flags = [before, after].every(({ unpacked }) => !unpacked.pkg.engines?.node || admitsOldLoader(unpacked))
    ? OLD_LOADER
    : [];
  const own = entryPoints(before.unpacked).filter(
    ({ specifier, isByPattern }) => !isByPattern || !isIncidental(specifier.slice(name.length + 1)),
  );
  const entries = [...own, ...importsOfMain(before.unpacked, own)].slice(0, MAX_LOADED);
  const [old = [], now = []] = await Promise.all(
    [before, after].map(({ unpacked, installation }) =>
      loadOnce(context, unpacked.tarball, installation, entries, flags),
    ),
  );

  const suspects = new Map<string, Runnable>();
  const addSuspect = (suspect: Runnable): void => {
    const key = `${suspect.entry} ${suspect.name}`;
    if (!suspects.has(key)) suspects.set(key, suspect);
  };
  const additions = new Map<string, ApiChange>();
  for (const [at, entry] of entries.entries()) {
    const [was, is] = [old[at]?.shape, now[at]?.shape];
    if (!was) continue;
    const isPromised = (each: string): boolean =>
      each === "default" || (promised[entry.specifier]?.includes(each) ?? true);
    const lost = is
      ? lostNames(entry, was, is, isPromised)
      : [{ ...lostEntry(entry), isWeak: !after.installation.isWhole }];
    for (const suspect of lost) addSuspect(suspect);
    if (!is || is.names.length > MAX_NAMES) continue;
    const known = new Set(was.names);
    for (const added of namesIn(is).filter((each) => !known.has(each) && each !== "default"))
      additions.set(
        added,
        change("addition", {
          name: added,
          entry: entry.specifier,
          message: `${entry.specifier} now exports ${added}.`,
        }),
      );
  }
  for (const suspect of lostPaths(pair)) addSuspect(suspect);
  const tried = [...suspects.values()].slice(0, MAX_WITNESSES);
  const [withOld = [], withNew = []] =
    tried.length === 0 ? [] : await Promise.all([before, after].map((side) => run(context, side, tried, flags)));
  const wasThere = finderIn(before.unpacked);
  const paths = after.unpacked.pkg.exports ? publicPaths(after.unpacked).filter((subpath) => !wasThere(subpath)) : [];
  const closed =
    !before.unpacked.pkg.exports && after.unpacked.pkg.exports && !finderIn(after.unpacked)("package.json");
  return [
    ...tried.flatMap((suspect, at) => verdictOn(suspect, withOld[at], withNew[at])),
    ...(closed
      ? [
          change("warning", {
            name: "exports",
            entry: name,
            message: "exports is new, and closes every file that it does not list.",
          }),
        ]
      : []),
    ...additions.values(),
    ...paths.map((subpath) =>
      change("addition", {
        name: `${name}/${subpath}`,
        entry: `${name}/${subpath}`,
        message: `${name}/${subpath} is new.`,
      }),
    ),
  ];
}
