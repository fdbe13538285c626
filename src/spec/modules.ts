import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Jiti } from "jiti";
import { cacheFolder } from "../host/cache.js";
import { type Env, ownPath } from "../host/host.js";
import { readText } from "../host/text.js";
import { library } from "../library.js";
import { readCompiled, runCompiled, saveCompiled } from "./compiled.js";
import { freshImports } from "./fresh-imports.js";

export type Exports = Record<string, unknown>;

/** Loads Hoefiles and plugins, in TypeScript or JavaScript. Their `hoe-ts` is the running copy. */
export class ModuleLoader {
  /** What the search for plugins has seen on disk, for all the specs that share this loader. */
  readonly memo = new Map<string, unknown>();
  readonly #env: Env;
  readonly #changedRoot: string | undefined;
  readonly #loaded = new Map<string, Promise<Exports>>();
  #jiti: Jiti | undefined;

  /** `changedRoot` is a folder whose files may have changed since this process first imported them. */
  constructor(env: Env, changedRoot?: string) {
    this.#env = env;
    this.#changedRoot = changedRoot;
  }

  /** Runs a module, once for each loader. Node would keep it for good, and could not give it the running hoe-ts. */
  load(file: string): Promise<Exports> {
    const loading = this.#loaded.get(file) ?? this.#run(file);
    this.#loaded.set(file, loading);
    return loading;
  }

  /** The entry file of the package in `folder`. */
  async entryOf(folder: string, name: string): Promise<string> {
    const parentURL = pathToFileURL(path.join(folder.slice(0, folder.lastIndexOf("node_modules")), "index.js"));
    return fileURLToPath((await this.#start()).esmResolve(name, { parentURL }));
  }

  /** Imports a module as a file in `folder` would. */
  async importFrom(folder: string, name: string): Promise<Exports> {
    const jiti = await this.#start();
    return jiti.import(
      fileURLToPath(jiti.esmResolve(name, { parentURL: pathToFileURL(path.join(folder, "index.js")) })),
    );
  }

  async #run(file: string): Promise<Exports> {
    const source = readText(file) ?? "";
    const cache = cacheFolder(this.#env);
    const code = cache && readCompiled(cache, file, source);
    if (code) return runCompiled(file, code, { ...(await import("../index.js")) });
    const jiti = await this.#start();
    const imports = this.#changedRoot === undefined ? undefined : freshImports(jiti, this.#changedRoot);
    const options = { filename: file, async: true, forceTranspile: true, cache: imports };
    const loaded = (await jiti.evalModule(source, options)) as Exports;
    if (cache)
      saveCompiled(
        cache,
        file,
        source,
        jiti.transform({ source, filename: file, ts: /\.[cm]?ts$/.test(file), async: true }),
      );
    return loaded;
  }

  async #start(): Promise<Jiti> {
    const virtualModules = { "hoe-ts": { ...(await import("../index.js")) } };
    const options = { fsCache: cacheFolder(this.#env), moduleCache: false, virtualModules };
    return (this.#jiti ??= library("jiti").createJiti(ownPath("package.json"), options));
  }
}
