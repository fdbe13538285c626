// Runs a plan to its end, and says how it ended.
import { HoeError } from "hoe-ts";
import { hasWork, messageOf, startNpmAhead } from "#internal";
import { findForge } from "./forge/detect.js";
import { Mismatch } from "./guards.js";
import { outputReleased } from "./job/outputs.js";
import { addFinished } from "./journal/finished.js";
import { commitOf, stepId } from "./journal/journal.js";
import type { Loop } from "./loop.js";
import type { Release } from "./plan/types.js";
import { howToFinish, progressOf, progressText } from "./progress.js";
import { whyNothing } from "./report.js";
import { LAST_HOOKS } from "./steps/hooks.js";
import { shippingSteps } from "./steps/list.js";
import { Overtaken, type Step } from "./steps/step.js";
import { tagStep } from "./steps/tag.js";

const reasonOf = ({ run }: Loop, cause: unknown): string =>
  run.checkout.context.signal.aborted ? "Interrupted." : messageOf(cause);

/** Takes back a release that failed before its upload, and gives the error to end with. */
export async function undoAfter(loop: Loop, steps: Step[], cause: unknown): Promise<unknown> {
  const { checkout, plan, tree } = loop.run;
  const { context } = checkout;
  const staying = await loop.undo(steps);
  // A fault in a Hoefile's own code is told with its place.
  if (!context.signal.aborted && (cause as Error | undefined)?.name !== "HoeError") return cause;
  const isAsItWas = staying.length === 0 && (await tree.differences()).every(({ isTracked }) => !isTracked);
  const nothing = plan.releases.every(({ work }) => work === "publish") ? "Nothing" : "Nothing more";
  const outcome = `${nothing} was published${isAsItWas ? ", and the project is as it was" : ""}.`;
  return new HoeError([reasonOf(loop, cause), "", outcome, ...staying].join("\n"), {
    cause,
    usage: (cause as HoeError).usage,
  });
}

async function sayReleased({ run, journal }: Loop, isResumed: boolean): Promise<void> {
  const { checkout, plan, projects } = run;
  const { context, git } = checkout;
  const released = plan.releases.filter((each) => journal.steps[stepId(each, "upload")] === "done");
  // An old release may have lacked no more than its tag on the remote.
  const isOld = ({ work, runsHooks }: Release): boolean => work === "finish" && !runsHooks && !isResumed;
  outputReleased(
    context,
    released.filter((each) => !isOld(each)),
  );
  if (plan.snapshot) {
    const ids = released.map(({ name, version }) => `${name}@${version}`);
    return context.print(`Published the snapshot ${plan.snapshot}. To try it, run:\nnpm install ${ids.join(" ")}`);
  }
  for (const release of released) {
    const id = `${release.name}@${release.version}`;
    context.print(
      isOld(release) ? `${id} was published already. The remote now has all of that release.` : `Released ${id}`,
    );
    const hooks = LAST_HOOKS.filter((hook) => !release.runsHooks && hasWork(projects.of(release).spec, hook));
    if (hooks.length > 0)
      context.info(`Another run may have run the last hooks. If none did, run: hoe ${hooks.join(" ")}`);
  }
  for (const { name, version } of plan.privateBumps ?? [])
    context.print(`Raised ${name} to ${version}. It is private, and not published.`);
  const isAtHead = (await git?.commitOf("HEAD")) === commitOf(journal);
  const later = isAtHead ? undefined : await git?.attempt(["diff", "--quiet", commitOf(journal), "HEAD", "--"]);
  if (later?.status === 1 && plan.command === undefined)
    context.info("Later commits are not in this release. To release them, run hoe release again.");
}

/** Without `preparing`, it goes on with a release that an earlier run has got as far as an upload. */
export async function carryOut(loop: Loop, preparing?: Step[]): Promise<void> {
  const isResumed = preparing === undefined || loop.journal.phase === "shipping";
  const { journal, run } = loop;
  const { checkout, plan } = run;
  const { context } = checkout;
  const toUpload = plan.releases.filter(
    (each) => each.work === "publish" && journal.steps[stepId(each, "upload")] !== "done",
  );
  await startNpmAhead(context, toUpload.length);
  const forge = await findForge(checkout, plan.remotes);
  const standing = (): string => `${progressText(progressOf(run, journal, forge))}\n${howToFinish(journal)}`;
  try {
    await loop.perform(preparing ?? []);
    await loop.perform(shippingSteps(journal, context.spec, forge));
  } catch (cause) {
    if (cause instanceof Overtaken) {
      await loop.undo([tagStep]);
      return context.print(`Another run has ${cause.message} just now, so the rest is left to that one.`);
    }
    if (journal.phase !== "shipping") throw await undoAfter(loop, preparing ?? [], cause);
    const reason = reasonOf(loop, cause);
    const advice = cause instanceof Mismatch ? [cause.advice, "To drop the release, run: hoe release --abort"] : [];
    throw new HoeError([...loop.advice, reason, ...advice, "", standing()].join("\n"), { cause });
  } finally {
    if (plan.snapshot) await context.shielded((calm) => run.tree.putBack(calm));
  }
  if (loop.advice.length > 0) throw new HoeError([...loop.advice, "", standing()].join("\n"));

  const isComplete = progressOf(run, journal, forge).left.length === 0;
  if (isComplete) {
    if (!plan.snapshot) addFinished(checkout, plan.releases);
    loop.close();
  }
  if (loop.hasShipped || isResumed || plan.releases.some(({ runsHooks }) => runsHooks))
    await sayReleased(loop, isResumed);
  else context.print(whyNothing(plan, context));
  if (!isComplete) context.print(standing());
}
