import path from "node:path";
import { HoeError } from "../errors.js";
import { withLocalBins } from "../host/command.js";
import type { Env } from "../host/host.js";
import type { ShResult } from "../host/process.js";
import { loadNpmConfig } from "../npm/config.js";
import { managerOf } from "../npm/package-manager.js";
import { isScriptRunning, scriptCommand, scriptEnv } from "../npm/script.js";
import { projectOf } from "../spec/project.js";
import type { ScriptOptions, ShOptions } from "./context-types.js";
import type { Scope } from "./scope.js";
import { launchersOf, start } from "./start.js";

export function envOf({ spec, env }: Scope, extra: Env | undefined): Env {
  const nodePath = [...projectOf(spec).includeDirs, env.NODE_PATH].filter(Boolean).join(path.delimiter);
  return withLocalBins({ ...env, NODE_PATH: nodePath || undefined, ...extra }, spec.root);
}

/** Passes a stream on in whole lines, so that output from side by side children never mixes within one. */
function lineBuffer(emit: (lines: string) => void): { add(text: string): void; end(): void } {
  let held = "";
  return {
    add(text) {
      const end = text.lastIndexOf("\n") + 1;
      if (end > 0) emit(held + text.slice(0, end));
      held = end > 0 ? text.slice(end) : held + text;
    },
    end() {
      if (held !== "") emit(`${held}\n`);
    },
  };
}

interface Launch extends ShOptions {
  /** What to call it when it fails. */
  label: string;
  /** Its output is what the user asked for, and not progress. */
  isResult: boolean;
  verbatim?: boolean;
}

async function launch(scope: Scope, command: string, args: string[], options: Launch): Promise<ShResult> {
  const { reporter } = scope.session;
  const sink = (stream: "stdout" | "stderr"): ReturnType<typeof lineBuffer> =>
    lineBuffer((lines) => (options.isResult ? scope.write(stream, lines) : scope.progress(lines)));
  const sinks = { stdout: sink("stdout"), stderr: sink("stderr") };
  const processOptions = {
    ...options,
    cwd: path.resolve(scope.spec.root, options.cwd ?? "."),
    env: envOf(scope, options.env),
    signal: scope.signal,
    inherit: options.interactive && !options.capture,
    onOutput: options.capture ? undefined : (text: string, stream: "stdout" | "stderr") => sinks[stream].add(text),
  };
  const run = (): Promise<ShResult> => start(scope.session, command, args, processOptions);
  if (scope.session.flags.trace) scope.write("stderr", `$ ${options.label}\n`);
  const result = await (options.interactive && scope.session.isInteractive ? reporter.exclusive(run) : run()).finally(
    () => {
      sinks.stdout.end();
      sinks.stderr.end();
    },
  );
  if (result.status === 0 || options.allowFailure) return result;
  const timedOut = result.status === 124 && options.timeout !== undefined;
  const how = timedOut
    ? `was stopped after ${Number(options.timeout) / 1000} s`
    : `failed with status ${result.status}`;
  const unseen = options.capture ? `${result.stdout}${result.stderr}`.trimEnd() : "";
  throw new HoeError(`${options.label} ${how}${unseen ? `:\n${unseen}` : "."}`);
}

export async function sh(
  scope: Scope,
  command: string,
  args: string[] = [],
  options: ShOptions = {},
): Promise<ShResult> {
  if (typeof command !== "string" || !Array.isArray(args) || args.some((arg) => typeof arg !== "string")) {
    throw new HoeError('sh takes a command and a list of strings, as in sh("git", ["status"]).');
  }
  const shown = [command, ...args]
    .join(" ")
    .replace(/(--?[\w:/.-]{0,200}(?:otp|token|password|secret)[= ])\S+/gi, "$1***");
  const label = shown.length > 200 ? `${shown.slice(0, 200)}…` : shown;
  return launch(scope, command, args, { ...options, label, isResult: scope.neededBy === undefined && !scope.isStep });
}

/** Runs a program whose output is not wanted, and gives its status. Its variables show on a command line, so they must hold no secret. */
export async function shUnheard(
  scope: Scope,
  program: string,
  args: string[],
  options: { cwd: string; env: Env | undefined; timeout: number },
): Promise<number> {
  const processOptions = { ...options, env: envOf(scope, options.env), signal: scope.signal };
  const status = scope.session.flags.trace
    ? undefined
    : await (await launchersOf(scope.session)).runUnheard(program, args, processOptions);
  return status ?? (await sh(scope, program, args, { ...options, capture: true, allowFailure: true })).status;
}

export function shell(scope: Scope, line: string | string[], options: ShOptions = {}): Promise<ShResult> {
  const [command = "", ...args] = [line].flat().map(String);
  const [program, argv, verbatim] = Array.isArray(line)
    ? [command, args, false]
    : scriptCommand("sh", command, [], scope.env);
  // The line is not repeated in an error, since it may hold a password.
  return launch(scope, program, argv, { ...options, verbatim, label: "The configured command", isResult: false });
}

export async function script(scope: Scope, name: string, options: ScriptOptions = {}): Promise<ShResult | undefined> {
  const { spec, session, env } = scope;
  const pkg = spec.workingPackageJson;
  if (typeof pkg.scripts?.[name] !== "string" || isScriptRunning(spec.root, name, env)) return undefined;
  const isResult = scope.neededBy === undefined && !options.lifecycle;
  // A script that was asked for by name gets the terminal, for its colours and its watch mode.
  const interactive = isResult && !options.capture && session.isInteractive && !session.members;
  const npm = projectOf(spec).remember("npm's settings", () => loadNpmConfig(spec.root, [], env));
  const runner = managerOf(spec.root).scriptRunner?.(spec.workspace?.root ?? spec.root);
  const outcome: ShResult = { status: 0, stdout: "", stderr: "" };
  for (const event of options.lifecycle ? [name] : [`pre${name}`, name, `post${name}`]) {
    const text = pkg.scripts[event];
    if (!text || isScriptRunning(spec.root, event, env)) continue;
    const variables = scriptEnv(spec.root, pkg, event, { ...env, ...options.env }, await npm);
    const extra = (event === name && options.args) || [];
    const [command, args, verbatim] = runner
      ? [runner[0] ?? "", [...runner.slice(1), event, ...extra], false]
      : scriptCommand(event, text, extra, variables);
    const label = `The ${event} script`;
    const result = await launch(scope, command, args, {
      ...options,
      env: variables,
      label,
      isResult,
      interactive,
      verbatim,
    });
    outcome.stdout += result.stdout;
    outcome.stderr += result.stderr;
    if (result.status !== 0) return { ...outcome, status: result.status };
  }
  return outcome;
}
