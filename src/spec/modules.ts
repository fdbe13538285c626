import path from "node:path";
import { cacheFolder } from "../host/cache.js";
import type { Env } from "../host/host.js";
import { readText } from "../host/text.js";
import { library } from "../library.js";

export type Exports = Record<string, unknown>;

/** Loads Hoefiles and plugins, in TypeScript or JavaScript. Their `hoe-ts` is the running copy. */
export class ModuleLoader {
  readonly #env: Env;
  readonly #loaded = new Map<string, Promise<Exports>>();
  #jiti: Promise<import("jiti").Jiti> | undefined;

  constructor(env: Env) {
    this.#env = env;
  }

  /** Runs a module, once for each loader. Node would keep it for good, and could not give it the running hoe-ts. */
  load(file: string): Promise<Exports> {
    const run = async (): Promise<Exports> =>
      (await (
        await this.#start()
      ).evalModule(readText(file) ?? "", { filename: file, async: true, forceTranspile: true })) as Exports;
    const loading = this.#loaded.get(file) ?? run();
    this.#loaded.set(file, loading);
    return loading;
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
