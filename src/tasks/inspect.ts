// What the built-in plugins may ask of the engine, beyond a task's context.
import { makeTemporaryFolder } from "../host/files.js";
import { remember } from "../memo.js";
import { projectOf } from "../spec/project.js";
import type { Spec } from "../spec/types.js";
import { envOf, shUnheard } from "./commands.js";
import type { TaskContext } from "./context-types.js";
import { ask } from "./context.js";
import { scopeBehind } from "./scope.js";

/** Whether a task has an action or a prerequisite. A hook that nobody extends has neither. */
export function hasWork(spec: Spec, name: string): boolean {
  const { tasks } = projectOf(spec);
  return tasks.has(name) && tasks.get(name).actions.length + tasks.get(name).needs.length > 0;
}

/** The values that a task's option may have, if it lists them. */
export function choicesOf(spec: Spec, task: string, option: string): readonly string[] | undefined {
  const { tasks } = projectOf(spec);
  return tasks.has(task) ? tasks.get(task).options[option]?.choices : undefined;
}

/** Whether a Hoefile, a script or a plugin that is not built in has added to a task. */
export const isExtended = (spec: Spec, name: string): boolean => projectOf(spec).tasks.get(name).isExtended;

/** Whether a task of the context's project has been started in this run. */
export function hasRun(context: TaskContext, name: string): boolean {
  const { tasks } = projectOf(context.spec);
  return tasks.has(name) && scopeBehind(context).session.hasStarted(tasks.get(name));
}

/** Runs a task that may have run. Unless it is to run `alone`, so does all that it needs. */
export function runAgain(
  context: TaskContext,
  name: string,
  { alone, argv }: { alone?: boolean; argv?: string[] } = {},
): Promise<unknown> {
  const { tasks } = projectOf(context.spec);
  const stale = new Set([tasks.get(name)]);
  for (const task of stale) {
    scopeBehind(context).session.forget(task);
    for (const need of alone ? [] : tasks.needsOf(task).tasks) stale.add(need);
  }
  return context.run(name, argv);
}

/** A value that all tasks of one command share. */
export function onceInCommand<T>(context: TaskContext, key: string, compute: () => T): T {
  return remember(scopeBehind(context).session.memo, key, compute);
}

/** A new temporary folder, which lasts until the command ends. */
export function folderForCommand(context: TaskContext): string {
  const folder = makeTemporaryFolder();
  scopeBehind(context).session.temporaryFolders.push(folder);
  return folder;
}

/** Has npm load its code now, for the command's next `count` publishes. */
export async function startNpmAhead(context: TaskContext, count: number): Promise<void> {
  const { NpmStandby } = await import("../npm/standby.js");
  const scope = scopeBehind(context);
  scope.session.npmStandby ??= new NpmStandby(context.spec.root, envOf(scope, undefined));
  scope.session.npmStandby.expect(count);
}

export async function runUnheard(
  context: TaskContext,
  program: string,
  args: string[],
  options: Parameters<typeof shUnheard>[3],
): Promise<number> {
  const scope = scopeBehind(context);
  scope.waiting.count++;
  return shUnheard(scope, program, args, options).finally(() => scope.waiting.count--);
}

export const jobsAskedFor = (context: TaskContext): number | undefined => scopeBehind(context).session.jobs;

/** Gives all later tasks of a `hoe -r` command the specs that were loaded anew. */
export function replaceMembers(context: TaskContext, members: TaskContext["members"]): void {
  scopeBehind(context).session.members = members;
}

/** Asks a question on the terminal, and gives the line that is typed. */
export function askLine(context: TaskContext, question: string): Promise<string> {
  return ask(scopeBehind(context), question);
}

/** Whether a project was loaded without any of its own code. */
export const isSealed = (spec: Spec): boolean => projectOf(spec).isSealed;
