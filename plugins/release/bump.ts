import fs from "node:fs";
import path from "node:path";
import { HoeError, type TaskContext, writeAtomic } from "hoe-ts";
import { onceInCommand, reloadTogether } from "#internal";
import { withOwnWording } from "./change-files/wording.js";
import { openCheckout } from "./checkout.js";
import { isAsAfter, revertEdit, writeEdits } from "./edit-files.js";
import { bumpWarnings, planVersions, raise } from "./plan/bumps.js";
import { planEdits } from "./plan/edits.js";
import { checkLevel } from "./plan/next-version.js";
import { requireRaised } from "./projects.js";
import { hasOnlyChores, isPublishable } from "./plan/standing.js";
import { NO_CHANGE_FILE } from "./report.js";
import { lockFileOf, updateLock } from "./steps/lock.js";
import { requireEntry, runVersionScript } from "./steps/version-scripts.js";
import type { ProjectFacts } from "./survey/facts.js";
import { surveyScripts } from "./survey/scripts.js";
import { specsOf } from "./survey/project.js";
import { surveyForBump } from "./survey/survey.js";

function whyNoBump({ changeFiles, isRecursive, packages }: ProjectFacts, level: string): string {
  if (level === "auto" && changeFiles) return NO_CHANGE_FILE;
  const withChores = packages.filter((pkg) => pkg.isSelected && isPublishable(pkg) && hasOnlyChores(pkg.past));
  return isRecursive && withChores.length > 0
    ? "There are only chores since the last release, and earlier releases left such members out. To raise them, name a level."
    : "There is no commit since the last release, so nothing to bump.";
}

/** `hoe bump`: a plan's edits, and nothing else. */
export async function bump(context: TaskContext, level: string, preid: string | undefined): Promise<void> {
  checkLevel(level, preid);
  const checkout = await openCheckout(context);
  const facts = await surveyForBump(checkout);
  const placeholder = facts.packages.find(({ isPlaceholder, isSelected }) => isPlaceholder && isSelected);
  if (placeholder)
    throw new HoeError(
      `${placeholder.name} takes its version from its tags, so there is no file to bump. Run hoe release.`,
    );
  const intent = { level, preid, pre: context.env.PRE };
  // One package, and a level that is spelt out: that is an order, whatever the commits say.
  const versions =
    facts.isRecursive || level === "auto"
      ? planVersions(facts, intent)
      : new Map(facts.packages.map((pkg) => [pkg.name, raise(facts, pkg, intent)]));
  for (const warning of bumpWarnings(facts, intent)) context.warn(warning);
  if (versions.size === 0) return context.print(whyNoBump(facts, level));

  const { edits, entries, isLockStale, warnings } = await withOwnWording(checkout, facts, (known) =>
    planEdits(known, versions, intent, () => facts.today),
  );
  for (const warning of warnings) context.warn(warning);
  const bumped = specsOf(checkout).flatMap((spec) => {
    const to = versions.get(spec.name);
    return to === undefined ? [] : [{ spec, from: spec.version, to }];
  });
  if (!context.dryRun) {
    const runScripts = async (event: string): Promise<void> => {
      for (const { spec, from = "", to } of bumped) {
        if (surveyScripts(spec, []).toRun.includes(event)) await runVersionScript(context.on(spec), event, from, to);
        else if (spec.workingPackageJson.scripts?.[event])
          context.warn(`The ${event} script is left out, since it would commit, push, publish or bump.`);
      }
    };
    const lockFile = path.join(checkout.top, lockFileOf(checkout));
    const lockBefore = isLockStale ? fs.readFileSync(lockFile) : undefined;
    try {
      await runScripts("preversion");
      writeEdits(checkout.top, edits);
      if (isLockStale) await updateLock(context);
      for (const { spec } of bumped) spec.refresh();
      await runScripts("version");
      const reloaded = await reloadTogether(bumped.map(({ spec }) => spec));
      for (const [at, { spec, to }] of bumped.entries()) {
        requireRaised(checkout, reloaded[at] ?? spec, to);
        requireEntry(spec, to);
      }
    } catch (error) {
      for (const edit of edits.filter((each) => isAsAfter(checkout.top, each))) revertEdit(checkout.top, edit);
      if (lockBefore) writeAtomic(lockFile, lockBefore);
      throw error;
    }
    // So that a later task on the same command line sees the new versions.
    for (const spec of specsOf(checkout)) spec.refresh();
    for (const { spec, to } of bumped) if (spec.version !== to) spec.version = to;
  }
  for (const { spec } of bumped) {
    const { history, newHistory } = facts.packages.find(({ name }) => name === spec.name)?.places ?? {};
    const isWritten = history !== undefined || edits.some(({ file }) => file === newHistory);
    if (isWritten) context.on(spec).info(`${entries.get(spec.name)}\n\n`);
  }
  const changed = [...edits.map(({ file }) => file), ...(isLockStale ? [lockFileOf(checkout)] : [])];
  const files = changed.map((file) => path.relative(context.spec.root, path.join(checkout.top, file)));
  context.info(`${context.dryRun ? "Dry run: would change" : "Changed"} ${files.join(", ") || "nothing"}.`);
  context.print(bumped.map(({ spec, from, to }) => `${spec.name} ${from} → ${to}`).join("\n"));
}

/** The version that `auto` would give the context's package, if it would move it. */
export async function nextVersionOf(context: TaskContext): Promise<string | undefined> {
  const versions = await onceInCommand(context, "next versions", async () => {
    const checkout = await openCheckout(context.members ? context.on(context.members.root) : context);
    return planVersions(await surveyForBump(checkout), { level: "auto" });
  });
  return versions.get(context.spec.name);
}
