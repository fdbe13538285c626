import path from "node:path";
import { homeOf, upwards } from "../../host/host.js";
import { readText } from "../../host/text.js";
import { addressOf, keysOf, loginKeys, textOf } from "./keys.js";
import type { Manager, ManagerSettings, NpmKeys, Place } from "./manager.js";

/** Each line of a `.yarnrc` is a key and a value, either of them in quotes. */
function readYarnrc(file: string, { env }: Place): NpmKeys {
  const keys: NpmKeys = {};
  for (const [, key = "", value = ""] of (readText(file) ?? "").matchAll(/^"?([^\s"#]+?)"?:? +"?([^"\n]*?)"? *$/gm)) {
    if (/^(?:@.*:)?registry$/.test(key)) keys[key] = addressOf(value, env, file) ?? "";
    if (key === "version-tag-prefix") keys["tag-version-prefix"] = value;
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
  appliesPublishConfig: true,
  runsPrepublish: true,
  scriptsOn: { YARN_IGNORE_SCRIPTS: "false" },
  settings,
};
