// The release task: survey, plan, and run the plan's steps.
import { HoeError, type TaskContext, withTemporaryFolder } from "hoe-ts";
import { carryOut } from "./carry-out.js";
import { withOwnWording } from "./change-files/wording.js";
import { type Checkout, openCheckout } from "./checkout.js";
import { type Journal, newJournal } from "./journal/journal.js";
import { withLock } from "./journal/lock.js";
import { hoeFolder, lastingStore, passingStore, readJournal } from "./journal/store.js";
import { Loop } from "./loop.js";
import { chooseIntent } from "./menu.js";
import { planRelease } from "./plan/plan.js";
import type { Plan } from "./plan/types.js";
import { Projects } from "./projects.js";
import { idsOf, planJson, planTable, whyNothing } from "./report.js";
import { commandFor, readRequest, type ReleaseOptions, type Request } from "./request.js";
import { needsConfirming } from "./steps/confirm.js";
import { FIRST_HOOKS } from "./steps/hooks.js";
import { dryRunSteps } from "./steps/list.js";
import { survey } from "./survey/survey.js";
import { abort, resume, showStatus, takeBack } from "./unfinished.js";

async function preflight(checkout: Checkout, request: Request): Promise<Plan> {
  const { context } = checkout;
  const { facts, plan, warnings } = await context.step("preflight", async () => {
    const found = await survey(checkout, request);
    return { facts: found, ...(await withOwnWording(checkout, found, (known) => planRelease(known, request))) };
  });
  for (const warning of warnings) context.warn(warning);
  if (plan.releases.every(({ work }) => work === "finish")) return plan;
  if (!facts.git) context.info("This is not a git repository, so nothing is tagged or pushed.");
  else if (plan.remotes.length === 0) context.info("The repository has no remote, so nothing is pushed.");
  else if ("why" in facts.forge && context.spec.forge !== false)
    context.info(`The forge release is skipped: ${facts.forge.why}.`);
  return plan;
}

async function dryRun(checkout: Checkout, plan: Plan, request: Request): Promise<void> {
  const { context } = checkout;
  const isIdle = !plan.privateBumps && plan.releases.every(({ work, runsHooks }) => work === "finish" && !runsHooks);
  if (request.json) return context.print(JSON.stringify(planJson(isIdle ? { ...plan, releases: [] } : plan), null, 2));
  if (isIdle) return context.print(whyNothing(plan, context));
  await withTemporaryFolder(async (folder) => {
    const loop = new Loop(checkout, newJournal(plan), request, passingStore(folder));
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

async function start(checkout: Checkout, asked: Request, killed: Journal | undefined): Promise<void> {
  const { context } = checkout;
  const isBare = asked.level === undefined && asked.version === undefined && !context.members;
  const intent =
    isBare &&
    context.interactive &&
    !asked.json &&
    (await chooseIntent(context, await survey(checkout, asked), asked.preid));
  const request = { ...asked, ...intent };
  const plan = await preflight(checkout, request);
  if (context.dryRun) return dryRun(checkout, plan, request);
  if (plan.releases.length === 0 && !plan.privateBumps) return context.print(whyNothing(plan, context));
  if (needsConfirming(plan, request) && !context.interactive) {
    const command = commandFor(plan.intent, plan.isRecursive, request);
    throw new HoeError(`There is no terminal to confirm on. Run: ${command} --yes`, { usage: true });
  }
  // A mere look at a finished release leaves no journal, which would stand in the way of the next one.
  const isLasting =
    plan.releases.some(({ work, runsHooks }) => work === "publish" || runsHooks) || plan.edits.length > 0;
  await withTemporaryFolder((folder) => {
    const store = isLasting ? lastingStore(checkout) : passingStore(folder);
    return carryOut(new Loop(checkout, newJournal(plan, hooksPassed(killed, plan)), request, store), false);
  });
}

async function releaseLocked(checkout: Checkout, request: Request): Promise<void> {
  const earlier = readJournal(checkout);
  if (!earlier) return request.abort ? showStatus(checkout, earlier, request) : start(checkout, request, undefined);
  if (request.abort) return abort(checkout, earlier, request);
  if (earlier.phase === "shipping") return carryOut(await resume(checkout, earlier, request), true);

  // A run that was killed before it uploaded is taken back, and planned anew from the world as it is now.
  for (const sentence of await takeBack(checkout, earlier, request)) checkout.context.warn(sentence);
  const projects = new Projects(checkout.context);
  await projects.reload();
  return start({ ...checkout, context: projects.root }, request, earlier);
}

export async function release(context: TaskContext, options: ReleaseOptions): Promise<void> {
  const request = readRequest(context, options);
  if (!context.spec.hasPlugin("package"))
    throw new HoeError("release needs the package plugin, which the Hoefile leaves out.");
  const checkout = await openCheckout(context);
  if (request.status || context.dryRun) {
    const earlier = readJournal(checkout);
    return earlier || request.status || request.abort
      ? showStatus(checkout, earlier, request)
      : start(checkout, request, undefined);
  }
  await withLock(hoeFolder(checkout, checkout.sharedFolder), () => releaseLocked(checkout, request));
  // A later task on the same command line, such as announce, has to see what was released.
  for (const spec of context.members?.all ?? [context.spec]) {
    spec.refresh();
    if (spec.explain("version").version?.source.startsWith("Hoefile")) spec.version = (await spec.reload()).version;
  }
}
