import path from "node:path";
import { readHoerc } from "../config/hoerc.js";
import { HoeError, isHoeError } from "../errors.js";
import { type Env, homeOf, processEnv } from "../host/host.js";
import { readText } from "../host/text.js";
import { defineScriptTasks } from "../tasks/scripts.js";
import { isDefinition, spec } from "./definition.js";
import { findHoefile, findRoot } from "./locate.js";
import { ModuleLoader } from "./modules.js";
import { loadPlugins, type Plugin } from "./plugins.js";
import { blame, type Phase, Project } from "./project.js";
import type { Spec, SpecDefinition } from "./types.js";

/** How to load a project. */
export interface LoadOptions {
  /** Used in place of the project's Hoefile. */
  definition?: SpecDefinition;
  /** Default: this process's environment. Its `HOME` decides which `~/.hoerc` is read. */
  env?: Env;
}

async function readHoefile(file: string, modules: ModuleLoader): Promise<SpecDefinition> {
  const origin = path.basename(file);
  const loaded = await modules.load(file, readText(file) ?? "").catch((error: unknown) => {
    throw blame(error, { origin, file }, path.dirname(file));
  });
  const definition = [loaded.default, loaded].find(isDefinition);
  if (!definition) throw new HoeError(`${origin} exports no spec. Write: export default spec("name", (s) => { … });`);
  return definition;
}

/** Lets a plugin or a Hoefile speak to the spec, and blames it for what goes wrong. */
async function consult(project: Project, phase: Phase, hook: ((s: Spec) => unknown) | undefined): Promise<void> {
  project.phase = phase;
  try {
    await hook?.(project.spec);
  } catch (error) {
    if (phase.file === undefined && isHoeError(error)) throw error;
    throw blame(error, phase, project.root);
  }
}

async function consultPlugins(
  project: Project,
  plugins: Plugin[],
  step: "initialize" | "activate" | "define",
): Promise<void> {
  for (const plugin of plugins) await consult(project, { step, origin: plugin.name, file: plugin.file }, plugin[step]);
}

/**
 * Loads the project at or above `folder`: its `.hoerc` files, its Hoefile and its plugins. Each call gives a new,
 * independent spec.
 */
export async function loadSpec(folder: string, options: LoadOptions = {}): Promise<Spec> {
  const env = options.env ?? processEnv();
  const root = findRoot(path.resolve(folder));
  const hoefile = options.definition ? undefined : findHoefile(root);
  const project = new Project(root, env, readHoerc([homeOf(env), root], root), hoefile, () => loadSpec(root, options));
  // Read now, so that a fault in package.json is not blamed on the first plugin or Hoefile line that looks at it.
  const { pkg } = project;
  const modules = new ModuleLoader(env);
  const definition = options.definition ?? (hoefile ? await readHoefile(hoefile, modules) : spec());
  const origin = hoefile ? path.basename(hoefile) : "Hoefile";

  const plugins = await loadPlugins(project, definition.options, modules);
  for (const { name } of plugins) project.plugins.add(name);
  if (definition.name !== undefined) project.settings.set("name", definition.name, origin);
  await consultPlugins(project, plugins, "initialize");
  await consult(project, { step: "block", origin, file: hoefile }, definition.block);
  await consultPlugins(project, plugins, "activate");
  await consultPlugins(project, plugins, "define");
  for (const change of project.deferred) change();
  defineScriptTasks(project.tasks, pkg);
  project.phase = { step: "ready", origin };
  return project.spec;
}
