// Runs a plan to its end, and says how it ended.
import { HoeError } from "hoe-ts";
import { hasWork, messageOf } from "#internal";
import { findForge } from "./forge/detect.js";
import { Mismatch } from "./guards.js";
import { addFinished } from "./journal/finished.js";
import { commitOf, stepId } from "./journal/journal.js";
import type { Loop } from "./loop.js";
import { howToFinish, progressOf, progressText } from "./progress.js";
import { whyNothing } from "./report.js";
import { LAST_HOOKS } from "./steps/hooks.js";
import { preparingSteps, shippingSteps } from "./steps/list.js";

/** Takes back a release that failed before its upload, and gives the error to end with. */
async function undoAfter(loop: Loop, cause: unknown, reason: string): Promise<unknown> {
  const { checkout, plan, tree } = loop.run;
  const { context } = checkout;
  const staying = await loop.undo(preparingSteps(plan, context.spec));
  // A fault in a Hoefile's own code is told with its place.
  if (!context.signal.aborted && (cause as Error | undefined)?.name !== "HoeError") return cause;
  const isAsItWas = staying.length === 0 && (await tree.differences()).every(({ isTracked }) => !isTracked);
  const nothing = plan.releases.every(({ work }) => work === "publish") ? "Nothing" : "Nothing more";
  const outcome = `${nothing} was published${isAsItWas ? ", and the project is as it was" : ""}.`;
  return new HoeError([reason, "", outcome, ...staying].join("\n"), { cause, usage: (cause as HoeError).usage });
}

async function sayReleased({ run, journal }: Loop): Promise<void> {
  const { checkout, plan, projects } = run;
  const { context, git } = checkout;
  for (const release of plan.releases.filter((each) => journal.steps[stepId(each, "upload")] === "done")) {
    context.print(`Released ${release.name}@${release.version}`);
    const hooks = LAST_HOOKS.filter((hook) => !release.runsHooks && hasWork(projects.of(release).spec, hook));
    if (hooks.length > 0)
      context.info(`Another run may have run the last hooks. If none did, run: hoe ${hooks.join(" ")}`);
  }
  for (const { name, version } of plan.privateBumps ?? [])
    context.print(`Raised ${name} to ${version}. It is private, and not published.`);
  const later = await git?.attempt(["diff", "--quiet", commitOf(journal), "HEAD", "--"]);
  if (later?.status === 1)
    context.info("Later commits are not in this release. To release them, run hoe release again.");
}

/** `isResumed` says that an earlier run got as far as an upload. */
export async function carryOut(loop: Loop, isResumed: boolean): Promise<void> {
  const { journal, run } = loop;
  const { checkout, plan } = run;
  const { context } = checkout;
  const forge = await findForge(checkout, plan.remotes);
  const standing = (): string => `${progressText(progressOf(run, journal, forge))}\n${howToFinish(journal)}`;
  try {
    if (!isResumed) await loop.perform(preparingSteps(plan, context.spec));
    await loop.perform(shippingSteps(journal, context.spec, forge));
  } catch (cause) {
    const reason = context.signal.aborted ? "Interrupted." : messageOf(cause);
    if (journal.phase !== "shipping") throw await undoAfter(loop, cause, reason);
    const advice = cause instanceof Mismatch ? [cause.advice, "To drop the release, run: hoe release --abort"] : [];
    throw new HoeError([...loop.advice, reason, ...advice, "", standing()].join("\n"), { cause });
  }
  if (loop.advice.length > 0) throw new HoeError([...loop.advice, "", standing()].join("\n"));

  const isComplete = progressOf(run, journal, forge).left.length === 0;
  if (isComplete) {
    addFinished(checkout, plan.releases);
    loop.close();
  }
  if (loop.hasShipped || isResumed || plan.releases.some(({ runsHooks }) => runsHooks)) await sayReleased(loop);
  else context.print(whyNothing(plan, context));
  if (!isComplete) context.print(standing());
}
