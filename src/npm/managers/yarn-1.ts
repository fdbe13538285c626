import path from "node:path";
import { HoeError } from "../../errors.js";
import { homeOf, upwards } from "../../host/host.js";
import { readText } from "../../host/text.js";
import { addressOf, keysOf, loginKeys, textOf } from "./keys.js";
import type { Manager, ManagerSettings, NpmKeys, Place } from "./manager.js";

/** A line of a `.yarnrc` is a key and a value, either of them in quotes, and perhaps a comment. */
const KEY = /^"?([^\s"#]+?)"?:?(?:\s+|$)/;
const VALUE = /^(?:"([^"]*)"|([^\s"#]+))\s*(?:#.*)?$/;

function readYarnrc(file: string, { env }: Place): NpmKeys {
  const keys: NpmKeys = {};
  for (const [index, line] of (readText(file) ?? "").split("\n").entries()) {
    const [start = "", key = ""] = KEY.exec(line) ?? [];
    const [, quoted, bare] = VALUE.exec(line.slice(start.length)) ?? [];
    const value = quoted ?? bare;
    if (key === "version-tag-prefix" && value !== undefined) keys["tag-version-prefix"] = value;
    if (!/^(?:@.*:)?registry$/.test(key)) continue;
    if (value === undefined)
      throw new HoeError(`${file}:${index + 1} names a registry that cannot be read. Write it as ${key} "ADDRESS".`);
    keys[key] = addressOf(value, env, file) ?? "";
  }
  return keys;
}

function settings(place: Place): ManagerSettings {
  const { root, env, pkg, scope, defaultRegistry } = place;
  const folders = [homeOf(env), ...upwards(root).reverse()];
  const last = Object.assign(
    {},
    ...folders.map((folder) => readYarnrc(path.join(folder, ".yarnrc"), place)),
  ) as NpmKeys;
  const first = keysOf({ registry: addressOf(env.YARN_REGISTRY, env, "YARN_REGISTRY") });
  const publishRegistry = textOf(pkg.publishConfig?.registry);
  const url = publishRegistry ?? last[`${scope}:registry`] ?? first.registry ?? last.registry ?? defaultRegistry;
  return { first, last: { ...last, ...loginKeys(url, { token: env.YARN_AUTH_TOKEN }) }, publishRegistry };
}

/** Yarn 1 reads `.npmrc` too, and ranks it above its own file when it publishes. */
export const yarn1: Manager = {
  name: "yarn",
  frozenInstall: ["install", "--frozen-lockfile"],
  add: (_, isDev) => ["add", ...(isDev ? ["--dev"] : [])],
  packInto: (folder) => ["pack", "--ignore-scripts", "--filename", path.join(folder, "package.tgz")],
  appliesPublishConfig: false,
  runsPrepublish: true,
  passesSettings: () => true,
  scriptsOn: { YARN_IGNORE_SCRIPTS: "false" },
  // A yarn that the script starts then prints no banner, which tests of a command's output rely on.
  runEnv: { YARN_WRAP_OUTPUT: "false" },
  settings,
};
