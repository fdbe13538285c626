import path from "node:path";
import type { PackageJson } from "hoe-ts";

/** A file that package.json points at. */
export interface Target {
  /** Where in package.json, as in `exports["."].import`. */
  field: string;
  /** As written. */
  target: string;
  /** The key under `exports` or `imports`. */
  key?: string;
  conditions: string[];
  /** The shipped files that it stands for. */
  files: string[];
  /** It is `main`, beside `exports`. Node and today's tools do not look there, so many packages have a stale one. */
  isOverruled?: boolean;
}

/** Conditions that Node, bundlers, frameworks or TypeScript set by themselves. Others, such as `source`, serve the author's own tools. */
const USUAL =
  /^(?:import|require|default|node|node-addons|module-sync|module|browser|types(?:@.*)?|deno|bun|worker|workerd|edge-light|react-native|react-server|svelte|solid|production)$/;

export const isUsual = ({ conditions }: Target): boolean => conditions.every((condition) => USUAL.test(condition));

/** Whether a target's absence would break the package for its users. Types for `#imports` serve only its author. */
export function isEssential(target: Target): boolean {
  return (
    isUsual(target) &&
    !(
      target.field.startsWith("imports") &&
      (target.conditions.includes("types") || /\.d\.[cm]?ts$/.test(target.target))
    )
  );
}

export function inPackage(target: string): string {
  const bare = target.startsWith("./") ? target.slice(2) : target;
  // A package may have thousands of targets, nearly all of them plain.
  return /^[./]|\/[./]|\\|\/$|^$/.test(bare)
    ? path.posix.normalize(target.replaceAll("\\", "/")).replace(/^\/|\/$/g, "")
    : bare;
}

/** The bins by command name, from `bin` or from `directories.bin`. */
export function binsOf(pkg: PackageJson, files: Iterable<string>): [string, string][] {
  if (typeof pkg.bin === "string") return [[pkg.name?.split("/").at(-1) ?? "", pkg.bin]];
  const folder = (pkg.directories as { bin?: unknown } | undefined)?.bin;
  if (pkg.bin || typeof folder !== "string")
    return Object.entries(pkg.bin ?? {}).filter(([, file]) => typeof file === "string");
  return [...files]
    .filter((file) => file.startsWith(`${inPackage(folder)}/`))
    .map((file) => [path.posix.basename(file), file]);
}

/** The file that `require` would find for a path with no extension, or for a folder. */
export function resolveLegacy(
  target: string,
  files: Set<string>,
  endings = [".js", ".json", ".node"],
): string | undefined {
  const base = inPackage(target);
  const index = base === "." || base === "" ? "index" : `${base}/index`;
  const candidates = [base, ...endings.map((ending) => base + ending), ...endings.map((ending) => index + ending)];
  return candidates.find((file) => files.has(file));
}

/** What the `*` of a pattern stands for in `text`, if it matches. Every `*` stands for the same. */
export function starIn(pattern: string, text: string): string | undefined {
  const parts = pattern.split("*");
  const length = (text.length - parts.join("").length) / (parts.length - 1);
  const star = text.slice(parts[0]?.length, (parts[0]?.length ?? 0) + length);
  return length > 0 && parts.join(star) === text ? star : undefined;
}

/** A target of `exports`, and an ES module's import, are URLs. */
export function safelyDecoded(url: string): string {
  try {
    return decodeURIComponent(url);
  } catch {
    return url;
  }
}

function matching(target: string, files: Set<string>): string[] {
  const base = inPackage(target);
  if (target.includes("*")) return [...files].filter((file) => starIn(base, file) !== undefined);
  if (target.endsWith("/")) return [...files].filter((file) => base === "." || file.startsWith(`${base}/`));
  return files.has(base) ? [base] : [];
}

function mapped(
  value: unknown,
  field: string,
  key: string | undefined,
  conditions: string[],
  files: Set<string>,
): Target[] {
  if (typeof value === "string") {
    // `imports` may map to another package.
    const isPackage = field.startsWith("imports") && !value.startsWith(".");
    return isPackage ? [] : [{ field, key, conditions, target: value, files: matching(safelyDecoded(value), files) }];
  }
  if (Array.isArray(value)) {
    // Node takes the first item that applies, whether or not its file exists. It goes on only if no condition matches.
    const items = value.map((item) => mapped(item, field, key, conditions, files));
    const has = (targets: Target[], last: string | undefined): boolean =>
      targets.some(
        (each) =>
          each.conditions
            .slice(conditions.length)
            .filter((name) => name !== "default")
            .join() === last,
      );
    const final = items.findIndex((targets) => has(targets, "") || (has(targets, "import") && has(targets, "require")));
    return items.slice(0, final < 0 ? undefined : final + 1).flat();
  }
  return Object.entries(value ?? {}).flatMap(([name, inner]) =>
    /^[.#]/.test(name)
      ? mapped(inner, `${field}["${name}"]`, name, [], files)
      : mapped(inner, `${field}.${name}`, key, [...conditions, name], files),
  );
}

/** Where `typesVersions` sends TypeScript when it looks for a file. */
function redirectsOf(pkg: PackageJson, file: string): string[] {
  const maps = Object.values(pkg.typesVersions ?? {}) as Record<string, string[]>[];
  return maps
    .flatMap((map) => Object.entries(map ?? {}))
    .flatMap(([pattern, paths]) => {
      const star = pattern === file ? "" : starIn(pattern, file);
      return star === undefined ? [] : [paths].flat().map((each) => String(each).replace("*", star));
    });
}

/** Every target of `main`, `types`, `bin`, `exports` and `imports`. */
export function targetsOf(pkg: PackageJson, files: Set<string>): Target[] {
  const single = (
    field: string,
    target: unknown,
    find: (target: string) => string | undefined,
    conditions: string[] = [],
  ): Target[] =>
    typeof target === "string" && target !== ""
      ? [{ field, target, conditions, files: [find(target) ?? []].flat() }]
      : [];
  const declaration = (target: string): string | undefined =>
    [target, target.replace(/\.js$/, ""), ...redirectsOf(pkg, inPackage(target))]
      .map((each) => resolveLegacy(each, files, [".d.ts", ".ts"]))
      .find(Boolean);
  const main = single("main", pkg.main, (target) => resolveLegacy(target, files));
  return [
    ...main.map((target) => ({ ...target, isOverruled: Boolean(pkg.exports) })),
    ...["types", "typings"].flatMap((field) => single(field, pkg[field], declaration, ["types"])),
    ...binsOf(pkg, files).flatMap(([name, file]) =>
      single(`bin.${name}`, file, (target) => matching(target, files)[0]),
    ),
    ...mapped(pkg.exports, "exports", ".", [], files),
    ...mapped(pkg.imports, "imports", undefined, [], files),
  ];
}
