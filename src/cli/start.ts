import { setMaxListeners } from "node:events";
import { codeOf, isHoeError, messageOf } from "../errors.js";
import { type Host, ownPath } from "../host/host.js";
import { redact } from "../tasks/reporter.js";

const INTERRUPTED = 130;

/** For a fault in a Hoefile's or a plugin's own code: the first place outside Node and hoe-ts. */
function placeOf(error: unknown): string {
  const own = ownPath("dist");
  const frames = String((error as Error | undefined)?.stack)
    .split("\n")
    .filter((line) => /^\s+at .*:\d+:\d+\)?$/.test(line));
  const frame = frames.find((line) => !line.includes(own) && !/node:|jiti/.test(line));
  const place = frame && /(?:\(|at (?:async )?(?!.*\())(?:file:\/\/)?(.*:\d+):\d+\)?$/.exec(frame)?.[1];
  return place ? `${place}: ` : "";
}

function describe(error: unknown, trace: boolean): string {
  if (trace && error instanceof Error) {
    return `${error.stack}${error.cause === undefined ? "" : `\ncaused by ${describe(error.cause, true)}`}`;
  }
  return isHoeError(error) ? error.message : `${placeOf(error)}${messageOf(error)} (--trace shows more)`;
}

/** Runs a bin: the one place where the process is read, and where errors become exit codes. */
export async function start(name: string, main: (argv: string[], host: Host) => Promise<void>): Promise<void> {
  const argv = process.argv.slice(2);
  const interrupt = new AbortController();
  const { env, stdout, stderr } = process;
  setMaxListeners(0, interrupt.signal);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(signal, () => {
      // npm passes a terminal's Ctrl-C on to its script, which has had it already. Only a later one means "now".
      if (interrupt.signal.aborted) return;
      interrupt.abort();
      setTimeout(() => process.once(signal, () => process.exit(INTERRUPTED)), 500).unref();
    });
  }
  // A reader that has gone, as in `hoe -T | head`, must not stop a release half way.
  for (const stream of [stdout, stderr])
    stream.on("error", (error) => {
      if (!["EPIPE", "EIO"].includes(codeOf(error) ?? "")) process.exit(1);
    });

  try {
    await main(argv, {
      cwd: process.cwd(),
      env,
      stdout,
      stderr,
      signal: interrupt.signal,
      enter: (folder) => process.chdir(folder),
      get stdin() {
        return process.stdin;
      },
    });
  } catch (error) {
    const isBareInterrupt = interrupt.signal.aborted && (error as Error | undefined)?.name === "AbortError";
    const message = isBareInterrupt ? "interrupted." : describe(error, argv.includes("--trace"));
    const status = interrupt.signal.aborted ? INTERRUPTED : isHoeError(error) && error.usage ? 2 : 1;
    // An action that failed may have left timers or sockets behind.
    stdout.write("", () => stderr.write(`${name}: ${redact(message)}\n`, () => process.exit(status)));
  }
}
