import { HoeError, type Repository, type TaskContext } from "hoe-ts";
import { changesIn } from "#internal";
import { openCheckout, pathspecOf } from "../checkout.js";
import { readBranch, untoldIn } from "./branch.js";
import { readChangeFolder, rootSpecOf } from "./folder.js";

/** Whether a folder has commits since `fork`, and each says what kind of change it is. */
async function isToldByCommits(git: Repository, fork: string, folder: string): Promise<boolean> {
  const log = ["log", "-z", "--no-merges", "--no-show-signature", "--format=%B", `${fork}..HEAD`];
  const changes = (await git.list([...log, "--", pathspecOf(folder)])).flatMap(changesIn);
  return changes.length > 0 && changes.every(({ kind }) => kind !== "other");
}

/** `hoe check_changes`: the check for a pull request. */
export async function checkChanges(context: TaskContext, since: string | undefined): Promise<void> {
  const checkout = await openCheckout(context);
  const facts = await readChangeFolder(checkout, await rootSpecOf(context));
  for (const warning of facts.warnings) context.warn(warning);
  if (facts.faults.length > 0) throw new HoeError(facts.faults.join("\n"));
  const branch = await readBranch(checkout, facts, since);
  const untold: string[] = [];
  for (const { name, folder } of untoldIn(branch))
    if (!facts.countsCommits || !(await isToldByCommits(checkout.git as Repository, branch.fork, folder)))
      untold.push(name);
  if (untold.length > 0)
    throw new HoeError(
      `These have changed since ${branch.base}, and no new change file names them:\n${untold.map((name) => `- ${name}\n`).join("")}` +
        "Run hoe change, and commit the file. For a change that needs no release, its level is none.",
    );
  context.print(
    branch.changed.length > 0
      ? `Every package that has changed since ${branch.base} is accounted for.`
      : `No package has a change since ${branch.base} that needs a change file.`,
  );
}
