import { pathToFileURL } from "node:url";

/**
 * A mistake that the user can mend. hoe prints the message with no stack trace and exits 1, or 2 when `usage` is set.
 * Say what is wrong, where, and what to do.
 */
export class HoeError extends Error {
  override readonly name: string = "HoeError";
  /** True when the command line was wrong. */
  readonly usage: boolean;

  constructor(message: string, options: { usage?: boolean; cause?: unknown } = {}) {
    super(message, options);
    this.usage = options.usage ?? false;
  }
}

/** Goes by name, since a plugin may throw the class of another installed copy of hoe-ts. */
export function isHoeError(error: unknown): error is HoeError {
  return error instanceof Error && error.name === "HoeError";
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return typeof error === "object" && error !== null && "message" in error ? String(error.message) : String(error);
}

/** A system error's code, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The innermost line of `file` that an error's stack or message names. */
export function lineIn(error: unknown, file: string): number | undefined {
  const trace = String((error as Error | undefined)?.stack ?? "");
  for (const spelling of [file, file.replaceAll("\\", "/"), pathToFileURL(file).href]) {
    const at = trace.indexOf(`${spelling}:`);
    const line = at < 0 ? Number.NaN : Number.parseInt(trace.slice(at + spelling.length + 1), 10);
    if (line > 0) return line;
  }
  return undefined;
}
