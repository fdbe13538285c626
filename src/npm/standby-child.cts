// An npm that has loaded its code, and has no command yet. It is given one as a line on standard input, and then runs as any
// npm does. If that input ends first, as it does when hoe is killed, it exits without having done anything.
import fs = require("node:fs");
import Module = require("node:module");
import process = require("node:process");
import readline = require("node:readline");

interface Order {
  args: string[];
  cwd: string;
  env: Record<string, string>;
  /** If it is set, npm prints it after a publish, and takes a further tarball from the next line. */
  mark?: string;
}

interface PublishCommand {
  prototype: { exec(args: string[]): Promise<unknown> };
}

const script = process.argv[2] ?? "";
const lines = readline.createInterface({ input: process.stdin })[Symbol.asyncIterator]();

async function nextLine<T>(): Promise<T | undefined> {
  const { done, value } = await lines.next();
  return done ? undefined : (JSON.parse(value) as T);
}

/** In the order of npm's own start. An npm that has moved these files only loses the head start. */
function loadNpm(): PublishCommand | undefined {
  try {
    const load = Module.createRequire(script);
    (Module as { enableCompileCache?: () => void }).enableCompileCache?.();
    (load("graceful-fs") as { gracefulify(target: object): void }).gracefulify(fs);
    load("../lib/npm.js");
    return load("../lib/commands/publish.js") as PublishCommand;
  } catch {
    return undefined;
  }
}

/** Has one command publish several packages in turn, as `npm publish --workspaces` does. A failure ends npm in its usual way. */
function repeatPublishing({ prototype }: PublishCommand, mark: string): void {
  const { exec } = prototype;
  prototype.exec = async function (first) {
    for (let args: string[] | undefined = first; args; args = await nextLine<string[]>()) {
      await exec.call(this, args);
      process.stdout.write(`${mark}\n`);
    }
  };
}

const command = loadNpm();
void nextLine<Order>().then((order) => {
  if (!order) return;
  const { args, cwd, env, mark } = order;
  if (command && mark) repeatPublishing(command, mark);
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
  Object.assign(process.env, env);
  process.chdir(cwd);
  process.argv.splice(1, Infinity, script, ...args);
  Module.runMain();
});
