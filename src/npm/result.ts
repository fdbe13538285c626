import { isRecord } from "../host/json.js";
import type { ShResult } from "../host/process.js";

/** How an npm command ended. */
export interface NpmResult extends ShResult {
  /** npm's error code, such as `E404`. */
  code: string | undefined;
  /** npm's own words for the error. */
  reason: string;
}

/** The JSON in npm's output. npm 10 lets a `prepare` script write to the same stream first. */
export function jsonIn(stdout: string): unknown {
  for (const { index } of [...stdout.matchAll(/^[[{"]/gm)].slice(-20)) {
    try {
      return JSON.parse(stdout.slice(index));
    } catch {
      // That bracket was a script's.
    }
  }
  return undefined;
}

/** npm 10 and later write `npm error`, and earlier ones `npm ERR!`. */
export function npmResultOf(result: ShResult): NpmResult {
  const lines = result.stderr.split(/\r?\n/).flatMap((line) => /^npm (?:error|ERR!) (.*)/.exec(line)?.[1] ?? []);
  const answer = result.status === 0 ? undefined : jsonIn(result.stdout);
  const error = isRecord(answer) && isRecord(answer.error) ? answer.error : {};
  const code = lines.find((line) => line.startsWith("code "))?.slice(5) ?? (error.code as string | undefined);
  const words = lines.filter(
    (line) => !/^(?:code|errno|syscall) |^A complete log|^Log files were|^\s+at |^\d*\s*$/.test(line),
  );
  const reason = words.slice(0, 4).join("\n") || String(error.summary ?? "") || result.stderr.trim();
  return { ...result, code, reason: result.status === 124 ? "it did not answer in time." : reason };
}
