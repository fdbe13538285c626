// git's quick questions, of which a release has dozens for each package, go through a few launchers.
import { isWindows } from "../host/host.js";
import { Launcher } from "../host/launcher.js";
import type { ProcessOptions, ShResult } from "../host/process.js";
import { limiter } from "../limiter.js";

/** These change nothing, and can safely be run a second time. */
const QUERY =
  /^(?:cat-file|check-ignore|describe|diff-tree|for-each-ref|log|ls-files|ls-tree|merge-base|rev-list|rev-parse|status|config --list|branch --remotes|ls-remote|push --dry-run --no-verify)(?: |$)/;

export class GitQueries {
  readonly #launchers: number;
  /** By the variables that they were started with. Questions to a remote have their own, and so hold up no others. */
  readonly #pools = new Map<string, { idle: Launcher[]; limit: ReturnType<typeof limiter> }>();

  constructor(launchers: number) {
    this.#launchers = launchers;
  }

  static takes(args: string[], cwd: string): boolean {
    return !isWindows && QUERY.test(args.join(" ")) && Launcher.takes([cwd, ...args]);
  }

  /** Gives `undefined` if git has to be started in the usual way after all. */
  run(args: string[], { cwd, env, signal, timeout }: ProcessOptions): Promise<ShResult | undefined> {
    // Each member has its own node_modules/.bin on the PATH, which is nothing to git.
    const key = JSON.stringify({ ...env, PATH: undefined, NODE_PATH: undefined });
    const pool = this.#pools.get(key) ?? { idle: [], limit: limiter(this.#launchers) };
    const { idle, limit } = pool;
    this.#pools.set(key, pool);
    return limit(async () => {
      signal?.throwIfAborted();
      const launcher = idle.pop() ?? new Launcher(env);
      const stop = (): Promise<void> => launcher.close();
      signal?.addEventListener("abort", stop);
      const deadline = timeout === undefined ? undefined : AbortSignal.timeout(timeout);
      deadline?.addEventListener("abort", stop);
      const result = await launcher.run(cwd, "git", args);
      for (const each of [signal, deadline]) each?.removeEventListener("abort", stop);
      if (result && !signal?.aborted && !deadline?.aborted) idle.push(launcher);
      else await launcher.close();
      signal?.throwIfAborted();
      return deadline?.aborted ? { status: 124, stdout: "", stderr: "" } : result;
    });
  }

  async close(): Promise<void> {
    for (const { idle } of this.#pools.values()) for (const launcher of idle.splice(0)) await launcher.close();
  }
}
