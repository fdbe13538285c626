// The TypeScript that hoe ships. A project's own cannot be relied on: version 7 has no such API.
import { createRequire } from "node:module";
import path from "node:path";
import type TypeScript from "typescript";
import type { Installation } from "./installation.js";

export type TypeScriptApi = typeof TypeScript;

/** It takes a third of a second, so only a package with types pays for it. */
export const loadTypeScript = (): TypeScriptApi => createRequire(import.meta.url)("typescript") as TypeScriptApi;

/** `import` and `require` are node16's two. `legacy` does not read `exports`. */
export type Way = "import" | "require" | "bundler" | "legacy";

/** Finds declarations as a user's compiler does. It sees nothing outside the project that the package is installed in. */
export class Resolver {
  readonly ts: TypeScriptApi;
  readonly #folder: string;
  readonly #host: TypeScript.ModuleResolutionHost;
  readonly #caches = new Map<Way, [TypeScript.CompilerOptions, TypeScript.ModuleResolutionCache]>();
  readonly #parsed = new Map<string, TypeScript.SourceFile>();

  constructor(ts: TypeScriptApi, { folder }: Pick<Installation, "folder">) {
    const isInside = (file: string): boolean => !path.relative(folder, file).startsWith("..");
    this.ts = ts;
    this.#folder = folder;
    this.#host = {
      fileExists: (file) => isInside(file) && ts.sys.fileExists(file),
      readFile: (file) => ts.sys.readFile(file),
    };
  }

  #settingsFor(way: Way): [TypeScript.CompilerOptions, TypeScript.ModuleResolutionCache] {
    const { ts } = this;
    const { Node16, Bundler, Node10 } = ts.ModuleResolutionKind;
    const moduleResolution = way === "bundler" ? Bundler : way === "legacy" ? Node10 : Node16;
    const options = {
      moduleResolution,
      module: moduleResolution === Node16 ? ts.ModuleKind.Node16 : ts.ModuleKind.ESNext,
      resolveJsonModule: true,
    };
    const settings = this.#caches.get(way) ?? [
      options,
      ts.createModuleResolutionCache(this.#folder, (name) => name, options),
    ];
    this.#caches.set(way, settings);
    return settings;
  }

  /** The file that an import leads to, be it JavaScript. `from` defaults to a file of the user's. */
  resolveAny(specifier: string, way: Way, from = path.join(this.#folder, "user.ts")): string | undefined {
    const { ts } = this;
    const [options, cache] = this.#settingsFor(way);
    const mode = way === "legacy" ? undefined : way === "require" ? ts.ModuleKind.CommonJS : ts.ModuleKind.ESNext;
    const found = ts.resolveModuleName(specifier, from, options, this.#host, cache, undefined, mode).resolvedModule;
    return found && path.resolve(found.resolvedFileName);
  }

  /** The declarations that a user's import leads to. */
  resolve(specifier: string, way: Way): string | undefined {
    const file = this.resolveAny(specifier, way);
    return file && /\.[cm]?tsx?$/.test(file) ? file : undefined;
  }

  /** Whether node16 takes a file for an ES module. */
  isModule(file: string): boolean {
    const [options, cache] = this.#settingsFor("import");
    return (
      this.ts.getImpliedNodeFormatForFile(file, cache.getPackageJsonInfoCache(), this.#host, options) ===
      this.ts.ModuleKind.ESNext
    );
  }

  parse(file: string): TypeScript.SourceFile {
    const { ts } = this;
    const options = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
    const parsed = this.#parsed.get(file) ?? ts.createSourceFile(file, ts.sys.readFile(file) ?? "", options);
    this.#parsed.set(file, parsed);
    return parsed;
  }
}
