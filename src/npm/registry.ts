import fs from "node:fs";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import { codeOf, HoeError, messageOf } from "../errors.js";
import { withTemporaryFolder } from "../host/files.js";
import { isRecord } from "../host/json.js";
import { readText } from "../host/text.js";
import { projectOf } from "../spec/project.js";
import type { ShOptions, TaskContext } from "../tasks/context-types.js";
import { defaultRegistry, type NpmConfig } from "./config.js";
import { withSettingsIn } from "./elsewhere.js";
import { type Packument, packumentOf, pickVersion, type PublishedVersion } from "./packument.js";
import { jsonIn, type NpmResult, npmResultOf } from "./result.js";
import { loadRoute, type Route, type Routed } from "./route.js";

/** The registry that the project publishes to, reached with its own package manager's settings. */
export interface Registry {
  /** Runs npm against it. A failure is returned, not thrown. */
  npm(args: string[], options?: ShOptions): Promise<NpmResult>;
  /** npm's settings, as they are for this project. */
  settings(): Promise<Record<string, unknown>>;
  /** Its address. */
  url(): Promise<string>;
  /** Looks up a version or a dist-tag. Gives `undefined` if there is none, and throws if the registry cannot tell. */
  view(name: string, version?: string): Promise<PublishedVersion | undefined>;
  /** Downloads a version's tarball into an empty folder, and gives its path. */
  download(name: string, version: string, folder: string): Promise<string>;
}

/** What a release needs of a registry besides. */
export interface RegistryConnection extends Registry {
  config(): Promise<NpmConfig>;
  /** Runs npm in a folder outside the project, with the project's settings. They are not left there. */
  npmIn(folder: string, args: string[], options?: ShOptions): Promise<NpmResult>;
  /** All of a package's versions: none, if the registry does not know it. Throws if the registry cannot tell. */
  packument(name: string): Promise<Packument>;
  /** `unknown`: there is a login, and the registry does not say whether it is good. */
  login(): Promise<"good" | "none" | "refused" | "unknown">;
}

type Context = Pick<TaskContext, "sh" | "spec"> & Partial<Pick<TaskContext, "env" | "signal">>;

/** Nothing is cached, since a release must see what was published a moment ago. */
const LOOKUP = { cache: undefined, offline: false, timeout: 120_000, retry: { retries: 1, minTimeout: 500 } };

