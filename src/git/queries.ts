// git's quick questions, of which a release has dozens for each package, go through a few launchers.
import { isWindows } from "../host/host.js";
import { Launcher } from "../host/launcher.js";
import type { ProcessOptions, ShResult } from "../host/process.js";
import { limiter } from "../limiter.js";

/** These change nothing, ask nobody, and can safely be run a second time. */
const QUERY =
  /^(?:cat-file|check-ignore|describe|diff-tree|for-each-ref|log|ls-files|ls-tree|merge-base|rev-list|rev-parse|status|config --list|branch --remotes)(?: |$)/;
const AT_ONCE = 4;

export class GitQueries {
  readonly #limit = limiter(AT_ONCE);
  /** By the variables that they were started with. */
  readonly #idle = new Map<string, Launcher[]>();

  static takes(args: string[], cwd: string): boolean {
    return !isWindows && QUERY.test(args.join(" ")) && Launcher.takes([cwd, ...args]);
  }

  /** Gives `undefined` if git has to be started in the usual way after all. */
  run(args: string[], { cwd, env, signal }: ProcessOptions): Promise<ShResult | undefined> {
    // Each member has its own node_modules/.bin on the PATH, which is nothing to git.
    const key = JSON.stringify({ ...env, PATH: undefined, NODE_PATH: undefined });
    const idle = this.#idle.get(key) ?? [];
    this.#idle.set(key, idle);
    return this.#limit(async () => {
      signal?.throwIfAborted();
      const launcher = idle.pop() ?? new Launcher(env);
      const stop = (): void => void launcher.close();
      signal?.addEventListener("abort", stop);
      const result = await launcher.run(cwd, "git", args);
      signal?.removeEventListener("abort", stop);
      if (result && !signal?.aborted) idle.push(launcher);
      else await launcher.close();
      signal?.throwIfAborted();
      return result;
    });
  }

  async close(): Promise<void> {
    for (const idle of this.#idle.values()) for (const launcher of idle.splice(0)) await launcher.close();
  }
}
