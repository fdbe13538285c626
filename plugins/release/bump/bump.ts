import path from "node:path";
import { type TaskContext, today } from "hoe-ts";
import { Edits } from "./edits.js";
import { checkLevel } from "./next-version.js";
import { planBump, progressOf } from "./plan.js";
import { reloadBumped, writeBump } from "./write.js";

export async function bump(context: TaskContext, level: string, preid: string | undefined): Promise<void> {
  const { spec, info, dryRun } = context;
  checkLevel(level, preid);
  const progress = await progressOf(context);
  if (level === "auto" && progress.isUnchanged)
    return context.print(`There is no commit since ${progress.since}, so nothing to bump.`);
  const planned = await planBump(context, progress, level, preid);

  const edits = new Edits();
  const entry = await writeBump(planned, edits, today());
  const files = edits.changed.map(([file]) => path.relative(spec.root, file));
  if (!dryRun) await edits.apply(async () => void (await reloadBumped(planned)));
  // So that a later task on the same command line sees the new version.
  spec.refresh();
  if (!dryRun && spec.version !== planned.to) spec.version = planned.to;
  info(entry === undefined ? "There is no History to write an entry in." : `${entry}\n\n`);
  info(`${dryRun ? "Dry run: would change" : "Changed"} ${files.join(", ") || "nothing"}.`);
  context.print(`${spec.name} ${planned.from} → ${planned.to}`);
}
