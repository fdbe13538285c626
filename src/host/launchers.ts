// The launchers of one command. Each is used again, and a new one is started only when none is idle.
import { envKey } from "./command.js";
import { isWindows } from "./host.js";
import { Launcher } from "./launcher.js";
import type { ProcessOptions, ShResult } from "./process.js";

/** Runs its arguments with no variables but those among them, drops the output, and prints the status. */
const UNHEARD = 'env -i "$@" >/dev/null 2>&1; echo "$?"';

export class Launchers {
  /** Each with the key of the variables that it was started with. */
  readonly #idle = new Map<Launcher, string>();

  /** For a program that can safely be run twice. Gives `undefined` if it has to be started in the usual way after all. */
  async run(program: string, args: string[], options: ProcessOptions): Promise<ShResult | undefined> {
    if (isWindows || !Launcher.takes([options.cwd, ...args])) return undefined;
    const key = envKey(options.env);
    const [launcher] = [...this.#idle].find(([, own]) => own === key) ?? [];
    return this.#use(launcher ?? new Launcher(options.env), key, program, args, options);
  }

  /** For a program whose output is not wanted. Gives its status, or `undefined` if it was not started. */
  async runUnheard(program: string, args: string[], options: ProcessOptions): Promise<number | undefined> {
    const variables = Object.entries(options.env).flatMap(([name, value]) =>
      value === undefined ? [] : `${name}=${value}`,
    );
    const words = ["-c", UNHEARD, "sh", ...variables, program, ...args];
    if (isWindows || program.includes("=") || !Launcher.takes([options.cwd, ...words])) return undefined;
    const [launcher, key] = [...this.#idle][0] ?? [new Launcher(options.env), envKey(options.env)];
    const result = await this.#use(launcher, key, "/bin/sh", words, options);
    return result?.status === 0 ? Math.min(Number(result.stdout), 128) : (result?.status ?? 128);
  }

  async close(): Promise<void> {
    for (const launcher of this.#idle.keys()) await launcher.close();
    this.#idle.clear();
  }

  async #use(
    launcher: Launcher,
    key: string,
    program: string,
    args: string[],
    options: ProcessOptions,
  ): Promise<ShResult | undefined> {
    const { cwd, signal, timeout } = options;
    const deadline = timeout === undefined ? undefined : AbortSignal.timeout(timeout);
    let stopping: Promise<void> | undefined;
    const stop = (): Promise<void> => (stopping ??= launcher.close());
    this.#idle.delete(launcher);
    for (const each of [signal, deadline]) each?.addEventListener("abort", stop);
    const result = signal?.aborted ? undefined : await launcher.run(cwd, program, args);
    for (const each of [signal, deadline]) each?.removeEventListener("abort", stop);
    if (result && !stopping) this.#idle.set(launcher, key);
    else await stop();
    signal?.throwIfAborted();
    return deadline?.aborted ? { status: 124, stdout: "", stderr: "" } : result;
  }
}
