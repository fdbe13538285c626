import { isOption, spellingsOf, takeArguments, takeOption, variableOf } from "../tasks/arguments.js";
import type { TaskRegistry } from "../tasks/registry.js";
import type { Request } from "../tasks/session.js";
import type { Parameters } from "../tasks/types.js";

/** The options of hoe itself. They may stand anywhere before `--`. */
export const GLOBAL_OPTIONS = {
  tasks: { type: "boolean", short: "T", description: "List the tasks, or those that match a word." },
  dryRun: { type: "boolean", short: "n", description: "Change nothing outside pkg/ and the build's output." },
  directory: { short: "C", description: "Run as if started in this folder." },
  recursive: { type: "boolean", short: "r", description: "Run the tasks in every member of the workspace." },
  quiet: { type: "boolean", short: "q", description: "Show only results, warnings and errors." },
  trace: { type: "boolean", description: "Show each command, and an error's stack." },
  help: { type: "boolean", short: "h", description: "Show this help, or that of the task named." },
  version: { type: "boolean", description: "Show hoe's version." },
} as const satisfies Parameters;

/** These are hoe's only after -r. Otherwise a task may have options of the same names. */
export const WORKSPACE_OPTIONS = {
  filter: { type: "list", description: "With -r: only members whose name or folder matches this glob." },
  since: { description: "With -r: only members changed since this commit, and their dependents." },
  jobs: { type: "number", description: "With -r: how many members at a time. Default: one for each core." },
} as const satisfies Parameters;

export interface Globals {
  recursive?: boolean;
  filter?: string[];
  since?: string;
  jobs?: number;
  tasks?: boolean;
  dryRun?: boolean;
  directory?: string;
  quiet?: boolean;
  trace?: boolean;
  help?: boolean;
  version?: boolean;
}

export const isRecursive = (word: string): boolean => word === "-r" || word === "--recursive";

const spellings = (options: Parameters): string[] =>
  Object.entries(options).flatMap(([name, option]) => spellingsOf(name, option));

const isAmong = (word: string | undefined, options: Parameters): boolean =>
  spellings(options).includes(word?.split("=")[0] ?? "");

/**
 * What has to be known before the Hoefile is read: hoe's own options and the variables. `words` is the rest. The word
 * after a task's option stays too, since it may be that option's value.
 */
export function readGlobals(argv: string[]): { globals: Globals; vars: Record<string, string>; words: string[] } {
  const pending = [...argv];
  const globals: Record<string, unknown> = {};
  const vars: Record<string, string> = {};
  const words: string[] = [];
  const own = argv.slice(0, argv.includes("--") ? argv.indexOf("--") : undefined);
  const options = {
    ...GLOBAL_OPTIONS,
    ...(own.some(isRecursive) && WORKSPACE_OPTIONS),
  };
  for (let word = pending[0]; word !== undefined && word !== "--"; word = pending[0]) {
    const variable = variableOf(word);
    if (isAmong(word, options) || (isOption(word) && words.length === 0)) {
      takeOption({ name: "hoe", args: {}, options }, pending, globals);
      continue;
    }
    if (variable) vars[variable[0]] = variable[1];
    if (!variable || isOption(words.at(-1) ?? "")) words.push(word);
    pending.shift();
  }
  return { globals, vars, words: [...words, ...pending] };
}

/** Splits the words into tasks, each with its arguments. */
export function readRequests(words: string[], tasks: Pick<TaskRegistry, "has" | "get">): Request[] {
  const pending = words.length === 0 || words[0] === "--" ? ["default", ...words] : [...words];
  const requests: Request[] = [];
  for (let name = pending.shift(); name !== undefined; name = pending.shift()) {
    const task = tasks.get(name);
    requests.push({ task, given: takeArguments(task, pending, (word) => tasks.has(word)) });
  }
  return requests;
}
