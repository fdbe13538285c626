// Many workspaces build and test all their members with one script at the root.
import { commandsIn, scriptsReached } from "../npm/script-calls.js";
import { readPackageJson } from "../spec/package-json.js";
import { projectOf } from "../spec/project.js";
import type { Spec } from "../spec/types.js";
import type { TaskContext } from "../tasks/context-types.js";
import { onRoot } from "./root.js";

type Job = "build" | "test";

/** Such a command only starts each member's own script, as `hoe -r` does. */
const CALLS_MEMBERS =
  /^(?:npx |pnpm (?:exec )?|yarn )?(?:turbo|lerna run|nx) |^yarn workspaces |^(?:npm|pnpm|bun|hoe) (?:.* )?(?:-r|-F|-ws|--recursive|--workspaces|--filter(?:=\S*)?)(?: |$)/;

function hasOwn(spec: Spec, job: Job): boolean {
  const script = spec.workingPackageJson.scripts?.[job];
  if (job === "build") return Boolean(script || spec.config.build_scripts);
  const isSet = (name: string): boolean => spec.hasPlugin("test") && spec.explain(name)[name]?.source !== "default";
  return Boolean(script && !script.includes("no test specified")) || isSet("testGlobs") || isSet("testlib");
}

/** Whether the root's script does work of its own. */
function rootDoes(root: string, job: Job): boolean {
  const { scripts = {} } = readPackageJson(root) ?? {};
  if (typeof scripts[job] !== "string" || scripts[job].includes("no test specified")) return false;
  const callsScript = (line: string): boolean =>
    [...scriptsReached({ ...scripts, "": line }, [""])].some((name) => Object.hasOwn(scripts, name));
  // hoe starts the members' scripts of this very name, and no others.
  const callsMembers = (line: string): boolean => CALLS_MEMBERS.test(line) && line.split(/[ ,=]/).includes(job);
  const isWork = (line: string): boolean => line !== "" && !callsMembers(line) && !callsScript(line);
  return [...scriptsReached(scripts, [job])].some((name) =>
    commandsIn(String(scripts[name] ?? "")).some((words) => isWork(words.join(" "))),
  );
}

/** Whether a member has no script for a job, and the root has one. */
export function leavesToRoot(spec: Spec, job: Job): boolean {
  const { workspace, root } = spec;
  if (!workspace || workspace.root === root || hasOwn(spec, job)) return false;
  return projectOf(spec).remember(`root ${job}`, () => rootDoes(workspace.root, job));
}

/** Runs the root's build, if a member that is being worked on needs it. A member's own build waits for that. */
export async function buildAtRoot(context: TaskContext): Promise<void> {
  const { spec, members } = context;
  if (spec.workspace?.root === spec.root) return;
  const shipping = members?.selected.filter(({ workingPackageJson }) => !workingPackageJson.private) ?? [];
  if ([spec, ...shipping].some((each) => leavesToRoot(each, "build"))) await (await onRoot(context)).run("build");
}

/** Builds all that the root's tests may load. */
export async function buildMembers(context: TaskContext): Promise<void> {
  const shipping = context.members?.all.filter(({ workingPackageJson }) => !workingPackageJson.private);
  for (const spec of shipping ?? [context.spec]) await context.on(spec).run("build");
}
