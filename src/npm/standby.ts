// Most of `npm publish` on a fast network is npm loading its own code. So a release starts npm while it is still checking,
// and in a workspace one npm goes on to the next tarball, if that is to be published with the very same settings.
import { randomUUID } from "node:crypto";
import path from "node:path";
import { PassThrough } from "node:stream";
import { envKey, findNpmScript, findOnPath } from "../host/command.js";
import { isInside } from "../host/files.js";
import { type Env, isWindows, nodePath, ownPath } from "../host/host.js";
import { type ProcessOptions, runProcess, type ShResult } from "../host/process.js";
import { readPackageJson } from "../spec/package-json.js";

const MAX_AHEAD = 4;
/** The versions whose publish command is known to bear being repeated. Any other gets a process for each package. */
const REPEATS = /^1[0-2]\./;

/** The npm that a PATH leads to. A script may upgrade it in the middle of a release. */
interface Npm {
  node: string;
  script: string;
  version: string;
}

/** A version manager's own `npm` cannot be started ahead, and gives `undefined`. */
function npmIn(env: Env): Npm | undefined {
  const [node, script] = [isWindows ? nodePath : findOnPath("node", env, [""]), findNpmScript(env)];
  if (!node || !script) return undefined;
  return { node, script, version: readPackageJson(path.join(script, "..", ".."))?.version ?? "" };
}

class NpmProcess {
  /** What a command has to have in common with it: the npm, and once it has published, that command's settings too. */
  fit: string;
  hasEnded = false;
  readonly #input = new PassThrough();
  readonly #stop = new AbortController();
  readonly #mark = randomUUID();
  readonly #ended: Promise<ShResult>;
  #hasCommand = false;
  #onMark = (): void => {};

  constructor(npm: Npm, { cwd, env }: Pick<ProcessOptions, "cwd" | "env">) {
    let printed = "";
    const onOutput = (text: string, stream: string): void => {
      if (stream === "stdout") printed += text;
      if (!printed.includes(this.#mark)) return;
      printed = "";
      this.#onMark();
    };
    const args = [ownPath("dist", "src", "npm", "standby-child.cjs"), npm.script];
    const end = (): boolean => (this.hasEnded = true);
    this.fit = JSON.stringify(npm);
    this.#ended = runProcess(npm.node, args, { cwd, env, input: this.#input, signal: this.#stop.signal, onOutput });
    this.#ended.then(end, end);
  }

  /** With `repeated`, which is the command's tarball, the process stays after a success. */
  async run(args: string[], { cwd, env, signal }: ProcessOptions, repeated: string | undefined): Promise<ShResult> {
    const published = new Promise<ShResult>(
      (resolve) => (this.#onMark = () => resolve({ status: 0, stdout: "", stderr: "" })),
    );
    const isLater = this.#hasCommand;
    const stop = (): void => this.#stop.abort(signal?.reason);
    this.#hasCommand = true;
    this.#input.write(`${JSON.stringify(isLater ? [repeated] : { args, cwd, env, mark: repeated && this.#mark })}\n`);
    if (repeated === undefined) this.#input.end();
    signal?.addEventListener("abort", stop);
    // Only the mark shows that a later tarball was published. A process may end well for having published an earlier one.
    const ended = this.#ended.then((result) => (isLater ? { ...result, status: result.status || 1 } : result));
    return Promise.race([published, ended]).finally(() => signal?.removeEventListener("abort", stop));
  }

  async close(): Promise<void> {
    this.#input.end();
    if (!this.#hasCommand) this.#stop.abort();
    await this.#ended.catch(() => {});
  }
}

/** npm processes that wait for something to publish. */
export class NpmStandby {
  readonly #idle = new Set<NpmProcess>();
  readonly #where: Pick<ProcessOptions, "cwd" | "env">;
  #expected = 0;

  /** `cwd` is the project's root. */
  constructor(cwd: string, env: Env) {
    this.#where = { cwd, env };
  }

  /** Prepares for `count` more publishes. */
  expect(count: number): void {
    const npm = npmIn(this.#where.env);
    this.#expected = count;
    while (npm && this.#idle.size < Math.min(count, MAX_AHEAD)) this.#idle.add(new NpmProcess(npm, this.#where));
  }

  /** Runs `npm publish` or `npm stage publish`. Gives `undefined` if npm has to be started in the usual way. */
  async run(args: string[], options: ProcessOptions): Promise<ShResult | undefined> {
    const npm = npmIn(options.env);
    options.signal?.throwIfAborted();
    if (!npm) return undefined;
    const tarball = args[args.indexOf("publish") + 1];
    const settings = JSON.stringify([
      npm,
      args.filter((arg) => arg !== tarball && !arg.startsWith("--logs-dir=")),
      options.cwd,
      envKey(options.env),
    ]);
    const fitting = (fit: string): NpmProcess | undefined =>
      [...this.#idle].find((each) => each.fit === fit && !each.hasEnded);
    const used = fitting(settings);
    const chosen = used ?? fitting(JSON.stringify(npm)) ?? new NpmProcess(npm, options);
    const repeats = used !== undefined || (this.#expected > 1 && this.#mayRepeat(npm, args, options));
    this.#expected--;
    this.#idle.delete(chosen);
    if (!repeats) this.expect(this.#expected);
    const result = await chosen.run(args, options, repeats ? tarball : undefined);
    chosen.fit = settings;
    if (!chosen.hasEnded) this.#idle.add(chosen);
    // Members may differ in their settings, and each kind would keep a process.
    for (const spare of [...this.#idle].slice(0, -2 * MAX_AHEAD)) if (this.#idle.delete(spare)) await spare.close();
    return result;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#idle].map((each) => each.close()));
  }

  /** Trusted publishing leaves one package's token in npm's settings, and a folder outside the project is removed after one use. */
  #mayRepeat({ version }: Npm, args: string[], { cwd, env }: ProcessOptions): boolean {
    const isTrusted = Boolean(env.ACTIONS_ID_TOKEN_REQUEST_URL || env.NPM_ID_TOKEN);
    return REPEATS.test(version) && !isTrusted && !args.includes("stage") && isInside(this.#where.cwd, cwd);
  }
}
