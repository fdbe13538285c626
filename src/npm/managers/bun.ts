import path from "node:path";
import { parseEnv } from "node:util";
import { HoeError } from "../../errors.js";
import { type Env, homeOf } from "../../host/host.js";
import { recordOf } from "../../host/json.js";
import { readText } from "../../host/text.js";
import { library } from "../../library.js";
import { addressOf, keysOf, loginKeys, textOf } from "./keys.js";
import type { Manager, ManagerSettings, NpmKeys, Place } from "./manager.js";

function readInstall(file: string): Record<string, unknown> {
  const text = readText(file);
  try {
    return recordOf(text && library("smol-toml").parse(text).install);
  } catch (error) {
    // The library's message quotes the lines around, which may hold a token.
    throw new HoeError(`${file}:${(error as { line?: number }).line ?? 1}: not valid TOML. Mend that line.`);
  }
}

/** A registry is an address, or a table with `url` and a login. Any value may be `$NAME`. */
function keysFor(key: string, entry: unknown, env: Env, { defaultRegistry }: Place): NpmKeys {
  const table = typeof entry === "string" ? { url: entry } : recordOf(entry);
  const valueOf = (name: string): string | undefined =>
    textOf(table[name])?.replace(
      /^\$\{?(\w+)\}?$/,
      (whole, variable: string) => env[variable] ?? (name === "url" ? whole : ""),
    );
  const written = addressOf(valueOf("url"), env, "bunfig.toml");
  const url = new URL(written ?? defaultRegistry);
  const user = valueOf("username") || decodeURIComponent(url.username);
  const password = valueOf("password") || decodeURIComponent(url.password);
  Object.assign(url, { username: "", password: "" });
  // An address with a password and no user holds a token.
  const login = { token: valueOf("token") || (user ? undefined : password), basic: user && `${user}:${password}` };
  return { ...(written && { [key]: url.href }), ...loginKeys(url.href, login) };
}

function settings(place: Place): ManagerSettings {
  const { top, env: given, defaultRegistry } = place;
  const dotEnv = [".env", ".env.local"].map((name) => parseEnv(readText(path.join(top, name)) ?? ""));
  const env = Object.assign({}, ...dotEnv, given) as Env;
  const first: NpmKeys = {};
  for (const file of [path.join(env.XDG_CONFIG_HOME || homeOf(env), ".bunfig.toml"), path.join(top, "bunfig.toml")]) {
    const { registry, scopes } = readInstall(file);
    Object.assign(first, keysFor("registry", registry, env, place));
    for (const [name, entry] of Object.entries(recordOf(scopes)))
      Object.assign(first, keysFor(`@${name.replace(/^@/, "")}:registry`, entry, env, place));
  }
  const stated = given.BUN_CONFIG_REGISTRY || given.NPM_CONFIG_REGISTRY || given.npm_config_registry;
  Object.assign(first, keysOf({ registry: addressOf(stated, env, "BUN_CONFIG_REGISTRY") }));
  const token = env.BUN_CONFIG_TOKEN || env.NPM_CONFIG_TOKEN;
  return { first: { ...first, ...loginKeys(first.registry ?? defaultRegistry, { token }) } };
}

export const bun: Manager = {
  name: "bun",
  frozenInstall: ["install", "--frozen-lockfile"],
  add: (_, isDev) => ["add", ...(isDev ? ["--dev"] : [])],
  packInto: (folder) => ["pm", "pack", "--ignore-scripts", "--destination", folder],
  appliesPublishConfig: false,
  runsPrepublish: false,
  passesSettings: () => false,
  scriptsOn: {},
  settings,
};
