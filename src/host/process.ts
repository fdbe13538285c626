import type { Readable } from "node:stream";
import { codeOf, HoeError, messageOf } from "../errors.js";
import { library } from "../library.js";
import { windowsCommand } from "./command.js";
import { statOf } from "./files.js";
import { type Env, isWindows } from "./host.js";

/** How a command ended. */
export interface ShResult {
  /** The exit status. 124 when the time limit stopped it, 128 when a signal did. */
  status: number;
  stdout: string;
  stderr: string;
}

export interface ProcessOptions {
  cwd: string;
  env: Env;
  input?: string | Uint8Array | Readable;
  signal?: AbortSignal;
  timeout?: number;
  /** The child gets this process's own three streams. */
  inherit?: boolean;
  /** The arguments are for `cmd.exe`, which has its own quoting. */
  verbatim?: boolean;
  /** Receives output as it comes. The result then keeps only the end of it. */
  onOutput?: (text: string, stream: "stdout" | "stderr") => void;
}

const KEPT_TAIL = 2 ** 20;
/** How long to wait for the pipes once the child has ended: a daemon that it started may hold them for ever. */
const PIPE_GRACE_MS = 1000;

function cannotStart(command: string, cwd: string, cause: unknown): HoeError {
  if (!statOf(cwd)) return new HoeError(`${command} could not start: the folder ${cwd} does not exist.`, { cause });
  if (codeOf(cause) !== "ENOENT") return new HoeError(`${command} could not start: ${messageOf(cause)}`, { cause });
  const remedy = /\s/.test(command) ? 'Pass arguments as a list: sh("git", ["status"]).' : "Install it.";
  return new HoeError(`${command} was not found in node_modules/.bin or on the PATH. ${remedy}`, { cause });
}

/** Runs a program, with no shell. Any exit status is a result; it throws if it cannot start or is interrupted. */
export async function runProcess(command: string, args: string[], options: ProcessOptions): Promise<ShResult> {
  const { cwd, env, input, signal, onOutput } = options;
  signal?.throwIfAborted();
  const [file, argv] = isWindows ? windowsCommand(command, args, env) : [command, args];
  const child = library("node:child_process").spawn(file, argv, {
    cwd,
    env,
    stdio: options.inherit ? "inherit" : [input === undefined ? "ignore" : "pipe", "pipe", "pipe"],
    windowsVerbatimArguments: options.verbatim,
  });
  const result: ShResult = { status: 0, stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream]?.setEncoding("utf8").on("data", (text: string) => {
      result[stream] += text;
      if (onOutput && result[stream].length > 2 * KEPT_TAIL) result[stream] = result[stream].slice(-KEPT_TAIL);
      onOutput?.(text, stream);
    });
  }
  // A child may end without reading its input; its status tells whether that was a fault.
  const stdin = child.stdin?.on("error", () => {});
  if (stdin && typeof input === "object" && "pipe" in input) input.pipe(stdin);
  else stdin?.end(input);

  let stopping: Promise<void> | undefined;
  const stop = (): void => {
    const { pid } = child;
    if (pid !== undefined) stopping ??= import("./kill.js").then(({ killTree }) => killTree(pid));
  };
  const limit = options.timeout === undefined ? undefined : setTimeout(stop, options.timeout);
  let grace: NodeJS.Timeout | undefined;
  signal?.addEventListener("abort", stop);
  try {
    const status = await new Promise<number | null>((resolve, reject) => {
      child.on("error", (error) => reject(cannotStart(command, cwd, error)));
      child.on("close", resolve);
      child.on("exit", (code) => {
        grace = setTimeout(() => setImmediate(resolve, code), PIPE_GRACE_MS);
      });
    });
    await stopping;
    signal?.throwIfAborted();
    return { ...result, status: stopping ? 124 : (status ?? 128) };
  } finally {
    clearTimeout(limit);
    clearTimeout(grace);
    signal?.removeEventListener("abort", stop);
    for (const stream of [child.stdin, child.stdout, child.stderr]) stream?.destroy();
  }
}
