// How a member gets at its workspace's root.
import { type Loading, loadSpec } from "../spec/load.js";
import { projectOf } from "../spec/project.js";
import type { Spec } from "../spec/types.js";
import type { TaskContext } from "../tasks/context-types.js";
import { onceInCommand } from "../tasks/inspect.js";

/** Loads the root anew. If the member was loaded without its own code, so is the root. */
export function loadRootSpec(member: Spec): Promise<Spec> {
  const loading: Loading = { env: member.env, isSealed: projectOf(member).isSealed };
  return loadSpec(member.workspace?.root ?? member.root, loading);
}

/** The context for the root of a member's workspace. A command loads it once, so that its tasks run once. */
export async function onRoot(context: TaskContext): Promise<TaskContext> {
  const { spec, members } = context;
  if (members) return context.on(members.root);
  const root = spec.workspace?.root ?? spec.root;
  return context.on(await onceInCommand(context, `spec of ${root}`, () => loadRootSpec(spec)));
}
