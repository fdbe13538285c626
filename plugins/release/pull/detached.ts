import fs from "node:fs";
import path from "node:path";
import { openRepository, type Repository, type TaskContext } from "hoe-ts";
import { isLockFile, managerOf, replaceMembers } from "#internal";
import type { Checkout } from "../checkout.js";
import { Projects } from "../projects.js";

/** Checks a commit or a branch out, with the dependencies that its lock file names. */
async function switchTo(context: TaskContext, place: string[], isInstalledAnew: boolean): Promise<void> {
  const top = context.spec.workspace?.root ?? context.spec.root;
  await openRepository(context)?.run(["switch", "--quiet", ...place]);
  if (!isInstalledAnew || !fs.existsSync(path.join(top, "node_modules"))) return;
  const { name, frozenInstall } = managerOf(top);
  await context.step("install", (step) => step.sh(name, frozenInstall, { cwd: top }));
}

/** Does `work` with HEAD on a commit and on no branch, so that no branch can be moved or pushed. Then it switches back. */
export async function onCommit<T>(
  checkout: Checkout,
  commit: string,
  work: (there: Checkout) => Promise<T>,
): Promise<T> {
  const { context } = checkout;
  const git = checkout.git as Repository;
  const [branch, head = ""] = await Promise.all([git.branch(), git.commitOf("HEAD")]);
  const changed = await git.list(["diff-tree", "-r", "-z", "--name-only", head, commit]);
  const hasOtherLock = changed.some((file) => isLockFile(path.posix.basename(file)));
  try {
    await switchTo(context, ["--detach", commit], hasOtherLock);
    const projects = new Projects(context);
    await projects.reload();
    return await work({ ...checkout, context: projects.root });
  } finally {
    replaceMembers(context, context.members);
    await context.shielded((calm) => switchTo(calm, branch ? [branch] : ["--detach", head], hasOtherLock));
  }
}
