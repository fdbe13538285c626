import path from "node:path";
import { readHoerc } from "../config/hoerc.js";
import { HoeError, isHoeError, messageOf } from "../errors.js";
import { type Env, homeOf, processEnv } from "../host/host.js";
import { remember } from "../memo.js";
import { defineScriptTasks } from "../tasks/scripts.js";
import { findWorkspace, type LoadedWorkspace } from "../workspace/workspace.js";
import { coreSettings } from "./core-settings.js";
import { isDefinition } from "./definition.js";
import { createSpec } from "./dsl.js";
import { EMPTY_HOEFILE } from "./hoefile-advice.js";
import { findHoefile, findRoot } from "./locate.js";
import { ModuleLoader } from "./modules.js";
import { loadPlugins, type Plugin } from "./plugins.js";
import { blame, type Phase, Project, projectOf } from "./project.js";
import type { Spec, SpecDefinition, SpecOptions } from "./types.js";

/** How to load a project. */
export interface LoadOptions {
  /** Used in place of the project's Hoefile. */
  definition?: SpecDefinition;
  /** Default: this process's environment. Its `HOME` decides which `~/.hoerc` is read. */
  env?: Env;
}

/** `isSealed` loads none of the project's code: no Hoefile, no plugin but the built-in ones, and no script as a task. */
export type Loading = LoadOptions & { isSealed?: boolean };

/** What the specs of one run have in common. */
export interface Shared {
  workspace: LoadedWorkspace | undefined;
  modules: ModuleLoader;
  commonMemo: Map<string, unknown>;
}

/** A definition, with the file that it is in. */
interface HoefileBlock {
  definition: SpecDefinition;
  origin: string;
  file?: string;
}

/** A Hoefile's default export, or its `members`. `root` is the folder that its name is shown from. */
async function readHoefile(
  file: string,
  name: "default" | "members",
  root: string,
  modules: ModuleLoader,
): Promise<HoefileBlock | undefined> {
  const origin = path.relative(root, file);
  const loaded = await modules.load(file).catch((error: unknown) => {
    const blamed = blame(error, { origin, file }, root);
    if (messageOf(error) !== "s is not defined") throw blamed;
    throw new HoeError(`${blamed.message}. Settings go inside the spec:\n${EMPTY_HOEFILE}`, { cause: error });
  });
  const definition = [loaded[name], name === "default" && loaded].find(isDefinition);
  if (definition) return { definition, origin, file };
  if (name === "members" ? !("members" in loaded) : isDefinition(loaded.members)) return undefined;
  throw new HoeError(
    `${origin} exports no spec. Write: export ${name === "default" ? name : "const members ="} spec((s) => { … });`,
  );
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
  for (const plugin of plugins)
    await consult(project, { step, origin: plugin.name, file: plugin.file, isBuiltIn: plugin.isBuiltIn }, plugin[step]);
}

/** Loads the project in exactly this folder. A member hears the workspace's Hoefile before its own. */
export async function loadProject(root: string, options: Loading, shared: Shared): Promise<Spec> {
  const { workspace, modules, commonMemo } = shared;
  const env = options.env ?? processEnv();
  const above = workspace && workspace.root !== root ? workspace.root : undefined;
  const { isSealed = false } = options;
  const hoefile = options.definition || isSealed ? undefined : findHoefile(root);
  const hoerc = readHoerc([homeOf(env), above ?? root, root], root);
  // The user's own command for a one-time password stays, and the project's does not.
  if (isSealed)
    Object.assign(hoerc.values, { plugins: [], otp_command: readHoerc([homeOf(env)], root).values.otp_command });
  const reload = (sharedByRoot = new Map<string, unknown>()): Promise<Spec> =>
    loadProject(
      root,
      options,
      remember(sharedByRoot, workspace?.root ?? root, () => sharedAnew(root, env, commonMemo)),
    );
  const project = new Project({ root, env, hoerc, hoefile, workspace, reload, commonMemo }, createSpec);
  for (const [name, declaration] of Object.entries(coreSettings(project))) project.settings.declare(name, declaration);
  // Read now, so that a fault in package.json is not blamed on the first plugin or Hoefile line that looks at it.
  const { pkg } = project;
  project.isSealed = isSealed;
  const rootHoefile = above && !isSealed && findHoefile(above);
  const common = rootHoefile ? await readHoefile(rootHoefile, "members", root, modules) : undefined;
  const own = options.definition
    ? { definition: options.definition, origin: "Hoefile" }
    : hoefile && (await readHoefile(hoefile, "default", root, modules));
  const blocks: HoefileBlock[] = [common, own].filter((each) => typeof each === "object");

  const listed = <Key extends "plugins" | "without">(key: Key): NonNullable<SpecOptions[Key]> =>
    blocks.flatMap(({ definition }) => definition.options[key] ?? []) as string[];
  const plugins = await loadPlugins(project, { plugins: listed("plugins"), without: listed("without") }, modules);
  for (const { name } of plugins) project.plugins.add(name);
  if (own && own.definition.name !== undefined) project.settings.set("name", own.definition.name, own.origin);
  await consultPlugins(project, plugins, "initialize");
  for (const { definition, origin, file } of blocks)
    await consult(project, { step: "block", origin, file }, definition.block);
  await consultPlugins(project, plugins, "activate");
  await consultPlugins(project, plugins, "define");
  for (const change of project.deferred) change();
  if (!isSealed) defineScriptTasks(project.tasks, pkg);
  project.phase = { step: "ready", origin: "hoe" };
  return project.spec;
}

function sharedAnew(root: string, env: Env, commonMemo: Shared["commonMemo"]): Shared {
  const workspace = findWorkspace(root);
  return { workspace, modules: new ModuleLoader(env, workspace?.root ?? root), commonMemo };
}

/** Loads some projects of one workspace anew, and reads that workspace only once. */
export async function reloadTogether(specs: Spec[]): Promise<Spec[]> {
  const sharedByRoot = new Map<string, unknown>();
  const loaded: Spec[] = [];
  for (const spec of specs) loaded.push(await projectOf(spec).reload(sharedByRoot));
  return loaded;
}

/**
 * Loads the project at or above `folder`: its `.hoerc` files, its Hoefile and its plugins. Each call gives a new,
 * independent spec.
 */
export async function loadSpec(folder: string, options: LoadOptions = {}): Promise<Spec> {
  const root = findRoot(path.resolve(folder));
  return loadProject(root, options, {
    workspace: findWorkspace(root),
    modules: new ModuleLoader(options.env ?? processEnv()),
    commonMemo: new Map(),
  });
}
