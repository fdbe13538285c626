// Yarn 2 and later repeat the members' ranges in a form that only Yarn can write, and run no script until that is done.
import type { TaskContext } from "hoe-ts";
import { BERRY_LOCK } from "#internal";
import { type Checkout, fromTop, pathspecOf } from "../checkout.js";
import type { Run, Step } from "./step.js";

const rootOf = ({ spec }: TaskContext): string => spec.workspace?.root ?? spec.root;

export const lockFileOf = (checkout: Checkout): string => fromTop(checkout, rootOf(checkout.context), BERRY_LOCK);

export async function updateLock(context: TaskContext): Promise<void> {
  const options = { cwd: rootOf(context), capture: true, env: { YARN_ENABLE_IMMUTABLE_INSTALLS: "false" } };
  await context.step(`update ${BERRY_LOCK}`, async ({ sh }) => {
    const isYarn2 = (await sh("yarn", ["--version"], options)).stdout.startsWith("2.");
    await sh("yarn", ["install", ...(isYarn2 ? [] : ["--mode=update-lockfile"])], options);
  });
}

/** After a kill, nothing else knows that the change to the lock file was hoe's. */
async function restoreLock({ checkout, plan, tree }: Run): Promise<string[]> {
  const [{ git, context }, file] = [checkout, lockFileOf(checkout)];
  const isChanged = (await tree.differences()).some((each) => each.file === file && each.isTracked);
  if (!git || !isChanged || (await git.commitOf("HEAD")) !== plan.base) return [];
  tree.setAside(context, [file]);
  await git.run(["restore", "--source=HEAD", "--staged", "--worktree", "--", pathspecOf(file)]);
  return [];
}

export const lockFileStep: Step = {
  id: "lock",
  kind: "repository",
  guards: ["head"],
  run: ({ checkout, tree }) => tree.watch(() => updateLock(checkout.context)),
  undo: restoreLock,
};
