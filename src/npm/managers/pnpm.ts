import path from "node:path";
import { readYamlMapping } from "../../config/yaml.js";
import { isFile } from "../../host/files.js";
import { type Env, homeOf, platform } from "../../host/host.js";
import { parseJsonObject, recordOf } from "../../host/json.js";
import { readText } from "../../host/text.js";
import { library } from "../../library.js";
import { addressOf, expand, keysOf, loginKeys, textOf } from "./keys.js";
import type { Manager, ManagerSettings, NpmKeys, Place } from "./manager.js";

/** Up to version 10, pnpm published through npm and shared its settings. */
const isBuiltOnNpm = (pkg: Place["pkg"]): boolean => /^pnpm@(?:\d|10)\./.test(String(pkg.packageManager));

function configFolder(env: Env): string {
  const usual = { win32: "AppData/Local/pnpm/config", darwin: "Library/Preferences/pnpm" }[platform] ?? ".config/pnpm";
  if (env.PNPM_CONFIG_HOME) return env.PNPM_CONFIG_HOME;
  return env.XDG_CONFIG_HOME ? path.join(env.XDG_CONFIG_HOME, "pnpm") : path.join(homeOf(env), usual);
}

const scopeKey = (scope: string): string => (scope === "@" || scope === "default" ? "registry" : `${scope}:registry`);

/** `registries` maps a scope to an address, or an address to its `scopes`. */
function routesIn(settings: Record<string, unknown>, env: Env, file: string): NpmKeys {
  const routes = Object.entries(recordOf(settings.registries)).flatMap(([key, value]) =>
    typeof value === "string"
      ? [[key, value]]
      : [recordOf(value).scopes ?? []].flat().map((scope) => [String(scope), key]),
  );
  return keysOf({
    registry: addressOf(settings.registry, env, file),
    ...Object.fromEntries(routes.map(([scope = "", url]) => [scopeKey(scope), addressOf(url, env, file)])),
    tag: settings.tag,
    access: settings.access,
    provenance: settings.provenance === true && "true",
  });
}

/** `_auth` maps an address to a token for each scope. It also sends those scopes there. */
function loginsIn(auth: unknown, { scope, env }: Place, where: string, routesDefault: boolean): NpmKeys {
  const keys: NpmKeys = {};
  for (const [written, byScope] of Object.entries(recordOf(auth))) {
    const [url = "", logins] = [addressOf(written, env, where), recordOf(byScope)];
    const { authToken } = recordOf(logins[scope ?? "@"] ?? logins["@"] ?? Object.values(logins)[0]);
    Object.assign(keys, loginKeys(url, { token: expand(authToken, env) }));
    for (const name of Object.keys(logins)) if (name !== "@" || routesDefault) keys[scopeKey(name)] = url;
  }
  return keys;
}

/** A token may be for one scope alone, as `//host/:@acme:_authToken`. */
function readIni(file: string, { env, scope }: Place): NpmKeys {
  const text = readText(file);
  const entries = Object.entries(text ? library("ini").parse(text) : {}).filter(([key]) => /^\/\/|registry$/.test(key));
  const own = entries.flatMap(([key, value]) =>
    key.includes(`:${scope}:`) ? [[key.replace(`${scope}:`, ""), value]] : [],
  );
  return keysOf(Object.fromEntries([...entries, ...own].map(([key, value]) => [key, expand(value, env)])));
}

function settings(place: Place): ManagerSettings {
  const { top, env, pkg } = place;
  const folder = configFolder(env);
  const [userFile, ownFile] = [path.join(folder, "config.yaml"), path.join(top, "pnpm-workspace.yaml")];
  const [user = {}, own = {}] = [userFile, ownFile].map(readYamlMapping);
  const variable = (name: string): string | undefined =>
    env[`pnpm_config_${name}`] ?? env[`PNPM_CONFIG_${name.toUpperCase()}`];
  const fromEnv = { registry: variable("registry"), tag: variable("tag"), access: variable("access") };
  const auth = variable("_auth");
  // For npm, a scope's registry beats publishConfig.
  const isOwnPublisher = !isBuiltOnNpm(pkg);
  return {
    first: {
      ...routesIn(user, env, userFile),
      ...routesIn(own, env, ownFile),
      ...routesIn(fromEnv, env, "pnpm_config_registry"),
      ...loginsIn(auth && parseJsonObject(auth, "pnpm_config__auth"), place, "pnpm_config__auth", true),
    },
    afterProject: {
      ...readIni(path.join(folder, "rc"), place),
      ...readIni(path.join(folder, "auth.ini"), place),
      ...loginsIn(user._auth, place, userFile, false),
    },
    publishRegistry: isOwnPublisher ? textOf(pkg.publishConfig?.registry) : undefined,
  };
}

function unheeded({ top, pkg }: Pick<Place, "top" | "pkg">): string[] {
  const hooks = [".pnpmfile.cjs", ".pnpmfile.mjs"].find((name) =>
    readText(path.join(top, name))?.includes("beforePacking"),
  );
  const { name } = pkg.publishConfig ?? {};
  return [
    ...(hooks
      ? [`${hooks} has a beforePacking hook, which hoe cannot run. Move its changes to specExtras in a Hoefile.`]
      : []),
    ...(name !== undefined && name !== pkg.name
      ? ["package.json: hoe cannot publish under the name in publishConfig.name. Rename the package, or remove that."]
      : []),
  ];
}

export const pnpm: Manager = {
  name: "pnpm",
  frozenInstall: ["install", "--frozen-lockfile"],
  add(root, isDev) {
    // pnpm adds to a workspace's root only when told that it is meant.
    const atRoot = isFile(path.join(root, "pnpm-workspace.yaml")) ? ["--workspace-root"] : [];
    return ["add", ...(isDev ? ["--save-dev"] : []), ...atRoot];
  },
  packInto: (folder) => ["pack", "--config.ignore-scripts=true", "--pack-destination", folder],
  appliesPublishConfig: true,
  runsPrepublish: true,
  passesSettings: isBuiltOnNpm,
  scriptsOn: { pnpm_config_ignore_scripts: "false" },
  settings,
  unheeded,
};
