import { Writable } from "node:stream";
import { isNpmDryRun } from "../npm/dry-run.js";
import { projectOf } from "../spec/project.js";
import type { Spec } from "../spec/types.js";
import { readArguments } from "./arguments.js";
import { plainReporter } from "./reporter.js";
import { Session } from "./session.js";

/** What a task returned and wrote. */
export interface TaskRun {
  result: unknown;
  stdout: string;
  stderr: string;
}

/**
 * Runs a task in this process, with no terminal. A failure throws. Meant for a plugin's tests and for scripts.
 * @example const { stdout } = await runTask(await loadSpec("."), "love", ["semver", "--note", "Thanks!"]);
 */
export async function runTask(
  spec: Spec,
  name: string,
  argv: string[] = [],
  options: { dryRun?: boolean; signal?: AbortSignal } = {},
): Promise<TaskRun> {
  const written = { stdout: "", stderr: "" };
  const collect = (stream: keyof typeof written): Writable =>
    new Writable({
      write(chunk, _, done) {
        written[stream] += String(chunk);
        done();
      },
    });
  const signal = options.signal ?? new AbortController().signal;
  const host = { cwd: spec.root, env: spec.env, stdout: collect("stdout"), stderr: collect("stderr"), signal };
  const task = projectOf(spec).tasks.get(name);
  const given = readArguments(task, argv);
  const flags = { dryRun: options.dryRun ?? isNpmDryRun(spec.env), quiet: false, trace: false };
  const session = new Session(host, plainReporter(host, false), flags, given.vars);
  const result = await session.runRequests(spec, [{ task, given }]).finally(() => session.close());
  return { result, ...written };
}
