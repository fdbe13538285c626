import fs from "node:fs";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import { codeOf, HoeError, messageOf } from "../errors.js";
import { isRecord } from "../host/json.js";
import type { Spec } from "../spec/types.js";
import type { ShOptions, TaskContext } from "../tasks/context-types.js";
import { loadNpmConfig, type NpmConfig } from "./config.js";
import { type Packument, packumentOf, pickVersion, type PublishedVersion } from "./packument.js";
import { jsonIn, type NpmResult, npmResultOf } from "./result.js";

/** The registry that the project publishes to, reached with the project's own npm settings. */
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
  /** All of a package's versions: none, if the registry does not know it. Throws if the registry cannot tell. */
  packument(name: string): Promise<Packument>;
  /** `unknown`: there is a login, and the registry does not say whether it is good. */
  login(): Promise<"good" | "none" | "refused" | "unknown">;
}

export interface Route {
  /** As `--registry` gives it. */
  registry?: string;
  /** A package's name. For that one, `registry` holds even against a scope's own registry. */
  pinnedFor?: string;
}

type Context = Pick<TaskContext, "sh" | "spec"> & Partial<Pick<TaskContext, "env" | "signal">>;

/** Nothing is cached, since a release must see what was published a moment ago. */
const LOOKUP = { cache: undefined, offline: false, timeout: 120_000, retry: { retries: 1, minTimeout: 500 } };

/** Only a publish reads `publishConfig`. A look-up has to be told, by flags. */
function flagsFor(spec: Spec, { registry, pinnedFor }: Route): string[] {
  const [name, isPinned] = [pinnedFor ?? spec.name, pinnedFor !== undefined];
  const { publishConfig } = spec.specExtras.publishConfig === undefined ? spec.workingPackageJson : spec.packageJson();
  const scopeKey = name.startsWith("@") ? `${name.split("/")[0]}:registry` : undefined;
  const settings = {
    registry: registry ?? publishConfig?.registry,
    ...(scopeKey && { [scopeKey]: isPinned ? registry : publishConfig?.[scopeKey] }),
    // With `scope` set, npm sends even an unscoped package to that scope's registry.
    ...(isPinned && { scope: "" }),
    // In a member's folder npm would act on the workspace, and some commands refuse to.
    ...(spec.workspace && { workspaces: "false" }),
  };
  return Object.entries(settings).flatMap(([key, value]) => (typeof value === "string" ? [`--${key}=${value}`] : []));
}

/** Each connection reads the settings once, when it first needs them. */
export function connectRegistry(context: Context, route: Route = {}): RegistryConnection {
  const { spec, signal } = context;
  const flags = flagsFor(spec, route);
  // npm reads only one of a workspace's .npmrc files.
  const folder = fs.existsSync(path.join(spec.root, ".npmrc")) ? spec.root : (spec.workspace?.root ?? spec.root);
  let loading: Promise<NpmConfig> | undefined;
  const config = (): Promise<NpmConfig> => (loading ??= loadNpmConfig(folder, flags, context.env ?? spec.env));
  const prepare = async (name: string): Promise<[typeof import("npm-registry-fetch").default, object]> => [
    (await import("npm-registry-fetch")).default,
    { ...(await config()).options, ...LOOKUP, userAgent: "hoe-ts", spec: name, signal },
  ];
  const failure = (what: string, cause: unknown): HoeError => {
    signal?.throwIfAborted();
    return new HoeError(`${what}: ${messageOf(cause)}`, { cause });
  };

  const registry: RegistryConnection = {
    config,
    async npm(args, options = {}) {
      // Under `npm run -s`, or with colours forced, npm would hide or dress up its error.
      const plain = options.capture === false ? [] : ["--loglevel=error", "--color=false"];
      const how = { cwd: folder, capture: true, allowFailure: true, ...options };
      return npmResultOf(await context.sh("npm", [...args, ...flags, ...plain, "--update-notifier=false"], how));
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
      const { token, username, certfile } = (await config()).credentialsFor(await registry.url());
      if (username) return "good";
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
        return packumentOf(await fetch.json(name.replace("/", "%2f"), options));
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
      const found = await registry.view(name, version);
      const [fetch, options] = await prepare(name);
      try {
        if (!found?.dist.tarball) throw new HoeError("the registry does not show that version.");
        // A mirror may repeat the default registry's addresses, which npm then takes to mean the mirror.
        const address = found.dist.tarball.replace((await config()).defaultRegistry, "/");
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
