// What a running action can reach, behind its context.
import type { Env, Host } from "../host/host.js";
import type { Launchers } from "../host/launchers.js";
import type { NpmStandby } from "../npm/standby.js";
import type { Spec } from "../spec/types.js";
import type { Given } from "./arguments.js";
import type { TaskContext } from "./context-types.js";
import { type Activity, redact, type Reporter } from "./reporter.js";
import type { Task } from "./types.js";

export interface Flags {
  dryRun: boolean;
  quiet: boolean;
  trace: boolean;
}

/** The tasks that led to this one, outermost first. */
export interface Caller {
  chain: Task[];
  dryRun: boolean;
}

/** One run of hoe, as its actions see it. */
export interface RunningSession {
  readonly host: Host;
  readonly reporter: Reporter;
  readonly flags: Flags;
  /** A plain copy: reading the real environment is slow. */
  readonly env: Env;
  readonly isInteractive: boolean;
  /** Set under `hoe -r`, where a member's output starts with its name. */
  members: TaskContext["members"];
  /** `--jobs`, if it was given. */
  jobs: number | undefined;
  readonly memo: Map<string, unknown>;
  /** These three are made when they are first needed, and last until the command ends. */
  npmStandby: NpmStandby | undefined;
  launchers: Launchers | undefined;
  readonly temporaryFolders: string[];
  label(spec: Spec, text: string): string;
  runNamed(spec: Spec, name: string, argv: string[] | undefined, caller: Caller): Promise<unknown>;
  hasStarted(task: Task): boolean;
  /** Lets a task run once more. */
  forget(task: Task): void;
}

export interface ScopeFields {
  session: RunningSession;
  spec: Spec;
  given: Given;
  caller: Caller;
  neededBy: string | undefined;
  activity: Activity;
  signal: AbortSignal;
  isStep: boolean;
  /** How many of hoe's own operations the action is waiting on. Shared with its steps. */
  waiting: { count: number };
}

/** Where an action stands: its project, its task and its line of progress. */
export interface Scope extends ScopeFields {
  env: Env;
  write(stream: "stdout" | "stderr", lines: string): void;
  progress(lines: string): void;
}

export function scopeOf(fields: ScopeFields): Scope {
  const { session, spec, given, activity } = fields;
  return {
    ...fields,
    env: { ...session.env, ...given.vars },
    write: (stream, lines) =>
      session.reporter.write(stream, session.label(spec, stream === "stderr" ? redact(lines) : lines)),
    progress: (lines) => activity.output(session.label(spec, redact(lines))),
  };
}

/** A registered symbol, since the bundled command and the library are two copies of this file. */
export const SCOPE: unique symbol = Symbol.for("hoe-ts.scope");

export function scopeBehind(context: TaskContext): Scope {
  return (context as unknown as { [SCOPE]: Scope })[SCOPE];
}
