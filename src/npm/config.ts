import path from "node:path";
import { HoeError, messageOf } from "../errors.js";
import { findNpmScript } from "../host/command.js";
import { type Env, keepingVariables, ownPath } from "../host/host.js";

/** npm's settings, as an npm that was started in one folder would see them. */
export interface NpmConfig {
  get(key: string): unknown;
  /** The login for a registry's address. */
  credentialsFor(url: string): { token?: string; username?: string; certfile?: string };
  /** The settings in the form that npm's libraries take. They hold the logins. */
  options: Record<string, unknown>;
  /** The registry that npm uses when nothing names one. */
  defaultRegistry: string;
}

/** Reads flags, the environment and every `.npmrc` with npm's own library. Starting npm would take 300 ms. */
export async function loadNpmConfig(folder: string, flags: string[], env: Env): Promise<NpmConfig> {
  const { default: Config } = await import("@npmcli/config");
  const { definitions, flatten, shorthands } = await import("@npmcli/config/lib/definitions/index.js");
  const script = findNpmScript(env);
  const config = new Config({
    // For the `npmrc` that an installer may have put beside npm.
    npmPath: script ? path.join(script, "..", "..") : ownPath(),
    definitions,
    shorthands,
    flatten: (settings: object, flat: object) =>
      keepingVariables(["NODE_ENV", "npm_config_user_agent"], () => flatten(settings, flat)),
    argv: ["node", "npm", ...flags],
    env: { ...env },
    cwd: folder,
  });
  try {
    await config.load();
    return {
      get: (key) => config.get(key),
      credentialsFor: (url) => config.getCredentialsByURI(url),
      options: config.flat,
      defaultRegistry: String(definitions.registry?.default),
    };
  } catch (cause) {
    throw new HoeError(`npm's settings could not be read: ${messageOf(cause)}. Check your .npmrc files.`, { cause });
  }
}
