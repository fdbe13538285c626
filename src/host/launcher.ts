// To start a program, Node copies its whole address space: 10 ms on a virtual machine, where most of git's answers take 3.
// A small shell that stays open starts them for next to nothing.
import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { library } from "../library.js";
import type { Env } from "./host.js";
import type { ShResult } from "./process.js";

/**
 * Reads a count, and that many lines: a folder, a program and its arguments. They are only ever data. After the program has
 * run, it ends each stream with the mark that it was started with.
 */
const SCRIPT = `mark=$1
while IFS= read -r count; do
  set --
  while [ "$#" -lt "$count" ]; do IFS= read -r word || exit; set -- "$@" "$word"; done
  (cd -P "$1" && shift && exec "$@") </dev/null
  printf '%s %d\\n' "$mark" "$?"
  printf '%s 0\\n' "$mark" >&2
done`;

/** One shell, which runs one program at a time. */
export class Launcher {
  readonly #shell: ChildProcessWithoutNullStreams;
  readonly #mark = `end-${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}`;
  readonly #ended: Promise<undefined>;

  constructor(env: Env) {
    this.#shell = library("node:child_process").spawn("/bin/sh", ["-c", SCRIPT, "sh", this.#mark], { env });
    this.#ended = new Promise((resolve) =>
      this.#shell.on("error", () => resolve(undefined)).on("exit", () => resolve(undefined)),
    );
    this.#shell.stdin.on("error", () => {});
    for (const stream of [this.#shell.stdout, this.#shell.stderr]) stream.setEncoding("utf8");
  }

  /** Whether some words can be passed as lines. */
  static takes(words: string[]): boolean {
    return words.every((word) => !/[\n\0]/.test(word));
  }

  /** Gives `undefined` if the shell has ended, or could not run the program. Its caller should then start that itself. */
  async run(cwd: string, program: string, args: string[]): Promise<ShResult | undefined> {
    const words = [cwd, program, ...args];
    const outputs = Promise.all([this.#untilMark("stdout"), this.#untilMark("stderr")]);
    this.#shell.stdin.write(`${words.length}\n${words.join("\n")}\n`);
    const [out, err] = (await Promise.race([outputs, this.#ended])) ?? [];
    // A shell gives 2 for a folder that is gone, 126 and 127 for a program that cannot start, and over 128 for a signal.
    if (!out || !err || [2, 126, 127].includes(out.status) || out.status > 129) return undefined;
    return { status: out.status, stdout: out.text, stderr: err.text };
  }

  async close(): Promise<void> {
    const { pid, exitCode, signalCode } = this.#shell;
    const isBusy = this.#shell.stdout.listenerCount("data") > 0 && (exitCode ?? signalCode) === null;
    if (isBusy && pid !== undefined) await (await import("./kill.js")).killTree(pid);
    for (const stream of [this.#shell.stdin, this.#shell.stdout, this.#shell.stderr]) stream.destroy();
    this.#shell.unref();
  }

  #untilMark(name: "stdout" | "stderr"): Promise<{ text: string; status: number }> {
    const stream = this.#shell[name];
    const ending = new RegExp(`${this.#mark} (\\d+)\\n$`);
    let [text, tail] = ["", ""];
    return new Promise((resolve) => {
      const add = (chunk: string): void => {
        text += chunk;
        tail = (tail + chunk).slice(-2 * this.#mark.length - 10);
        const found = ending.exec(tail);
        if (!found) return;
        stream.off("data", add);
        resolve({ text: text.slice(0, -found[0].length), status: Number(found[1]) });
      };
      stream.on("data", add);
    });
  }
}
