import fs from "node:fs";
import path from "node:path";
import { HoeError, messageOf } from "../errors.js";
import { isFile, statOf } from "../host/files.js";
import { ownPath, upwards } from "../host/host.js";
import { remember } from "../memo.js";
import { didYouMean } from "../suggest.js";
import { findPackage } from "./installed.js";
import type { Exports, ModuleLoader } from "./modules.js";
import { type PackageJson, readPackageJson } from "./package-json.js";
import { blame, type Project } from "./project.js";
import type { Spec, SpecOptions } from "./types.js";

const DEFAULT_PLUGINS = "clean debug package test cov flay flog deps newb publish git release signing".split(" ");

/** Built-in plugins that come and go with another. Hoe's `debug` has the manifest tasks, and `without` relies on that. */
const COMPANIONS: Record<string, string> = { debug: "manifest" };

type Hook = (s: Spec) => unknown;

export interface Plugin {
  name: string;
  file?: string;
  isBuiltIn?: boolean;
  initialize?: Hook;
  activate?: Hook;
  define: Hook;
}

/** `love`, for `love`, `hoe-love` and `@acme/hoe-love`. */
const shortName = (name: string): string => name.replace(/^@[^/]+\//, "").replace(/^hoe-/, "");

/** The npm package that would hold a plugin. */
const pluginPackage = (name: string): string => (name.startsWith("@") ? name : `hoe-${shortName(name)}`);

function hooksOf(name: string, loaded: Exports, file?: string): Plugin {
  const id = name.replaceAll("-", "_");
  const hook = (key: string): Hook | undefined => {
    const found = loaded[key] ?? (loaded.default as Exports | undefined)?.[key];
    return typeof found === "function" ? (found as Hook) : undefined;
  };
  const define = hook(`define_${id}_tasks`);
  if (!define) throw new HoeError(`it does not export define_${id}_tasks.`);
  return { name, file, initialize: hook(`initialize_${id}`), activate: hook(`activate_${id}_deps`), define };
}

interface PluginRequest {
  isBuiltIn: boolean;
  /** The Hoefile or a `.hoerc` names it. */
  isNamed: boolean;
}

const dependencyNames = (pkg: PackageJson): string[] =>
  Object.keys({ ...pkg.dependencies, ...pkg.devDependencies, ...pkg.optionalDependencies });

/** The packages that the project, or its workspace's root, says that it depends on. */
function dependenciesOf(project: Project): string[] {
  return project.remember("dependencies", () => {
    const { workspace, pkg } = project;
    return [pkg, (workspace && readPackageJson(workspace.root)) ?? {}].flatMap(dependencyNames);
  });
}

/** The places where a project may have plugins of its own. Most have none, and are then spared a search for each. */
function placesOf(
  project: Project,
  modules: ModuleLoader,
): { local: string[]; packages: string[]; offering: string[] } {
  const namesIn = (folder: string): string[] =>
    remember(modules.memo, folder, () => (statOf(folder)?.isDirectory() ? fs.readdirSync(folder) : []));
  const stores = [...upwards(project.root), ...upwards(ownPath())]
    .map((folder) => path.join(folder, "node_modules"))
    .filter((store) => namesIn(store).length > 0);
  const installed = (name: string): string[] =>
    stores
      .filter((store) => namesIn(store).includes(name.split("/")[0] ?? name))
      .map((store) => path.join(store, name));
  return {
    local: [project.root, project.workspace?.root ?? project.root]
      .map((root) => path.join(root, "hoe"))
      .filter((folder) => namesIn(folder).length > 0),
    packages: stores.flatMap((store) =>
      remember(modules.memo, `${store}/hoe-*`, () => namesIn(store).filter((name) => name.startsWith("hoe-"))),
    ),
    offering: dependencyNames(project.pkg)
      .flatMap(installed)
      .map((folder) => path.join(folder, "hoe"))
      .filter((folder) => namesIn(folder).length > 0),
  };
}

/**
 * Looks in the project, then for a package, then in the dependencies. A built-in plugin is replaced only on request: by
 * a package that the project depends on or names in full, or by a dependency's file if the plugin is named.
 */
async function findPlugin(
  asked: string,
  project: Project,
  modules: ModuleLoader,
  how: PluginRequest,
): Promise<string | undefined> {
  const { local, packages, offering } = project.remember("plugin places", () => placesOf(project, modules));
  const [name, id] = [shortName(asked), pluginPackage(asked)];
  const own = local
    .flatMap((folder) => ["ts", "js", "mjs"].map((ending) => path.join(folder, `${name}.${ending}`)))
    .find(isFile);
  if (own) return own;
  const isInstalled = id.startsWith("@") || packages.includes(id);
  const isWanted = isInstalled && (!how.isBuiltIn || asked === id || dependenciesOf(project).includes(id));
  const packaged = isWanted && (findPackage(project.root, id) ?? findPackage(ownPath(), id));
  if (packaged) return modules.entryOf(packaged, id);
  return how.isBuiltIn && !how.isNamed
    ? undefined
    : offering.map((folder) => path.join(folder, `${name}.js`)).find(isFile);
}

async function loadBuiltIn(name: string, modules: ModuleLoader): Promise<Plugin> {
  const load = (): Promise<Exports> => import(`../../plugins/${name}/index.js`) as Promise<Exports>;
  return { ...hooksOf(name, await remember(modules.memo, `built in ${name}`, load)), isBuiltIn: true };
}

async function loadPlugin(asked: string, project: Project, modules: ModuleLoader, isNamed: boolean): Promise<Plugin> {
  const name = shortName(asked);
  if (!/^(?:@[\w.-]+\/)?\w[\w.-]*$/.test(asked)) throw new HoeError("that is not a plugin's name.");
  const builtIns = remember(modules.memo, "built in", () => fs.readdirSync(ownPath("dist", "plugins")));
  const found =
    !project.isSealed && (await findPlugin(asked, project, modules, { isBuiltIn: builtIns.includes(name), isNamed }));
  if (found) {
    const file = fs.realpathSync(found);
    const loaded = await modules.load(file).catch((error: unknown) => {
      throw blame(error, { origin: name, file }, project.root);
    });
    return hooksOf(name, loaded, file);
  }
  if (builtIns.includes(name)) return loadBuiltIn(name, modules);
  const hint = `${didYouMean(name, builtIns)} hoe install_plugins would install ${pluginPackage(asked)}.`;
  throw new HoeError(`it was not found.${hint}`);
}

function pluginFromModule(loaded: object): Plugin {
  const name = Object.keys(loaded)
    .map((key) => /^define_(\w+)_tasks$/.exec(key)?.[1])
    .find(Boolean);
  if (name === undefined) throw new HoeError("A module in plugins exports no define_X_tasks function.");
  return hooksOf(name.replaceAll("_", "-"), loaded as Exports);
}

/** Loads the default plugins, then those of `.hoerc`, then the Hoefile's. One that will not load is skipped. */
export async function loadPlugins(project: Project, options: SpecOptions, modules: ModuleLoader): Promise<Plugin[]> {
  const required = options.plugins ?? [];
  const without = (options.without ?? []).map(shortName);
  const wanted = new Map<string, string | Plugin>();
  const named = [...project.hoerc.values.plugins, ...required];
  for (const entry of [...DEFAULT_PLUGINS, ...named]) {
    const plugin = typeof entry === "string" ? entry : pluginFromModule(entry);
    wanted.set(typeof plugin === "string" ? shortName(plugin) : plugin.name, plugin);
  }
  for (const name of without) {
    const hint = !wanted.delete(name) && !Object.values(COMPANIONS).includes(name) && didYouMean(name, wanted.keys());
    if (hint) project.warnings.push(`without names "${name}", which is not an active plugin.${hint}`);
  }
  const outcomes = await Promise.allSettled(
    [...wanted.values()].map(async (entry) =>
      typeof entry === "string" ? loadPlugin(entry, project, modules, named.includes(entry)) : entry,
    ),
  );
  const plugins = outcomes.flatMap((outcome, index) => {
    if (outcome.status === "fulfilled") return [outcome.value];
    const name = [...wanted.values()][index] as string;
    project.badPlugins.push({ name, isRequired: required.includes(name) });
    project.warnings.push(`The plugin ${name} is skipped: ${messageOf(outcome.reason)}`);
    return [];
  });
  for (const [name, companion] of Object.entries(COMPANIONS)) {
    const at = (wantedName: string): number => plugins.findIndex((each) => each.isBuiltIn && each.name === wantedName);
    if (at(name) >= 0 && at(companion) < 0 && !without.includes(companion))
      plugins.splice(at(name), 0, await loadBuiltIn(companion, modules));
  }
  return plugins;
}
