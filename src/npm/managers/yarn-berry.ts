import path from "node:path";
import { parseEnv } from "node:util";
import { readYamlMapping } from "../../config/yaml.js";
import { isFile } from "../../host/files.js";
import { type Env, homeOf, upwards } from "../../host/host.js";
import { isRecord, recordOf } from "../../host/json.js";
import { readText } from "../../host/text.js";
import { addressOf, expand, keysOf, loginKeys, loginPrefix, textOf } from "./keys.js";
import type { Manager, ManagerSettings, NpmKeys, Place } from "./manager.js";

type Section = Record<string, unknown>;

const FILE = ".yarnrc.yml";
const VARIABLES = {
  npmRegistryServer: "YARN_NPM_REGISTRY_SERVER",
  npmPublishRegistry: "YARN_NPM_PUBLISH_REGISTRY",
  npmPublishAccess: "YARN_NPM_PUBLISH_ACCESS",
  npmAuthToken: "YARN_NPM_AUTH_TOKEN",
  npmAuthIdent: "YARN_NPM_AUTH_IDENT",
};

/** A key that was pasted with a no-break space must not leave a registry unread. */
function merged(under: Section, over: Section): Section {
  const both = Object.entries(over).map(([key, value]) => [
    key.trim(),
    isRecord(value) ? merged(recordOf(under[key.trim()]), value) : value,
  ]);
  return { ...under, ...Object.fromEntries(both) };
}

/** The user's file, then each one from the top of the disk down to the project, then the environment. */
function readSettings(root: string, env: Env): Section {
  const files = [homeOf(env), ...upwards(root).reverse()].map((folder) =>
    path.join(folder, env.YARN_RC_FILENAME ?? FILE),
  );
  const sections = files.filter(isFile).map(readYamlMapping);
  const fromEnv = keysOf(Object.fromEntries(Object.entries(VARIABLES).map(([key, name]) => [key, env[name]])));
  return [...sections, fromEnv].reduce(merged, {});
}

function settings({ root, top, env: given, pkg, scope, purpose, defaultRegistry }: Place): ManagerSettings {
  const env = { ...parseEnv(readText(path.join(top, ".env.yarn")) ?? ""), ...given };
  const all = readSettings(root, env);
  // Yarn never publishes to the server that a scope is installed from. Here that still beats the public registry.
  const serverOf = (section: Section): string | undefined => {
    const toPublish = section.npmPublishRegistry || all.npmPublishRegistry || all.npmRegistryServer;
    return addressOf((purpose === "publish" && toPublish) || section.npmRegistryServer, env, FILE);
  };
  const loginIn = (section: Section, url: string): NpmKeys =>
    loginKeys(url, { token: expand(section.npmAuthToken, env), basic: expand(section.npmAuthIdent, env) });
  /** A scope's login comes first, then the registry's, then the general one. */
  const loginFor = (url: string, section: Section): NpmKeys => {
    const [, entry] = Object.entries(recordOf(all.npmRegistries)).find(([key]) => {
      const address = expand(key, env) ?? "";
      return (
        URL.canParse(address, "https://localhost") &&
        /^(?:https?:)?\/\//.test(address) &&
        loginPrefix(address) === loginPrefix(url)
      );
    }) ?? [url, all];
    const own = loginIn(section, url);
    return Object.keys(own).length > 0 ? own : loginIn(recordOf(entry), url);
  };

  const general = serverOf(all);
  const scopes = Object.entries(recordOf(all.npmScopes)).map(
    ([name, section]) => [`@${name}`, recordOf(section)] as const,
  );
  const first = keysOf({
    registry: general,
    access: all.npmPublishAccess,
    provenance: all.npmPublishProvenance === true && "true",
  });
  // publishConfig's own access comes first.
  if (pkg.publishConfig?.access) delete first.access;
  Object.assign(first, loginFor(general ?? defaultRegistry, {}));
  for (const [name, section] of scopes) {
    const url = serverOf(section);
    if (url) Object.assign(first, { [`${name}:registry`]: url }, loginFor(url, section));
  }
  const own = scopes.find(([name]) => name === scope)?.[1] ?? {};
  const publishRegistry = textOf(pkg.publishConfig?.registry) ?? serverOf(own) ?? general;
  if (purpose === "publish") Object.assign(first, loginFor(publishRegistry ?? defaultRegistry, own));
  return { first, publishRegistry };
}

/** Yarn 2 and later. They read no `.npmrc`; hoe still does, for what `.yarnrc.yml` leaves unsaid. */
export const yarnBerry: Manager = {
  name: "yarn",
  frozenInstall: ["install", "--immutable"],
  add: (_, isDev) => ["add", ...(isDev ? ["--dev"] : [])],
  packInto: (folder) => ["pack", "--out", path.join(folder, "package.tgz")],
  appliesPublishConfig: true,
  runsPrepublish: true,
  passesSettings: () => false,
  scriptsOn: {},
  // Under Plug'n'Play there is no node_modules/.bin.
  scriptRunner: (top) => (isFile(path.join(top, ".pnp.cjs")) ? ["yarn", "run"] : undefined),
  settings,
};
