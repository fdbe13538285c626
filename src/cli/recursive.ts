import { HoeError, messageOf } from "../errors.js";
import { coreCount } from "../host/host.js";
import { type Loading, loadProject } from "../spec/load.js";
import { ModuleLoader } from "../spec/modules.js";
import { projectOf } from "../spec/project.js";
import type { Spec } from "../spec/types.js";
import type { Session } from "../tasks/session.js";
import { orderOf } from "../workspace/order.js";
import { runInMembers } from "../workspace/run.js";
import { selectMembers } from "../workspace/select.js";
import { findWorkspace } from "../workspace/workspace.js";
import { type Globals, readRequests } from "./command-line.js";

/** `hoe -r`: runs each task across the workspace before the next. */
export async function runRecursively(
  from: string,
  words: string[],
  globals: Globals,
  session: Session,
  loading: Loading,
): Promise<void> {
  const { host } = session;
  const { jobs = coreCount(), filter = [], since } = globals;
  if (!Number.isInteger(jobs) || jobs < 1) throw new HoeError("--jobs takes a whole number from 1.", { usage: true });
  const workspace = findWorkspace(from);
  if (!workspace)
    throw new HoeError(
      `-r needs a workspace, and ${from} is in none. List the members under workspaces in package.json, or in pnpm-workspace.yaml.`,
      { usage: true },
    );
  host.enter?.(workspace.root);
  const { order, circles } = orderOf(workspace.members);
  const names = await selectMembers(workspace, filter, since, host);

  const shared = { workspace, modules: new ModuleLoader(host.env), commonMemo: new Map<string, unknown>() };
  const root = await loadProject(workspace.root, loading, shared);
  const all = new Map<string, Spec>();
  for (const member of [...order.keys()].flatMap((name) => workspace.byName.get(name) ?? [])) {
    const pending = member.root === root.root ? Promise.resolve(root) : loadProject(member.root, loading, shared);
    const spec = await pending.catch((cause: unknown) => {
      throw new HoeError(`[${member.name}] ${messageOf(cause)}`, { cause });
    });
    all.set(member.name, spec);
    workspace.specs.set(member.root, spec);
  }
  for (const warning of new Set([root, ...all.values()].flatMap((spec) => projectOf(spec).warnings)))
    host.stderr.write(`warning: ${warning}\n`);

  const registries = [...all.values()].map((spec) => projectOf(spec).tasks);
  const holderOf = (name: string): (typeof registries)[number] | undefined =>
    registries.find((tasks) => tasks.has(name));
  const requests = readRequests(words, {
    has: (name) => holderOf(name) !== undefined,
    get: (name) => (holderOf(name) ?? registries[0] ?? projectOf(root).tasks).get(name),
  });
  for (const circle of requests.every(({ task }) => task.name === "init") ? [] : circles)
    host.stderr.write(
      `warning: Members need each other at run time, in a circle: ${circle.join(" → ")}. ${circle[0]} goes first, so in a release it cannot be installed until the others are out.\n`,
    );
  const selected = new Map([...all].filter(([name]) => names.has(name)));
  session.jobs = globals.jobs;
  session.members = { all: [...all.values()], selected: [...selected.values()], root };
  for (const request of requests) {
    const { name, workspace: howOften } = request.task;
    // Under -r the command line has taken --since for itself.
    if (since !== undefined && howOften === "once" && "since" in request.task.options)
      request.given.options.since = since;
    if (howOften === "once") await session.runRequests(root, [{ ...request, task: projectOf(root).tasks.get(name) }]);
    else await runInMembers(session, request, { order, selected, jobs });
  }
}
