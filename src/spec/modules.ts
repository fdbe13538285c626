import path from "node:path";
import { cacheFolder } from "../host/cache.js";
import type { Env } from "../host/host.js";
import { library } from "../library.js";

export type Exports = Record<string, unknown>;

/** Loads Hoefiles and plugins, in TypeScript or JavaScript. Their `hoe-ts` is the running copy. */
export class ModuleLoader {
  readonly #env: Env;
  #jiti: Promise<import("jiti").Jiti> | undefined;

  constructor(env: Env) {
    this.#env = env;
  }

  /** Runs a module afresh. Node would keep an ES module for good, and could not give it the running hoe-ts. */
  async load(file: string, source: string): Promise<Exports> {
    const jiti = await this.#start();
    return (await jiti.evalModule(source, { filename: file, async: true, forceTranspile: true })) as Exports;
  }

  /** The entry file of the package in `folder`. */
  async entryOf(folder: string, name: string): Promise<string> {
    const { fileURLToPath, pathToFileURL } = await import("node:url");
    const parentURL = pathToFileURL(path.join(folder.slice(0, folder.lastIndexOf("node_modules")), "index.js"));
    return fileURLToPath((await this.#start()).esmResolve(name, { parentURL }));
  }

  #start(): Promise<import("jiti").Jiti> {
    return (this.#jiti ??= import("../index.js").then((api) =>
      library("jiti").createJiti(import.meta.url, {
        fsCache: cacheFolder(this.#env),
        moduleCache: false,
        virtualModules: { "hoe-ts": { ...api } },
      }),
    ));
  }
}
