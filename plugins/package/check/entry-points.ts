import { inPackage, isUsual, resolveLegacy, starIn, type Target, targetsOf } from "../targets.js";
import type { Unpacked } from "../unpacked.js";

/** One way in which a user loads the package. */
export interface EntryPoint {
  specifier: string;
  by: "import" | "require";
  file: string;
  isByPattern?: boolean;
}

/** A pattern can stand for thousands of files. All have their imports followed; this many are also loaded. */
const LOADED_PER_PATTERN = 25;

/** `"./*": "./*"` only lays files open, as a package without `exports` does. It does not offer each as a module. */
const isCatchAll = ({ target }: Target): boolean => /[*/]$/.test(target);

/** Tests that happen to match a pattern are not on offer either. */
const offeredBy = ({ target, files }: Target): string[] =>
  target.includes("*") ? files.filter((file) => !/\.(?:test|spec)\.|(?:^|\/)__tests__\//.test(file)) : files;

/** The files that a user's code, tools or shell can start from. */
export function entryFiles({ pkg, files }: Unpacked): string[] {
  const targets = targetsOf(pkg, files).filter(
    (target) => !target.field.startsWith("imports") && isUsual(target) && !isCatchAll(target),
  );
  const implied = [pkg.main || pkg.exports ? undefined : "index.js", pkg.module, pkg.browser].filter(
    (file) => typeof file === "string",
  );
  return [...new Set([...targets.flatMap(offeredBy), ...implied.flatMap((file) => resolveLegacy(file, files) ?? [])])];
}

/** What Node can load, and how the package offers it. */
export function entryPoints({ pkg, files }: Unpacked): EntryPoint[] {
  const isModule = (file: string): boolean =>
    /\.m[jt]s$/.test(file) || (pkg.type === "module" && !/\.c[jt]s$/.test(file));
  const isCode = (file: string): boolean => /\.(?:[cm]?[jt]s|node)$/.test(file) && !/\.d\.[cm]?ts$/.test(file);
  if (pkg.exports === undefined || pkg.exports === null) {
    const file = resolveLegacy(pkg.main || "index.js", files);
    return file && isCode(file) ? [{ specifier: pkg.name, by: isModule(file) ? "import" : "require", file }] : [];
  }
  const byKey = new Map<string, Target[]>();
  for (const target of targetsOf(pkg, files).filter(({ field }) => field.startsWith("exports"))) {
    byKey.set(target.key ?? ".", [...(byKey.get(target.key ?? ".") ?? []), target]);
  }
  return [...byKey].flatMap(([key, targets]) =>
    (["import", "require"] as const).flatMap((by) => {
      const active = [by, "node", "node-addons", "module-sync", "default"];
      const target = targets.find(({ conditions }) => conditions.every((condition) => active.includes(condition)));
      if (!target || isCatchAll(target)) return [];
      const offered = offeredBy(target).filter(
        (file) => isCode(file) && (by === "import" || target.conditions.includes(by) || !isModule(file)),
      );
      return offered.slice(0, LOADED_PER_PATTERN).map((file) => {
        const subpath = key.replace("*", () => starIn(inPackage(target.target), file) ?? "");
        return { specifier: pkg.name + subpath.slice(1), by, file, isByPattern: key.includes("*") };
      });
    }),
  );
}
