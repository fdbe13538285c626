import { setTimeout as sleep } from "node:timers/promises";
import { HoeError, type TaskContext } from "hoe-ts";
import { jobsAskedFor, messageOf, onceInCommand } from "#internal";
import { isTrusted } from "../job/job.js";
import { isUnsure, stepId } from "../journal/journal.js";
import type { Release } from "../plan/types.js";
import { Conflict, keptTarball, lookUp, registryOf, requireSame } from "../registry.js";
import { requireNewest } from "../upload/newest.js";
import { type Verdict, verdictOn } from "../upload/npm-errors.js";
import { type Attempt, npmPublish, otpFromCommand } from "../upload/npm-publish.js";
import { type Outcome, Overtaken, type Run, type Step, StepFailure } from "./step.js";

const RETRY_DELAYS_MS = [500, 2000];
const MAX_CODES = 3;
/** An upload mostly waits for the network. Many more at once would meet a registry's rate limit. */
const UPLOADS_AT_ONCE = 4;

function uploadsAtOnce({ checkout, request, projects, plan }: Run): number {
  const { context } = checkout;
  const usesCodes = (): boolean => plan.releases.some((each) => projects.of(each).spec.config.otp_command);
  // Two CI jobs may be at one release. The one that loses an upload leaves the rest to the other, so both must not lose one.
  if (plan.command !== undefined) return 1;
  // A one-time password may be good only once, and its command may ask the user.
  if (request.otp !== undefined || onceInCommand(context, "uses codes", usesCodes)) return 1;
  return jobsAskedFor(context) ?? UPLOADS_AT_ONCE;
}

/** Whether the registry shows our package. One that cannot answer has not said yes. */
async function isThere(run: Run, release: Release): Promise<boolean> {
  const published = await lookUp(run, release).catch(() => undefined);
  run.checkout.context.signal.throwIfAborted();
  if (published) await requireSame(run, release, published);
  return published !== undefined;
}

/** Decides whether and how to try again after each failure. */
function retrier(context: TaskContext): (kind: Verdict["kind"], last: Attempt) => Promise<Attempt | undefined> {
  const delays = [...RETRY_DELAYS_MS];
  let codes = 1;
  return async (kind, last) => {
    const delay = kind === "unknown" ? delays.shift() : undefined;
    if (delay !== undefined) {
      context.info("The upload failed. Trying again.");
      return sleep(delay, last, { signal: context.signal });
    }
    if (kind !== "needs-otp") return undefined;
    const hasTries = codes++ < MAX_CODES;
    if (hasTries && context.spec.config.otp_command) return { otp: await otpFromCommand(context), onTerminal: false };
    return context.interactive && (hasTries || !last.onTerminal) ? { otp: undefined, onTerminal: true } : undefined;
  };
}

/** Keeps `doubt.mayBeThere` true to what is known: whether any try, in this run or an earlier one, may have got through. */
async function upload(
  run: Run,
  release: Release,
  context: TaskContext,
  doubt: { mayBeThere: boolean },
): Promise<Outcome> {
  const { name, version, distTag } = release;
  const accepted: Outcome = run.plan.upload.stage ? { state: "staged" } : {};
  const registry = await registryOf(run, release, context);
  const tarball = (await keptTarball(run, release)) ?? "";
  const access = run.plan.upload.access ?? release.access;
  const what = { ...run.plan.upload, access, tarball, integrity: run.made.tarballs[name]?.integrity ?? "", distTag };
  const retry = retrier(context);
  await requireNewest(run, release);
  for (let attempt: Attempt = { otp: run.request.otp ?? (await otpFromCommand(context)), onTerminal: false }; ;) {
    context.signal.throwIfAborted();
    const { isAccepted, isUnsent, code, reason, stageId } = await npmPublish(context, registry, what, attempt);
    if (isAccepted)
      return {
        ...accepted,
        wasInteractive: attempt.onTerminal,
        made: { stageIds: stageId ? { [name]: stageId } : {} },
      };
    const { kind, advice } = verdictOn(code, reason, isUnsent, isTrusted(context.env));
    doubt.mayBeThere = kind === "unknown" || (doubt.mayBeThere && kind !== "used-up");
    if (kind === "cancelled") throw new HoeError("Cancelled.");
    if (await isThere(run, release)) {
      if (run.plan.command !== undefined && !doubt.mayBeThere) throw new Overtaken(`published ${name}@${version}`);
      return {};
    }
    if (kind === "exists" && doubt.mayBeThere) {
      context.info("The registry took an earlier try, with the dist-tag of that time, and does not show it yet.");
      return accepted;
    }
    const next = await retry(kind, attempt);
    if (!next)
      throw new HoeError(`npm could not publish ${name}@${version}${code ? ` (${code})` : ""}: ${reason}\n${advice}`);
    attempt = next;
  }
}

/** Other contents under our version prove that no try of ours got through. */
function failureOf(error: unknown, mayBeThere: boolean): StepFailure {
  return new StepFailure(messageOf(error), mayBeThere && !(error instanceof Conflict) ? "unsure" : "failed", error);
}

export function uploadStep(release: Release): Step {
  const label = `publish ${release.name}@${release.version}`;
  return {
    id: stepId(release, "upload"),
    kind: "upload",
    label,
    release,
    guards: ["commit", "tarball", "registry"],
    width: uploadsAtOnce,
    async isDone(run, before) {
      if (release.work !== "publish") return true;
      if (before === undefined) return false;
      return isThere(run, release).catch((error: unknown) => {
        throw error instanceof Conflict ? failureOf(error, false) : error;
      });
    },
    async run(run, before) {
      const doubt = { mayBeThere: isUnsure(before) };
      try {
        return await run.projects.of(release).step(label, (context) => upload(run, release, context, doubt));
      } catch (error) {
        throw error instanceof Overtaken ? error : failureOf(error, doubt.mayBeThere);
      }
    },
  };
}
