// From a request to a plan, and from a plan to its steps.
import { HoeError, withTemporaryFolder } from "hoe-ts";
import { carryOut } from "./carry-out.js";
import { withOwnWording } from "./change-files/wording.js";
import type { Checkout } from "./checkout.js";
import { type Journal, newJournal } from "./journal/journal.js";
import { lastingStore, temporaryStore } from "./journal/store.js";
import { Loop } from "./loop.js";
import { planRelease } from "./plan/plan.js";
import { planSnapshot } from "./plan/snapshot.js";
import type { Plan } from "./plan/types.js";
import { idsOf, planJson, planTable, whyNothing } from "./report.js";
import { commandFor, type Request } from "./request.js";
import { needsConfirming } from "./steps/confirm.js";
import { FIRST_HOOKS } from "./steps/hooks.js";
import { dryRunSteps, preparingSteps } from "./steps/list.js";
import type { Facts } from "./survey/facts.js";
import { survey } from "./survey/survey.js";

/** `adjust` lets a caller correct the facts with what it knows. */
export async function preflight(checkout: Checkout, request: Request, adjust?: (facts: Facts) => void): Promise<Plan> {
  const { context } = checkout;
  const { root, workspace, workingPackageJson } = context.spec;
  if (!context.members && workspace?.root === root && workingPackageJson.private)
    throw new HoeError(
      `This is a workspace's root, and private. To release its members, run ${commandFor({ ...request, version: undefined }, true, request)}`,
      { usage: true },
    );
  const { facts, plan, warnings } = await context.step("preflight", async () => {
    const found = await survey(checkout, request);
    adjust?.(found);
    if (request.snapshot !== undefined) return { facts: found, ...planSnapshot(found, request, request.snapshot) };
    return { facts: found, ...(await withOwnWording(checkout, found, (known) => planRelease(known, request))) };
  });
  for (const warning of warnings) context.warn(warning);
  if (plan.snapshot || request.packTo || plan.releases.every(({ work }) => work === "finish")) return plan;
  if (!facts.git) context.info("This is not a git repository, so nothing is tagged or pushed.");
  else if (plan.remotes.length === 0) context.info("The repository has no remote, so nothing is pushed.");
  else if ("why" in facts.forge && context.spec.forge !== false)
    context.info(`The forge release is skipped: ${facts.forge.why}.`);
  return plan;
}

export const isIdle = ({ privateBumps, releases }: Plan): boolean =>
  !privateBumps && releases.every(({ work, runsHooks }) => work === "finish" && !runsHooks);

export async function dryRun(checkout: Checkout, plan: Plan, request: Request): Promise<void> {
  const { context } = checkout;
  if (request.json)
    return context.print(JSON.stringify(planJson(isIdle(plan) ? { ...plan, releases: [] } : plan), null, 2));
  if (isIdle(plan)) return context.print(whyNothing(plan, context));
  await withTemporaryFolder(async (folder) => {
    const loop = new Loop(checkout, newJournal(plan), request, temporaryStore(folder));
    await loop.perform(dryRunSteps(plan, context.spec)).catch(async (error: unknown) => {
      await loop.undo([]);
      throw error;
    });
    await loop.run.tree.putBack(context, loop.run.tree.expected);
    context.print(planTable(plan, loop.run.packed));
  });
  context.info("Dry run: nothing was committed, tagged, published or pushed.");
}

/** The first hooks that a killed run finished need not run again for the same versions of the same commit. */
function hooksPassed(killed: Journal | undefined, plan: Plan): Journal["steps"] {
  if (killed?.plan.base !== plan.base || idsOf(killed.plan) !== idsOf(plan)) return {};
  const isPassed = ([id, state]: [string, string]): boolean =>
    state === "done" && FIRST_HOOKS.some((hook) => id.endsWith(` ${hook}`));
  return Object.fromEntries(Object.entries(killed.steps).filter(isPassed));
}

export function requireTerminal({ context }: Checkout, plan: Plan, request: Request): void {
  if (!needsConfirming(plan, request) || context.interactive) return;
  const command = plan.command ?? commandFor(plan.intent, plan.isRecursive, request);
  throw new HoeError(`There is no terminal to confirm on. Run: ${command} --yes`, { usage: true });
}

/** Runs all of a plan. `killed` is the journal of a run that was taken back. */
export async function perform(checkout: Checkout, plan: Plan, request: Request, killed?: Journal): Promise<void> {
  const { context } = checkout;
  if (plan.releases.length === 0 && !plan.privateBumps) return context.print(whyNothing(plan, context));
  requireTerminal(checkout, plan, request);
  // A mere look at a finished release leaves no journal, which would stand in the way of the next one.
  const needsJournal =
    plan.releases.some(({ work, runsHooks }) => work === "publish" || runsHooks) || plan.edits.length > 0;
  await withTemporaryFolder((folder) => {
    const store = needsJournal && !plan.snapshot ? lastingStore(checkout) : temporaryStore(folder);
    const loop = new Loop(checkout, newJournal(plan, hooksPassed(killed, plan)), request, store);
    return carryOut(loop, preparingSteps(plan, context.spec));
  });
}
