// Starts a task's programs, by a quicker way where there is one. Each of those falls back on the usual way.
import path from "node:path";
import type { Launchers } from "../host/launchers.js";
import { type ProcessOptions, runProcess, type ShResult } from "../host/process.js";
import { limiter } from "../limiter.js";
import { remember } from "../memo.js";
import type { ShOptions } from "./context-types.js";
import type { RunningSession } from "./scope.js";

/** A release asks dozens of these for each package. They change nothing, and can safely be run a second time. */
const GIT_QUERY =
  /^(?:cat-file|check-ignore|describe|diff-tree|for-each-ref|log|ls-files|ls-tree|merge-base|rev-list|rev-parse|status|config --list|branch --remotes)(?: |$)/;
const REMOTE_QUERY = /^(?:ls-remote|push --dry-run --no-verify) /;

const isTarballPublish = (args: string[]): boolean =>
  args.some((arg, at) => arg === "publish" && path.extname(args[at + 1] ?? "") === ".tgz");

export async function launchersOf(session: RunningSession): Promise<Launchers> {
  const { Launchers } = await import("../host/launchers.js");
  session.launchers ??= new Launchers();
  return session.launchers;
}

async function askGit(session: RunningSession, args: string[], options: ProcessOptions): Promise<ShResult | undefined> {
  const ask = async (): Promise<ShResult | undefined> => (await launchersOf(session)).run("git", args, options);
  if (REMOTE_QUERY.test(args.join(" "))) return ask();
  // For one package, starting a second launcher costs more than waiting for the first.
  const inTurn = remember(session.memo, "git queries", () => limiter(session.members ? 4 : 1));
  return GIT_QUERY.test(args.join(" ")) ? inTurn(ask) : undefined;
}

export async function start(
  session: RunningSession,
  command: string,
  args: string[],
  options: Pick<ShOptions, "capture" | "interactive"> & ProcessOptions,
): Promise<ShResult> {
  const isQuiet = options.capture && !options.interactive && options.input === undefined;
  let result: ShResult | undefined;
  if (isQuiet && command === "git") result = await askGit(session, args, options);
  if (isQuiet && command === "npm" && options.timeout === undefined && isTarballPublish(args))
    result = await session.npmStandby?.run(args, options);
  return result ?? runProcess(command, args, options);
}
