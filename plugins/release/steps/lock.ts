// Yarn 2 and later repeat the members' ranges in a form that only Yarn can write, and run no script until that is done.
import type { TaskContext } from "hoe-ts";
import { BERRY_LOCK } from "#internal";
import { type Checkout, fromTop } from "../checkout.js";
import type { Step } from "./step.js";

const rootOf = ({ spec }: TaskContext): string => spec.workspace?.root ?? spec.root;

export const lockFileOf = (checkout: Checkout): string => fromTop(checkout, rootOf(checkout.context), BERRY_LOCK);

export async function updateLock(context: TaskContext): Promise<void> {
  const options = { cwd: rootOf(context), capture: true, env: { YARN_ENABLE_IMMUTABLE_INSTALLS: "false" } };
  await context.step(`update ${BERRY_LOCK}`, async ({ sh }) => {
    const isYarn2 = (await sh("yarn", ["--version"], options)).stdout.startsWith("2.");
    await sh("yarn", ["install", ...(isYarn2 ? [] : ["--mode=update-lockfile"])], options);
  });
}

export const lockStep: Step = {
  id: "lock",
  kind: "local",
  guards: ["head"],
  run: ({ checkout, tree }) => tree.watch(() => updateLock(checkout.context)),
};
