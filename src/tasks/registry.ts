import path from "node:path";
import { HoeError } from "../errors.js";
import { statOf } from "../host/files.js";
import { isRecord } from "../host/json.js";
import { didYouMean } from "../suggest.js";
import type { Action, Task, TaskOptions } from "./types.js";

const TASK_KEYS = [
  "description",
  "group",
  "help",
  "needs",
  "args",
  "options",
  "dryRun",
  "progress",
  "workspace",
  "yields",
];
const PARAMETER_KEYS = ["type", "description", "default", "required", "choices", "suggestions", "short"];

export function refuseUnknownKeys(given: object, known: string[], owner: string): void {
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  throw new HoeError(`${owner} has no "${unknown}".${didYouMean(unknown, known) || ` It takes ${known.join(", ")}.`}`);
}

/** Hoefiles are not type-checked when they run, so a task's shape is checked here. */
export function checkTask(name: unknown, options: unknown, action: unknown): void {
  if (typeof name !== "string" || !/^[^-=][^=]*$/.test(name)) {
    throw new HoeError(`A task needs a name, with no "=" and no leading dash, as in s.task("lint", …).`);
  }
  if (!isRecord(options))
    throw new HoeError(`Task ${name}: its options should be an object, as in { needs: ["build"] }.`);
  refuseUnknownKeys(options, TASK_KEYS, `Task ${name}`);
  const { needs = [], dryRun = "skip" } = options;
  if (!Array.isArray(needs) || needs.some((need) => typeof need !== "string")) {
    throw new HoeError(`Task ${name}: needs should be a list of names, as in ["build"].`);
  }
  if (!["skip", "aware", "run"].includes(dryRun as string)) {
    throw new HoeError(`Task ${name}: dryRun should be "skip", "aware" or "run".`);
  }
  if (action !== undefined && typeof action !== "function")
    throw new HoeError(`Task ${name}: its action is no function.`);
  for (const [key, parameter] of [options.args, options.options].flatMap((group) => Object.entries(group ?? {}))) {
    if (!isRecord(parameter)) throw new HoeError(`Task ${name}: ${key} should be an object, as in { type: "string" }.`);
    refuseUnknownKeys(parameter, PARAMETER_KEYS, `Task ${name}: ${key}`);
    if (!["string", "number", "boolean", "list"].includes((parameter.type ?? "string") as string)) {
      throw new HoeError(`Task ${name}: the type of ${key} should be "string", "number", "boolean" or "list".`);
    }
  }
}

export interface Mention {
  name: string;
  origin: string;
  isBuiltIn?: boolean | undefined;
  namespace: string;
  options: TaskOptions;
  action?: Action;
  target?: string;
}

/** One project's tasks. */
export class TaskRegistry {
  readonly #tasks = new Map<string, Task>();
  readonly #root: string;

  constructor(root: string) {
    this.#root = root;
  }

  get all(): Task[] {
    return [...this.#tasks.values()];
  }

  has(name: string): boolean {
    return this.#tasks.has(name);
  }

  get(name: string): Task {
    const task = this.#tasks.get(name);
    if (task) return task;
    const hint = didYouMean(name, this.#tasks.keys());
    throw new HoeError(`There is no task "${name}".${hint} hoe -T lists the tasks.`, { usage: true });
  }

  /** Adds a task, or extends the one of that name. */
  define({ name, origin, isBuiltIn, namespace, options, action, target }: Mention): void {
    const blank: Task = {
      name,
      origin,
      needs: [],
      args: {},
      options: {},
      actions: [],
      progress: true,
      runsWhenDry: false,
      yields: options.yields ?? false,
      isExtended: false,
    };
    const earlier = this.#tasks.get(name);
    if (earlier && options.yields) return;
    const task = earlier && !earlier.yields ? earlier : blank;
    this.#tasks.set(name, task);
    if (options.description !== undefined && task.description === undefined) task.origin = origin;
    task.isExtended ||= !isBuiltIn;
    task.description = options.description ?? task.description;
    task.group = options.group ?? task.group;
    task.help = options.help ?? task.help;
    task.workspace = options.workspace ?? task.workspace;
    task.target = target ?? task.target;
    task.progress = options.progress ?? task.progress;
    task.needs.push(...(options.needs ?? []).map((need) => ({ name: need, namespace })));
    Object.assign(task.args, options.args);
    Object.assign(task.options, options.options);
    if (task.actions.length === 0 && options.dryRun === "run") task.runsWhenDry = true;
    if (action) task.actions.push({ action, dryRun: options.dryRun ?? "skip" });
  }

  clear(pattern: string | RegExp): void {
    for (const name of this.#tasks.keys()) {
      if (typeof pattern === "string" ? name === pattern : name.search(pattern) >= 0) this.#tasks.delete(name);
    }
  }

  /** A task's prerequisites. A name is looked for from its namespace outwards; one that is no task is a source file. */
  needsOf(task: Task): { tasks: Task[]; sources: string[] } {
    const tasks = new Set<Task>();
    const sources: string[] = [];
    for (const { name, namespace } of task.needs) {
      const scopes = namespace.split(":").map((_, depth, parts) => [...parts.slice(0, depth), name].join(":"));
      const found = scopes.findLast((candidate) => this.has(candidate) && (candidate !== task.name || !namespace));
      if (found !== undefined) tasks.add(this.get(found));
      else if (task.target !== undefined || statOf(path.resolve(this.#root, name))?.isFile()) sources.push(name);
      else
        throw new HoeError(
          `Task ${task.name} needs "${name}", which is no task.${didYouMean(name, this.#tasks.keys())}`,
        );
    }
    return { tasks: [...tasks], sources };
  }

  /** Throws, before anything has run, if a prerequisite is unknown or leads in a circle. */
  checkNeeds(task: Task, chain: string[] = [], sound = new Set<Task>()): void {
    refuseCycle(chain, task.name);
    if (sound.has(task)) return;
    for (const need of this.needsOf(task).tasks) this.checkNeeds(need, [...chain, task.name], sound);
    sound.add(task);
  }
}

export function refuseCycle(chain: string[], name: string): void {
  if (!chain.includes(name)) return;
  const circle = [...chain.slice(chain.indexOf(name)), name].join(" → ");
  throw new HoeError(`Tasks need each other in a circle: ${circle}. Remove one of those needs.`);
}
