import fs from "node:fs";
import path from "node:path";
import { HoeError, messageOf } from "../errors.js";
import { isFile } from "../host/files.js";
import { ownPath } from "../host/host.js";

import { didYouMean } from "../suggest.js";
import { findPackage } from "./installed.js";
import type { Exports, ModuleLoader } from "./modules.js";
import { blame, type Project } from "./project.js";
import type { Spec, SpecOptions } from "./types.js";

export const DEFAULT_PLUGINS = "clean debug package test cov flay flog deps newb publish git release signing".split(
  " ",
);

type Hook = (s: Spec) => unknown;

export interface Plugin {
  name: string;
  file?: string;
  initialize?: Hook;
  activate?: Hook;
  define: Hook;
}

/** `love`, for `love`, `hoe-love` and `@acme/hoe-love`. */
const shortName = (name: string): string => name.replace(/^@[^/]+\//, "").replace(/^hoe-/, "");

/** The npm package that would hold a plugin. */
export const pluginPackage = (name: string): string => (name.startsWith("@") ? name : `hoe-${shortName(name)}`);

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

/** The places to look, in order. Each gives a file. */
async function findPlugin(asked: string, project: Project, modules: ModuleLoader): Promise<string | undefined> {
  const name = shortName(asked);
  const folders = project.remember("plugin folders", () =>
    [project.root, project.monorepo?.root ?? project.root]
      .map((root) => path.join(root, "hoe"))
      .filter((folder) => fs.existsSync(folder)),
  );
  const local = folders
    .flatMap((folder) => ["ts", "js", "mjs"].map((ending) => path.join(folder, `${name}.${ending}`)))
    .find(isFile);
  if (local) return local;
  const packaged = findPackage(project.root, pluginPackage(asked)) ?? findPackage(ownPath(), pluginPackage(asked));
  if (packaged) return modules.entryOf(packaged, pluginPackage(asked));
  const offering = project.remember("dependencies with plugins", () => {
    const { dependencies, devDependencies, optionalDependencies } = project.pkg;
    return Object.keys({ ...dependencies, ...devDependencies, ...optionalDependencies })
      .flatMap((dependency) => findPackage(project.root, dependency) ?? [])
      .filter((folder) => fs.existsSync(path.join(folder, "hoe")));
  });
  return offering.map((folder) => path.join(folder, "hoe", `${name}.js`)).find(isFile);
}

async function loadPlugin(asked: string, project: Project, modules: ModuleLoader): Promise<Plugin> {
  const name = shortName(asked);
  if (!/^(?:@[\w.-]+\/)?\w[\w.-]*$/.test(asked)) throw new HoeError("that is not a plugin's name.");
  const found = await findPlugin(asked, project, modules);
  if (found) {
    const file = fs.realpathSync(found);
    const loaded = await modules.load(file).catch((error: unknown) => {
      throw blame(error, { origin: name, file }, project.root);
    });
    return hooksOf(name, loaded, file);
  }
  const builtIn = [`${name}.js`, `${name}/index.js`].find((file) => isFile(ownPath("dist", "plugins", file)));
  if (builtIn) return hooksOf(name, (await import(`../../plugins/${builtIn}`)) as Exports);
  const builtIns = fs.readdirSync(ownPath("dist", "plugins")).map((file) => file.split(".")[0] ?? file);
  const hint = `${didYouMean(name, new Set(builtIns))} hoe install_plugins would install ${pluginPackage(asked)}.`;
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
  for (const entry of [...DEFAULT_PLUGINS, ...project.hoerc.values.plugins, ...required]) {
    const plugin = typeof entry === "string" ? entry : pluginFromModule(entry);
    wanted.set(typeof plugin === "string" ? shortName(plugin) : plugin.name, plugin);
  }
  for (const name of without) {
    const hint = !wanted.delete(name) && didYouMean(name, wanted.keys());
    if (hint) project.warnings.push(`without names "${name}", which is not an active plugin.${hint}`);
  }
  const outcomes = await Promise.allSettled(
    [...wanted.values()].map(async (entry) =>
      typeof entry === "string" ? loadPlugin(entry, project, modules) : entry,
    ),
  );
  return outcomes.flatMap((outcome, index) => {
    if (outcome.status === "fulfilled") return [outcome.value];
    const name = [...wanted.values()][index] as string;
    project.badPlugins.push({ name, isRequired: required.includes(name) });
    project.warnings.push(`The plugin ${name} is skipped: ${messageOf(outcome.reason)}`);
    return [];
  });
}
