import path from "node:path";
import { HoeError, messageOf } from "../errors.js";
import { findNpmScript } from "../host/command.js";
import { stampOf } from "../host/files.js";
import { type Env, keepingVariables, ownPath } from "../host/host.js";
import { library } from "../library.js";
import { keysOf, loginPrefix } from "./managers/keys.js";
import type { ManagerSettings, NpmKeys } from "./managers/manager.js";

/** npm's settings, as an npm that was started in one folder would see them, with a package manager's own laid in. */
export interface NpmConfig {
  get(key: string): unknown;
  /** Whether anything sets a key. */
  isSet(key: string): boolean;
  /** The login for a registry's address. */
  credentialsFor(url: string): { token?: string; username?: string; auth?: string; certfile?: string };
  /** The settings in the form that npm's libraries take. They hold the logins. */
  options(): Record<string, unknown>;
  /** The environment that npm gives its scripts. */
  env: Env;
  /** What the project's `.npmrc` says. */
  project: Record<string, unknown>;
  /** Those of the package manager's settings that count. A real npm has to be told them. */
  overlay: NpmKeys;
  /** Whether a real npm would find all of this by itself. */
  isOnDisk: boolean;
  /** Whether the files that it was read from are still as they were. */
  isCurrent(): boolean;
}

/** Settings that npm does not read in the folder. */
interface Layers {
  manager?: ManagerSettings;
  /** They count as the project's own, where its `.npmrc` is silent. */
  inherited?: Record<string, unknown>;
}

/** The registry that npm uses when nothing names one. */
export function defaultRegistry(): string {
  return String(library("@npmcli/config/lib/definitions/index.js").definitions.registry?.default);
}

/** For each rank of a package manager's settings, the sources of npm's that beat it. */
const BEATEN_BY = {
  last: ["cli", "env", "project", "user", "global"],
  afterProject: ["cli", "env", "project"],
  first: ["cli"],
};

const LOGIN_KEYS = ["_authToken", "_auth", "username", "_password"];

/** For a registry that has no login of its own: that of the nearest path above it, under the registry's keys. */
function inheritedLogin(url: string, get: (key: string) => unknown): NpmKeys {
  const own = URL.canParse(url) ? loginPrefix(url) : "";
  for (let prefix = own; /^\/\/[^/]+\//.test(prefix); prefix = prefix.replace(/[^/]*\/:$/, ":")) {
    const login = keysOf(Object.fromEntries(LOGIN_KEYS.map((key) => [own + key, get(prefix + key)])));
    if (Object.keys(login).length > 0) return prefix === own ? {} : login;
  }
  return {};
}

/** Reads flags, the environment and every `.npmrc` with npm's own library. Starting npm would take 300 ms. */
export async function loadNpmConfig(
  folder: string,
  flags: string[],
  given: Env,
  { manager = {}, inherited = {} }: Layers = {},
): Promise<NpmConfig> {
  const { default: Config } = await import("@npmcli/config");
  const { definitions, flatten, shorthands } = library("@npmcli/config/lib/definitions/index.js");
  const script = findNpmScript(given);
  const env = { ...given };
  const config = new Config({
    // For the `npmrc` that an installer may have put beside npm.
    npmPath: script ? path.join(script, "..", "..") : ownPath(),
    definitions,
    shorthands,
    flatten: (settings: object, flat: object) =>
      keepingVariables(["NODE_ENV", "npm_config_user_agent"], () => flatten(settings, flat)),
    argv: ["node", "npm", ...flags],
    env,
    cwd: folder,
  });
  try {
    await config.load();
  } catch (cause) {
    throw new HoeError(`npm's settings could not be read: ${messageOf(cause)}. Check your .npmrc files.`, { cause });
  }
  const files = [path.join(folder, ".npmrc"), ...config.sources.keys()].filter((source) => path.isAbsolute(source));
  const stamps = files.map(stampOf).join();
  const own = config.data.get("project")?.data ?? {};
  const added = Object.entries(inherited).filter(([key]) => !Object.hasOwn(own, key));
  for (const [key, value] of added) config.set(key, value, "project");
  const overlay: NpmKeys = {};
  for (const rank of ["last", "afterProject", "first"] as const)
    for (const [key, value] of Object.entries(manager[rank] ?? {}))
      if (!BEATEN_BY[rank].includes(config.find(key) ?? "")) overlay[key] = value;
  for (const [key, value] of Object.entries(overlay)) config.set(key, value, "cli");
  // The other managers send a login to every path below its own, and npm publish only to that very one.
  for (const key in manager.first ? config.data.get("cli")?.data : {}) {
    const login = /^(?:@.*:)?registry$/.test(key)
      ? inheritedLogin(String(config.get(key)), (name) => config.get(name))
      : {};
    for (const [name, value] of Object.entries(login)) {
      overlay[name] = value;
      config.set(name, value, "cli");
    }
  }
  return {
    get: (key) => config.get(key),
    isSet: (key) => (config.find(key) ?? "default") !== "default",
    credentialsFor: (url) => config.getCredentialsByURI(url),
    options: () => config.flat,
    env,
    project: { ...config.data.get("project")?.data },
    overlay,
    isOnDisk: added.length === 0 && Object.keys(overlay).length === 0,
    isCurrent: () => files.map(stampOf).join() === stamps,
  };
}
