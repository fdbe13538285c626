// What can be done with the journal that an earlier run left: show it, drop it, or go on with it.
import { HoeError } from "hoe-ts";
import { messageOf } from "#internal";
import type { Checkout } from "./checkout.js";
import { findForge } from "./forge/detect.js";
import { clearGitLocks } from "./git-locks.js";
import { addFinished } from "./journal/finished.js";
import { isUnsure, type Journal, stepId } from "./journal/journal.js";
import { lastingStore } from "./journal/store.js";
import { Loop } from "./loop.js";
import { asksFor, resumePlan } from "./plan/resume.js";
import { howToFinish, type Progress, progressOf, progressText } from "./progress.js";
import { lookUp } from "./registry.js";
import { idsOf, planJson, planTable } from "./report.js";
import type { Request } from "./request.js";
import { preparingSteps } from "./steps/list.js";
import { survey } from "./survey/survey.js";

async function progressIn({ run, journal }: Loop): Promise<Progress> {
  return progressOf(run, journal, await findForge(run.checkout, run.plan.remotes));
}

async function statusText(loop: Loop): Promise<string> {
  const { journal } = loop;
  return `The release of ${idsOf(journal.plan)} is unfinished.\n${progressText(await progressIn(loop))}\n${howToFinish(journal)}`;
}

const loopFor = (checkout: Checkout, journal: Journal, request: Request): Loop =>
  new Loop(checkout, journal, request, lastingStore(checkout));

export async function showStatus(checkout: Checkout, journal: Journal | undefined, request: Request): Promise<void> {
  const { print } = checkout.context;
  if (!journal) return print(request.json ? "null" : "There is no unfinished release.");
  const loop = loopFor(checkout, journal, request);
  if (request.json) print(JSON.stringify({ ...planJson(journal.plan), ...(await progressIn(loop)) }, null, 2));
  else print(`${await statusText(loop)}\n\n${planTable(journal.plan)}`);
}

/** Takes back a release that has uploaded nothing. Gives what had to stay. */
export async function takeBack(checkout: Checkout, journal: Journal, request: Request): Promise<string[]> {
  await clearGitLocks(checkout, journal);
  return loopFor(checkout, journal, request).undo(preparingSteps(journal.plan, checkout.context.spec));
}

export async function abort(checkout: Checkout, journal: Journal, request: Request): Promise<void> {
  const { context } = checkout;
  const { plan, steps } = journal;
  const loop = loopFor(checkout, journal, request);
  let isOut = false;
  for (const release of plan.releases) {
    const state = steps[stepId(release, "upload")] ?? "failed";
    if (!isUnsure(state)) isOut ||= state !== "failed";
    else if ((await lookUp(loop.run, release)) !== undefined) isOut = true;
    else
      context.warn(
        `The registry does not show ${release.name}@${release.version}. If it took the upload after all, that version is used up: look again in some minutes, before you release a lower one.`,
      );
  }
  if (isOut) {
    const progress = progressText(await progressIn(loop));
    await clearGitLocks(checkout, journal);
    // Otherwise the next release would take this one up again.
    addFinished(
      checkout,
      plan.releases.filter((each) => (steps[stepId(each, "upload")] ?? "failed") !== "failed"),
    );
    loop.close();
    return context.print(
      `The release of ${idsOf(plan)} is dropped. What is published stays, and so do the commit and the tag.\n${progress}`,
    );
  }
  const staying = await takeBack(checkout, journal, request);
  for (const sentence of staying) context.warn(sentence);
  context.print(`The release of ${idsOf(plan)} is dropped, and ${staying.length > 0 ? "the rest is " : ""}undone.`);
}

/** The loop that goes on with a release which is past its first upload. Throws if the request is for something else. */
export async function resume(checkout: Checkout, journal: Journal, request: Request): Promise<Loop> {
  const { context } = checkout;
  const refusal = async (reason: string): Promise<HoeError> =>
    new HoeError(
      `${reason}${await statusText(loopFor(checkout, journal, request))}\nTo drop it, run: hoe release --abort`,
    );
  if (!asksFor(journal.plan, request)) throw await refusal("");
  await clearGitLocks(checkout, journal);
  const facts = await survey(checkout, { ...request, registry: request.registry ?? journal.plan.upload.registry });
  try {
    const { plan, warnings } = resumePlan(journal, facts, request);
    for (const warning of warnings) context.warn(warning);
    context.info(`Going on with the release of ${idsOf(plan)}.`);
    return loopFor(checkout, { ...journal, plan }, request);
  } catch (error) {
    throw error instanceof HoeError ? await refusal(`${messageOf(error)}\n\n`) : error;
  }
}
