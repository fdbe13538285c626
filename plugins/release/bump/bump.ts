import path from "node:path";
import { type TaskContext, today } from "hoe-ts";
import { Edits } from "./edits.js";
import { checkLevel } from "./next-version.js";
import { planBump, progressOf } from "./plan.js";
import { planBumps } from "./workspace.js";
import { reloadBumped, writeBump, writeRanges } from "./write.js";

export async function bump(context: TaskContext, level: string, preid: string | undefined): Promise<void> {
  const { spec, members, dryRun } = context;
  checkLevel(level, preid);
  // One package, and a level that is spelt out: that is an order, whatever the commits say.
  const bumps =
    members || level === "auto"
      ? await planBumps(context, level, preid)
      : [await planBump(context, await progressOf(context), level, preid)];
  if (bumps.length === 0) return context.print("There is no commit since the last release, so nothing to bump.");

  const edits = new Edits();
  const entries: string[] = [];
  for (const each of bumps)
    entries.push((await writeBump(each, edits, today())) ?? "There is no History to write an entry in.");
  writeRanges(context, bumps, edits);
  const files = edits.changed.map(([file]) => path.relative(spec.root, file));
  if (!dryRun) await edits.apply(async () => void (await Promise.all(bumps.map(reloadBumped))));
  // So that a later task on the same command line sees the new versions.
  for (const each of members?.all ?? [spec]) each.refresh();
  for (const each of dryRun ? [] : bumps) if (each.spec.version !== each.to) each.spec.version = each.to;
  bumps.forEach((each, at) => context.on(each.spec).info(`${entries[at]}\n\n`));
  context.info(`${dryRun ? "Dry run: would change" : "Changed"} ${files.join(", ") || "nothing"}.`);
  context.print(bumps.map(({ spec: { name }, from, to }) => `${name} ${from} → ${to}`).join("\n"));
}
