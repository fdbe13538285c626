import path from "node:path";
import type { Host } from "../host/host.js";
import { ownVersion } from "../host/own-package.js";
import { isNpmDryRun } from "../npm/dry-run.js";
import { withHoefileAdvice } from "../spec/hoefile-advice.js";
import { type Loading, loadSpec } from "../spec/load.js";
import { findRoot } from "../spec/locate.js";
import { projectOf } from "../spec/project.js";
import { plainReporter, type Reporter } from "../tasks/reporter.js";
import { Session } from "../tasks/session.js";
import { GLOBAL_OPTIONS, isRecursive, readGlobals, readRequests, WORKSPACE_OPTIONS } from "./command-line.js";
import { generalHelp, taskHelp } from "./help.js";
import { isOnlyMembers, isSecondJob, sealChildren } from "./sealed.js";
import { taskList } from "./task-list.js";

async function reporterFor(host: Host, quiet: boolean): Promise<Reporter> {
  if (quiet || !host.stderr.isTTY || host.env.TERM === "dumb") return plainReporter(host, quiet);
  const { TerminalReporter } = await import("../tasks/terminal-reporter.js");
  return new TerminalReporter(host);
}

async function answerShell(words: string[], host: Host): Promise<void> {
  const folder = words.slice(0, -1).find((_, at) => words[at - 1] === "-C" || words[at - 1] === "--directory") ?? ".";
  const { tasks } = projectOf(await loadSpec(path.resolve(host.cwd, folder), { env: host.env }));
  const options = { ...GLOBAL_OPTIONS, ...(words.some(isRecursive) && WORKSPACE_OPTIONS) };
  host.stdout.write((await import("./complete.js")).completionsFor(words, { args: {}, options }, tasks.all));
}

/** The `hoe` command. */
export async function main(argv: string[], host: Host): Promise<void> {
  const print = (text: string): void => {
    host.stdout.write(`${text}\n`);
  };
  if (argv[0] === "completion") return print((await import("./complete.js")).completionScript(argv[1]));
  if (argv[0] === "--complete") return answerShell(argv.slice(1), host);
  const { globals, vars, words } = readGlobals(argv);
  const topic = words[0] === "help" ? words[1] : words[0];
  const wantsHelp = globals.help || words[0] === "help";
  if (globals.version) return print(ownVersion());
  if (wantsHelp && topic === undefined) return print(generalHelp());

  // As in rake, the Hoefile and every child process see the variables.
  Object.assign(host.env, vars);
  const folder = path.resolve(host.cwd, globals.directory ?? ".");
  const root = findRoot(folder);
  host.env.INIT_CWD = folder;
  host.enter?.(root);
  const inSession = async (work: (session: Session) => Promise<unknown>): Promise<void> => {
    const { dryRun = isNpmDryRun(host.env), quiet = false, trace = false } = globals;
    const reporter = await reporterFor(host, quiet);
    const session = new Session(host, reporter, { dryRun, quiet, trace }, vars);
    try {
      await work(session);
    } catch (error) {
      throw withHoefileAdvice(error, root);
    } finally {
      await reporter.exclusive(() => session.close());
    }
  };
  const loading: Loading = { env: host.env, isSealed: isSecondJob(words) };
  if (loading.isSealed) sealChildren(host.env);
  const isForMembers = globals.recursive || (loading.isSealed && isOnlyMembers(root));
  if (isForMembers && !globals.tasks && !wantsHelp) {
    const { runRecursively } = await import("./recursive.js");
    return inSession((session) => runRecursively(root, words, globals, session, loading));
  }

  const spec = await loadSpec(root, loading);
  const { tasks, warnings } = projectOf(spec);
  for (const warning of warnings) host.stderr.write(`warning: ${warning}\n`);
  if (globals.tasks) return print(taskList(tasks.all, words[0], host.stdout.columns || undefined));
  if (wantsHelp && topic !== undefined) return print(taskHelp(tasks.get(topic), spec.config.defaults[topic]));
  const requests = readRequests(words, tasks);
  await inSession((session) => session.runRequests(spec, requests));
}
