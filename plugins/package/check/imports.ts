import fs from "node:fs";
import { isBuiltin } from "node:module";
import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { readText } from "hoe-ts";
import { bundledNames } from "../bundle.js";
import { inPackage, isUsual, resolveLegacy, starIn, type Target, targetsOf } from "../targets.js";
import { buildsOnInstall, type Unpacked } from "../unpacked.js";
import { entryFiles } from "./entry-points.js";
import { findImports, type Import } from "./find-imports.js";
import { type Finding, finding } from "./findings.js";
import { HOST_REMEDY, isNamedFor } from "./hosts.js";

const MAX_SOURCE_MB = 16;
/** Modules that the program which runs the code supplies. */
const HOSTED = new Set(["pnpapi", "bun", "vscode", "electron", "atom"]);
const CODE_ENDINGS = [".js", ".json", ".node", ".mjs", ".cjs", ".jsx", ".ts", ".tsx"];

/** The package that a bare specifier names. A URL, or a framework's `$app/x`, names none. */
const packageOf = (specifier: string): string | undefined => /^(?:@[\w.~-]+\/)?\w[\w.~-]*(?=\/|$)/.exec(specifier)?.[0];

class Walk {
  readonly findings: Finding[] = [];
  /** The findings about each package that is imported and not declared. */
  readonly undeclared = new Map<string, Finding[]>();
  readonly #it: Unpacked;
  readonly #targets: Target[];
  readonly #declared: Set<string>;

