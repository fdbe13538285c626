import path from "node:path";
import { splitWords } from "../config/words.js";
import { HoeError, messageOf } from "../errors.js";
import { removeTemporaryFolder } from "../host/files.js";
import type { Env, Host } from "../host/host.js";
import type { Launchers } from "../host/launchers.js";
import type { NpmStandby } from "../npm/standby.js";
import { projectOf } from "../spec/project.js";
import type { Spec } from "../spec/types.js";
import { complete, type Given, nothingGiven, readArguments } from "./arguments.js";
import { contextOf, during, untilInterrupted } from "./context.js";
import { type Caller, type Flags, type RunningSession, scopeOf } from "./scope.js";
import { isFresh, makeWhole } from "./freshness.js";
import { refuseCycle } from "./registry.js";
import type { Activity, Reporter } from "./reporter.js";
import type { Task } from "./types.js";

/** A task as the command line asked for it. */
export interface Request {
  task: Task;
  given: Given;
}

/** The arguments that `.hoerc` gives a task. */
function presetOf(spec: Spec, task: Task): Given {
  const { defaults } = spec.config;
  const preset = Object.hasOwn(defaults, task.name) ? (defaults[task.name] ?? []) : [];
  try {
    return readArguments(task, typeof preset === "string" ? splitWords(preset) : preset);
  } catch (cause) {
    const place = projectOf(spec).hoerc.places.get(`defaults.${task.name}`);
    throw new HoeError(`${place}: defaults for ${messageOf(cause)}`, { cause });
  }
}

/** One run of hoe: it runs each task once, after its prerequisites. */
export class Session implements RunningSession {
  readonly host: Host;
  readonly reporter: Reporter;
  readonly flags: Flags;
  readonly env: Env;
  readonly isInteractive: boolean;
  members: { all: Spec[]; selected: Spec[]; root: Spec } | undefined;
  jobs: number | undefined;
  npmStandby: NpmStandby | undefined;
  launchers: Launchers | undefined;
  readonly temporaryFolders: string[] = [];
  readonly memo = new Map<string, unknown>();
  readonly #vars: Record<string, string>;
  readonly #started = new Map<Task, Map<string, Promise<unknown>>>();
  readonly #requested = new Map<Task, Given>();

  constructor(host: Host, reporter: Reporter, flags: Flags, vars: Record<string, string>) {
    this.host = host;
    this.reporter = reporter;
    this.flags = flags;
    this.env = { ...host.env };
    this.#vars = vars;
    this.isInteractive = Boolean(host.stdout.isTTY && host.stderr.isTTY && host.stdin?.isTTY);
  }

  /** Ends what was kept for the whole command. */
  async close(): Promise<void> {
    await Promise.all([this.npmStandby?.close(), this.launchers?.close()]);
    for (const folder of this.temporaryFolders) removeTemporaryFolder(folder);
  }

  label(spec: Spec, text: string): string {
    return this.members && spec.root !== this.members.root.root
      ? text.replace(/^(?=.)/gm, () => `[${spec.name}] `)
      : text;
  }

  /** Runs the requests in order. Wrong arguments and circles are refused before the first one starts. */
  async runRequests(spec: Spec, requests: Request[]): Promise<unknown> {
    for (const { task, given } of requests) {
      projectOf(spec).tasks.checkNeeds(task);
      complete(task, given, presetOf(spec, task));
      if (!this.#requested.has(task)) this.#requested.set(task, given);
    }
    let result: unknown;
    for (const { task, given } of requests)
      result = await this.#run(spec, task, given, { chain: [], dryRun: this.flags.dryRun });
    return result;
  }

  async runNamed(spec: Spec, name: string, argv: string[] | undefined, caller: Caller): Promise<unknown> {
    const task = projectOf(spec).tasks.get(name);
    return this.#run(spec, task, argv?.length ? readArguments(task, argv) : undefined, caller);
  }

  hasStarted(task: Task): boolean {
    return this.#started.has(task);
  }

  forget(task: Task): void {
    this.#started.delete(task);
  }

  /** A task runs again only if it is given other arguments. */
  #run(spec: Spec, task: Task, asked: Given | undefined, caller: Caller): Promise<unknown> {
    if (caller.chain.includes(task))
      refuseCycle(
        caller.chain.map(({ name }) => name),
        task.name,
      );
    const given = asked ?? this.#requested.get(task) ?? nothingGiven();
    const runs = this.#started.get(task) ?? new Map<string, Promise<unknown>>();
    const key = JSON.stringify([given.args, given.options, given.rest]);
    const run = runs.get(key) ?? this.#perform(spec, task, given, caller);
    this.#started.set(task, runs.set(key, run));
    return run;
  }

  async #perform(spec: Spec, task: Task, asked: Given, from: Caller): Promise<unknown> {
    const caller: Caller = { chain: [...from.chain, task], dryRun: from.dryRun && !task.runsWhenDry };
    const given = complete(task, { ...asked, vars: { ...this.#vars, ...asked.vars } }, presetOf(spec, task));
    const { tasks, sources } = projectOf(spec).tasks.needsOf(task);
    for (const need of tasks) await this.#run(spec, need, undefined, caller);
    const { signal } = this.host;
    signal.throwIfAborted();
    const { target } = task;
    const files = [...sources, ...tasks.flatMap((need) => need.target ?? [])];
    const isSkipped = caller.dryRun && task.actions.every(({ dryRun }) => dryRun === "skip");
    if (task.actions.length === 0 || (target !== undefined && !isSkipped && isFresh(spec.root, target, files)))
      return undefined;

    // A task that only groups others, as `default` does, passes the user's request on to them.
    const neededBy = this.#requested.has(task)
      ? undefined
      : from.chain.findLast(({ actions }) => actions.length > 0)?.name;
    const act = async (activity: Activity): Promise<unknown> => {
      const fields = { session: this, spec, given, caller, neededBy, activity, signal };
      const scope = scopeOf({ ...fields, isStep: false, waiting: { count: 0 } });
      let result: unknown;
      for (const { action, dryRun } of task.actions) {
        const context = contextOf(scope, result);
        signal.throwIfAborted();
        if (caller.dryRun && dryRun === "skip") context.info(`Dry run: would run ${task.name}.`);
        else result = (await untilInterrupted(scope, action(context as never))) ?? result;
      }
      return result;
    };

    return during(
      this,
      this.label(spec, task.name),
      (activity) =>
        target === undefined ? act(activity) : makeWhole(path.resolve(spec.root, target), () => act(activity)),
      !task.progress || isSkipped,
    );
  }
}