/** Each connection reads the settings once, when it first needs them. */
export function connectRegistry(context: Context, route: Route = {}): RegistryConnection {
  const { spec, signal } = context;
  const { commonMemo } = projectOf(spec);
  let loading: Promise<Routed> | undefined;
  const routed = (): Promise<Routed> => (loading ??= loadRoute(spec, context.env ?? spec.env, route));
  const config = async (): Promise<NpmConfig> => (await routed()).config;
  const runNpm = async (args: string[], options: ShOptions, first: string[] = []): Promise<NpmResult> => {
    const { folder, flags } = await routed();
    // Under `npm run -s`, or with colours forced, npm would hide or dress up its error.
    const plain = options.capture === false ? [] : ["--loglevel=error", "--color=false"];
    const words = [...first, ...args, ...flags, ...plain, "--update-notifier=false"];
    return npmResultOf(await context.sh("npm", words, { cwd: folder, capture: true, allowFailure: true, ...options }));
  };
  const prepare = async (name: string): Promise<[typeof import("npm-registry-fetch").default, object]> => [
    (await import("npm-registry-fetch")).default,
    { ...(await config()).options(), ...LOOKUP, userAgent: "hoe-ts", spec: name, signal },
  ];
  const distsKey = async (name: string): Promise<string> => {
    const [fetch, options] = await prepare(name);
    return `tarballs of ${name} at ${fetch.pickRegistry(name, options)}`;
  };
  const failure = (what: string, cause: unknown): HoeError => {
    signal?.throwIfAborted();
    return new HoeError(`${what}: ${messageOf(cause)}`, { cause });
  };

  const registry: RegistryConnection = {
    config,
    async npm(args, options = {}) {
      const { config: settings, folder } = await routed();
      // npm refuses every command in a project whose devEngines names another package manager.
      const isUnwelcome = readText(path.join(folder, "package.json"))?.includes('"devEngines"');
      if (options.cwd !== undefined || (settings.isOnDisk && !isUnwelcome)) return runNpm(args, options);
      return withTemporaryFolder((elsewhere) => registry.npmIn(elsewhere, args, options));
    },
    async npmIn(folder, args, options = {}) {
      return withSettingsIn(folder, await config(), (flags, env) =>
        runNpm(args, { ...options, cwd: folder, env: { ...env, ...options.env } }, flags),
      );
    },
    async settings() {
      const { stdout, status, reason } = await registry.npm(["config", "list", "--json"]);
      const all = jsonIn(stdout);
      if (status !== 0 || !isRecord(all)) throw new HoeError(`npm could not show its settings: ${reason}`);
      return all;
    },
    async url() {
      const [fetch, options] = await prepare(spec.name);
      return fetch.pickRegistry(spec.name, options);
    },
    async login() {
      const { token, username, auth, certfile } = (await config()).credentialsFor(await registry.url());
      if (username || auth) return "good";
      if (!token && !certfile) return "none";
      const [fetch, options] = await prepare(spec.name);
      try {
        const reply = await fetch.json("/-/whoami", { ...options, retry: { retries: 0 } });
        return isRecord(reply) && typeof reply.username === "string" ? "good" : "refused";
      } catch (error) {
        // Some registries have no whoami.
        return codeOf(error) === "E401" ? "refused" : "unknown";
      }
    },
    async packument(name) {
      // Anything else would be read as a path or a URL.
      if (!/^(?:@[\w.~-]+\/)?\w[\w.~-]*$/.test(name))
        throw new HoeError(`"${name}" is not a package's name.`, { usage: true });
      const [fetch, options] = await prepare(name);
      try {
        const packument = packumentOf(await fetch.json(name.replace("/", "%2f"), options));
        const dists = Object.entries(packument.versions).map(([version, { dist }]) => [version, dist] as const);
        commonMemo.set(await distsKey(name), new Map(dists));
        return packument;
      } catch (error) {
        if (codeOf(error) === "E404") return packumentOf({});
        throw failure(`The registry could not be asked about ${name}`, error);
      }
    },
    async view(name, version = "latest") {
      if (!/^\w[\w.+-]*$/.test(version))
        throw new HoeError(`"${name}@${version}" is not a package's name and version.`, { usage: true });
      return pickVersion(await registry.packument(name), name, version);
    },
    async download(name, version, into) {
      // A published version keeps its address and its hash, so an earlier answer will do.
      const dist = (
        commonMemo.get(await distsKey(name)) as Map<string, PublishedVersion["dist"] | undefined> | undefined
      )?.get(version);
      const found = dist ? { version, dist } : await registry.view(name, version);
      const [fetch, options] = await prepare(name);
      try {
        if (!found?.dist.tarball) throw new HoeError("the registry does not show that version.");
        // A mirror may repeat the default registry's addresses, which npm then takes to mean the mirror.
        const address = found.dist.tarball.replace(defaultRegistry(), "/");
        const file = path.join(into, `${name.replace("@", "").replace("/", "-")}-${found.version}.tgz`);
        fs.mkdirSync(into, { recursive: true });
        const { body } = await fetch(address, { ...options, integrity: found.dist.integrity });
        await pipeline(body, fs.createWriteStream(file));
        return file;
      } catch (error) {
        throw failure(`${name}@${version} could not be downloaded`, error);
      }
    },
  };
  return registry;
}

/**
 * Opens the registry that `npm publish` would use. npm's order holds: a scope's registry beats `registry`, which beats
 * `publishConfig`, which beats the environment and `.npmrc`.
 */
export function openRegistry(context: Pick<TaskContext, "sh" | "spec">, registry?: string): Registry {
  return connectRegistry(context, { registry });
}