  constructor(unpacked: Unpacked) {
    const { pkg, files } = (this.#it = unpacked);
    this.#targets = targetsOf(pkg, files);
    const { dependencies, optionalDependencies, peerDependencies } = pkg;
    const peers = { ...peerDependencies, ...(pkg.peerDependenciesMeta as object | undefined) };
    this.#declared = new Set([
      pkg.name,
      ...bundledNames(pkg),
      ...Object.keys({ ...dependencies, ...optionalDependencies, ...peers }),
    ]);
  }

  /** The shipped files that a file imports. What is wrong with its imports is added to the findings. */
  follow(file: string): string[] {
    // What a guarded import reaches is not followed: a failure there is caught as well.
    return this.#importsOf(file)
      .filter((each) => !each.isGuarded)
      .flatMap((each) => {
        if (/^\.\.?(?:\/|$)/.test(each.specifier)) return this.#relative(file, each);
        return each.specifier.startsWith("#") ? this.#mapped(file, each) : this.#bare(file, each);
      });
  }

  #importsOf(file: string): Import[] {
    const where = path.join(this.#it.folder, file);
    if (!/\.[cm]?[jt]sx?$|(?:^|\/)[^./]+$/.test(file)) return [];
    const skip = (why: string): Import[] => (
      this.findings.push(finding("import-unchecked", file, why, { level: "warning" })),
      []
    );
    if (fs.statSync(where).size > MAX_SOURCE_MB * 2 ** 20)
      return skip(`This is over ${MAX_SOURCE_MB} MB, so its imports were not followed.`);
    const source = readText(where) ?? "";
    if (path.extname(file) === "" && !/^#!.*node/.test(source.slice(0, 200))) return [];
    try {
      return findImports(source, file);
    } catch (error) {
      const { message, loc } = error as Error & { loc?: { line: number } };
      // TypeScript's syntax moves faster than any other parser's.
      if (!loc || /\.[cm]?tsx?$/.test(file))
        return skip(`This could not be parsed, so its imports were not followed: ${message}`);
      this.findings.push(finding("syntax-error", file, message.replace(/ \(\d+:\d+\)$/, ""), { line: loc.line }));
      return [];
    }
  }

  #relative(file: string, { specifier, line, isType }: Import): string[] {
    const { files } = this.#it;
    const target = path.posix.join(path.posix.dirname(file), specifier.replace(/[?#].*/, ""));
    const stem = target.replace(/\.[cm]?[jt]sx?$/, "");
    const typed =
      isType || /\.[cm]?tsx?$/.test(file)
        ? resolveLegacy(isType ? stem : target, files, [".d.ts", ".d.mts", ".d.cts", ".ts", ".mts", ".cts", ".tsx"])
        : undefined;
    const found =
      typed ??
      resolveLegacy(target, files, CODE_ENDINGS) ??
      resolveLegacy(safelyDecoded(target), files, []) ??
      (/\.[cm]?tsx?$/.test(file) ? resolveLegacy(stem, files, [".ts", ".tsx", ".d.ts"]) : undefined);
    if (found) return [found];
    if (files.has(inPackage(`${target}/package.json`))) return [];
    // An install script builds or fetches an addon.
    const isBuilt = buildsOnInstall(this.#it) && /\.node$|(?:^|\/)build\/(?:Release|Debug)\//.test(target);
    if (!isBuilt)
      this.findings.push(finding("import-missing", file, `This imports ${specifier}, which does not ship.`, { line }));
    return [];
  }

  #mapped(file: string, { specifier, line }: Import): string[] {
    const isFor = (key: string): boolean =>
      key === specifier || (key.includes("*") && starIn(key, specifier) !== undefined);
    const key = Object.keys(this.#it.pkg.imports ?? {})
      .filter(isFor)
      .sort((one, other) => other.length - one.length)[0];
    const missing = (why: string): string[] => (
      this.findings.push(finding("import-missing", file, `This imports ${specifier}, ${why}.`, { line })),
      []
    );
    // A folder's own package.json may map it.
    if (key === undefined)
      return this.#it.files.has(`${path.posix.dirname(file)}/package.json`)
        ? []
        : missing("which imports in package.json does not map");
    return this.#targets
      .filter((target) => target.key === key && isUsual(target) && target.files.length > 0)
      .flatMap(({ target }) => {
        const wanted = inPackage(target.replaceAll("*", () => starIn(key, specifier) ?? ""));
        return this.#it.files.has(wanted) ? [wanted] : missing(`but ${wanted} does not ship`);
      });
  }

  #bare(file: string, { specifier, line, isType }: Import): string[] {
    const { pkg, files } = this.#it;
    const name = packageOf(specifier);
    if (specifier.startsWith("/"))
      this.findings.push(finding("import-missing", file, `This imports ${specifier}, an absolute path.`, { line }));
    if (name === undefined || isBuiltin(specifier) || this.#declared.has(name) || HOSTED.has(name)) return [];
    if (isType && this.#declared.has(`@types/${name.replace("@", "").replace("/", "__")}`)) return [];
    const folders = file.split("/").map((_, depth, parts) => parts.slice(0, depth).join("/"));
    if (
      folders.some(
        (folder) =>
          resolveLegacy(`${folder}/node_modules/${name}`, files) ??
          files.has(inPackage(`${folder}/node_modules/${name}/package.json`)),
      )
    )
      return [];
    const what = pkg.devDependencies?.[name] ? "only a development dependency" : "not a declared dependency";
    const level = isType ? "warning" : "error";
    const found = finding("import-undeclared", file, `This imports ${name}, which is ${what}.`, { line, level });
    this.findings.push(found);
    this.undeclared.set(name, [...(this.undeclared.get(name) ?? []), found]);
    return [];
  }
}

function safelyDecoded(url: string): string {
  try {
    return decodeURIComponent(url);
  } catch {
    return url;
  }
}

/** An undeclared package is only a warning in a file that no entry point reaches but subpaths which are named for it. */
function excuseHosts(unpacked: Unpacked, walk: Walk, imported: Map<string, string[]>): void {
  const subpaths = new Map<string, string[]>();
  for (const { field, key = "", files } of targetsOf(unpacked.pkg, unpacked.files))
    for (const file of files)
      subpaths.set(file, [...(subpaths.get(file) ?? []), field.startsWith("exports") ? key : ""]);
  for (const [name, findings] of walk.undeclared) {
    const isHosts = (file: string): boolean => subpaths.get(file)?.every((key) => isNamedFor(key, name)) ?? false;
    const byOthers = new Set(entryFiles(unpacked).filter((file) => !isHosts(file)));
    for (const file of byOthers) for (const next of imported.get(file) ?? []) byOthers.add(next);
    for (const each of findings.filter(({ file }) => !byOthers.has(file)))
      Object.assign(each, { level: "warning", remedy: HOST_REMEDY });
  }
}

/** Follows imports from the entry points down. */
export async function checkImports(unpacked: Unpacked, signal: AbortSignal): Promise<Finding[]> {
  const walk = new Walk(unpacked);
  const reached = new Set(entryFiles(unpacked));
  const imported = new Map<string, string[]>();
  for (const file of reached) {
    imported.set(file, walk.follow(file));
    for (const next of imported.get(file) ?? []) reached.add(next);
    if (imported.size % 64 === 0) await nextTurn(undefined, { signal });
  }
  if (walk.undeclared.size > 0) excuseHosts(unpacked, walk, imported);
  return walk.findings;
}
