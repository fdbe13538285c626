import type { Env } from "../host/host.js";
import type { ShResult } from "../host/process.js";
import type { Spec } from "../spec/types.js";

/** How to run a command. */
export interface ShOptions {
  /** The folder to run in, from the project's root. */
  cwd?: string;
  /** Variables to add. `undefined` removes one. */
  env?: Env;
  /** Fed to the command's standard input, which is otherwise empty. */
  input?: string | Uint8Array;
  /** Only returns the output; does not show it. A failure still shows it. */
  capture?: boolean;
  /** Returns a non-zero status instead of failing the task. */
  allowFailure?: boolean;
  /** Gives the command the terminal, for editors and prompts. With `capture`, it can still ask as ssh and gpg do. */
  interactive?: boolean;
  /** Stops the command after this many milliseconds, with status 124. */
  timeout?: number;
}

/** How to run a script from package.json. */
export interface ScriptOptions extends Pick<ShOptions, "env" | "capture" | "allowFailure"> {
  /** Extra arguments. */
  args?: string[];
  /** Runs it as one of npm's lifecycle steps: without its `pre` and `post` scripts, and with its output as progress. */
  lifecycle?: boolean;
}

/** What tasks give to `run`. A plugin adds its own by module augmentation. */
export interface TaskResults {}

/** What an action works with. */
export interface TaskContext<Args = Record<string, unknown>, Options = Record<string, unknown>> {
  readonly spec: Spec;
  /** The positional arguments, by name. */
  readonly args: Args;
  /** The options, by name. */
  readonly options: Options;
  /** The arguments after `--`, for the last task on the command line. */
  readonly rest: string[];
  /** The command line's `NAME=value` pairs. */
  readonly vars: Record<string, string>;
  /** The environment, with `vars` laid over it. */
  readonly env: Env;
  /** True under `--dry-run`. Only an action with `dryRun: "aware"` ever sees it true. */
  readonly dryRun: boolean;
  /** Whether there is a terminal to ask questions on. */
  readonly interactive: boolean;
  /** Fires on Ctrl-C. */
  readonly signal: AbortSignal;
  /** Under `hoe -r`: every member, and those that `--filter` and `--since` select, dependencies first; and the root. */
  readonly members: { all: Spec[]; selected: Spec[]; root: Spec } | undefined;
  /** The task that asked for this one, or `undefined` when the command line did. */
  readonly neededBy: string | undefined;
  /** What this task's earlier actions returned, for an action that extends it. */
  readonly result: unknown;

  /**
   * Runs a program with a list of arguments and no shell. `node_modules/.bin` is on the PATH. A failure fails the task.
   * @example const { stdout } = await sh("git", ["describe"], { capture: true });
   */
  sh(command: string, args?: string[], options?: ShOptions): Promise<ShResult>;
  /** Runs a command from the user's configuration: a list of words, or a line for their shell, to which nothing is added. */
  shell(command: string | string[], options?: ShOptions): Promise<ShResult>;
  /** Runs a script from package.json. Gives `undefined` when there is none, or it is the one that started hoe. */
  script(name: string, options?: ScriptOptions): Promise<ShResult | undefined>;
  /** Runs another task, unless it has run, and gives its result. `argv` is as on the command line. */
  run<Name extends string>(
    name: Name,
    argv?: string[],
  ): Promise<Name extends keyof TaskResults ? TaskResults[Name] : unknown>;
  /** Shows `work` as a step of this task. */
  step<T>(title: string, work: (context: TaskContext<Args, Options>) => Promise<T>): Promise<T>;
  /** Runs clean-up that Ctrl-C must not cut short. */
  shielded<T>(work: (context: TaskContext<Args, Options>) => Promise<T>): Promise<T>;
  /** This context, for another project. */
  on(spec: Spec): TaskContext<Args, Options>;

  /** Writes a result to standard output, as a line. */
  print(text: string): void;
  /** Writes progress to standard error, unless `--quiet`. */
  info(text: string): void;
  /** Writes a warning to standard error. */
  warn(text: string): void;
  /** Asks a question on the terminal, and gives whether the answer is yes. Without a terminal it throws. */
  confirm(question: string): Promise<boolean>;
}
