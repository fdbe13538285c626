import { inPackage, isUsual, resolveLegacy, starIn, type Target, targetsOf } from "../targets.js";
import type { Unpacked } from "../unpacked.js";

/** One way in which a user loads the package. */
export interface EntryPoint {
  specifier: string;
  by: "import" | "require";
  file: string;
  /** As a user would write it. */
  call: string;
  isByPattern?: boolean;
  /** `exports` has a condition for this very way of loading it. */
  isStated?: boolean;
}

/** A file that a user's code, tools or shell can start from. */
export interface Start {
  file: string;
  /** What reads it. A `program` is a bin or an install script. */
  by: "node" | "program" | "bundler" | "types";
  /** Its key in `exports`. */
  key: string;
  /** It stands under a framework's own field or condition. */
  isForFramework?: boolean;
}

const NODE_CONDITIONS = ["node", "node-addons", "module-sync", "default"];
const FRAMEWORKS = ["svelte", "solid"];

/** A pattern can stand for thousands of files. All have their imports followed; this many are also loaded. */
const LOADED_PER_PATTERN = 25;

/** `"./*": "./*"` only lays files open, as a package without `exports` does. It does not offer each as a module. */
export const isCatchAll = ({ target }: Target): boolean => /[*/]$/.test(target);

const NOT_OFFERED = /\.(?:test|spec)\.|(?:^|\/)(?:__\w+__|(?:\w+[-_])?tests|test|fixtures|scripts|private)\//;

/** Tests and tools that happen to match a pattern are not on offer either. */
const offeredBy = ({ target, files }: Target): string[] =>
  target.includes("*") ? files.filter((file) => !NOT_OFFERED.test(file.slice(inPackage(target).indexOf("*")))) : files;

function readerOf({ field, conditions }: Target): Start["by"] {
  if (field.startsWith("bin")) return "program";
  if (conditions.some((condition) => condition.startsWith("types"))) return "types";
  return conditions.every((condition) => ["import", "require", ...NODE_CONDITIONS].includes(condition))
    ? "node"
    : "bundler";
}

/** `all` are the package's targets. */
export function startsOf({ pkg, files }: Unpacked, all: Target[]): Start[] {
  const targets = all.filter((target) => !target.field.startsWith("imports") && isUsual(target) && !isCatchAll(target));
  const implied = {
    main: pkg.main || pkg.exports ? undefined : "index.js",
    module: pkg.module,
    browser: pkg.browser,
    svelte: pkg.svelte,
    "react-native": pkg["react-native"],
  };
  return [
    ...targets.flatMap((target) =>
      offeredBy(target).map((file): Start => {
        const isForFramework = target.conditions.some((condition) => FRAMEWORKS.includes(condition));
        // Only bundlers and Node before 12.17 read `main` beside `exports`.
        const by =
          target.field === "main" &&
          pkg.exports &&
          !all.some(({ field, files: same }) => field.startsWith("exports") && same.includes(file))
            ? "bundler"
            : readerOf(target);
        return { file, by, key: target.key ?? "", isForFramework };
      }),
    ),
    ...Object.entries(implied).flatMap(([field, target]): Start[] => {
      const file = typeof target === "string" ? resolveLegacy(target, files, [".js", ".ts", ".tsx"]) : undefined;
      return file
        ? [{ file, by: field === "main" ? "node" : "bundler", key: "", isForFramework: field === "svelte" }]
        : [];
    }),
  ];
}

const loadingBy = (by: EntryPoint["by"], specifier: string, file: string): EntryPoint => ({
  specifier,
  by,
  file,
  call: `${by}("${specifier}")`,
});

/** CommonJS that only `main` offers can be imported too. That shows no new fault in loading it, but may in its types. */
export function importsOfMain({ pkg }: Unpacked, entries: EntryPoint[]): EntryPoint[] {
  return pkg.exports
    ? []
    : entries.filter(({ by }) => by === "require").map(({ specifier, file }) => loadingBy("import", specifier, file));
}

/** What Node can load, and how the package offers it. */
export function entryPoints({ pkg, files }: Unpacked): EntryPoint[] {
  const isModule = (file: string): boolean =>
    /\.m[jt]s$/.test(file) || (pkg.type === "module" && !/\.c[jt]s$/.test(file));
  const isCode = (file: string): boolean => /\.(?:[cm]?[jt]s|node)$/.test(file) && !/\.d\.[cm]?ts$/.test(file);
  if (pkg.exports === undefined || pkg.exports === null) {
    const file = resolveLegacy(pkg.main || "index.js", files);
    return file && isCode(file) ? [loadingBy(isModule(file) ? "import" : "require", pkg.name, file)] : [];
  }
  const byKey = new Map<string, Target[]>();
  for (const target of targetsOf(pkg, files).filter(({ field }) => field.startsWith("exports"))) {
    byKey.set(target.key ?? ".", [...(byKey.get(target.key ?? ".") ?? []), target]);
  }
  return [...byKey].flatMap(([key, targets]) =>
    (["import", "require"] as const).flatMap((by) => {
      const active = [by, ...NODE_CONDITIONS];
      const target = targets.find(({ conditions }) => conditions.every((condition) => active.includes(condition)));
      if (!target || isCatchAll(target)) return [];
      const offered = offeredBy(target).filter(
        (file) => isCode(file) && (by === "import" || target.conditions.includes(by) || !isModule(file)),
      );
      return offered.slice(0, LOADED_PER_PATTERN).map((file) => {
        const subpath = key.replace("*", () => starIn(inPackage(target.target), file) ?? "");
        return {
          ...loadingBy(by, pkg.name + subpath.slice(1), file),
          isByPattern: key.includes("*"),
          isStated: target.conditions.includes(by),
        };
      });
    }),
  );
}
