import { HoeError } from "../errors.js";
import { script, sh, shell } from "./commands.js";
import type { TaskContext } from "./context-types.js";
import type { Activity } from "./reporter.js";
import { type RunningSession, SCOPE, type Scope, type ScopeFields, scopeOf } from "./scope.js";

/** After Ctrl-C, how long an action may take to notice, counted while it waits on nothing of hoe's. */
const PATIENCE_MS = 1000;

/** Runs `work` under a line of progress. */
export async function during<T>(
  session: RunningSession,
  title: string,
  work: (activity: Activity) => Promise<T>,
  isSilent = false,
): Promise<T> {
  const activity = session.reporter.begin(title, isSilent);
  try {
    const result = await work(activity);
    activity.end(true);
    return result;
  } catch (error) {
    activity.end(false);
    throw error;
  }
}

/** Awaits an action, but gives up on one that takes no notice of Ctrl-C. */
export async function untilInterrupted({ signal, waiting }: Scope, action: unknown): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined;
  let watch = (): void => {};
  const abandoned = new Promise<never>((_, reject) => {
    watch = () => {
      timer = setInterval(() => {
        if (waiting.count === 0) reject(signal.reason);
      }, PATIENCE_MS);
    };
  });
  signal.addEventListener("abort", watch);
  try {
    return await Promise.race([action, abandoned]);
  } finally {
    signal.removeEventListener("abort", watch);
    clearInterval(timer);
  }
}

export async function ask({ session, signal }: Scope, question: string): Promise<string> {
  const { stdin, stderr } = session.host;
  if (!session.isInteractive || !stdin) throw new HoeError(`There is no terminal to ask on: ${question}`);
  const { createInterface } = await import("node:readline/promises");
  return session.reporter.exclusive(async () => {
    // The terminal's own line editing is enough, and leaves Ctrl-C a signal.
    const lines = createInterface({ input: stdin, output: stderr, terminal: false });
    const ended = new Promise<string>((resolve) => lines.once("close", () => resolve("")));
    return (
      await Promise.race([lines.question(`${question} `, { signal }), ended]).finally(() => lines.close())
    ).trim();
  });
}

export function contextOf(scope: Scope, result?: unknown): TaskContext {
  const { session, spec, given, caller, waiting } = scope;
  const tracked = <T>(operation: Promise<T>): Promise<T> => {
    waiting.count++;
    return operation.finally(() => waiting.count--);
  };
  const derive = (changes: Partial<ScopeFields>): TaskContext => contextOf(scopeOf({ ...scope, ...changes }), result);
  const line = (text: unknown): string => `${String(text).replace(/\n$/, "")}\n`;
  const context: TaskContext = {
    spec,
    ...given,
    env: scope.env,
    dryRun: caller.dryRun,
    interactive: session.isInteractive,
    signal: scope.signal,
    members: session.members,
    neededBy: scope.neededBy,
    result,
    sh: (command, args, options) => tracked(sh(scope, command, args, options)),
    shell: (command, options) => tracked(shell(scope, command, options)),
    script: (name, options) => tracked(script(scope, name, options)),
    run: (name, argv) => tracked(session.runNamed(spec, name, argv, caller)) as Promise<never>,
    step: (title, work) =>
      during(session, session.label(spec, title), async (activity) => {
        scope.signal.throwIfAborted();
        return work(derive({ activity, isStep: true }));
      }),
    shielded: (work) => tracked(work(derive({ signal: new AbortController().signal }))),
    on: (other) => derive({ spec: other }),
    print: (text) => scope.write("stdout", line(text)),
    info(text) {
      if (!session.flags.quiet) scope.write("stderr", line(text));
    },
    warn: (text) => scope.write("stderr", line(`warning: ${text}`)),
    confirm: async (question) => /^y(?:es)?$/i.test(await tracked(ask(scope, `${question} [y/N]`))),
  };
  return Object.assign(context, { [SCOPE]: scope });
}
