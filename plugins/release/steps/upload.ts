import { setTimeout as sleep } from "node:timers/promises";
import { HoeError, type TaskContext } from "hoe-ts";
import { messageOf } from "#internal";
import { isTrusted } from "../job/job.js";
import { stepId, type StepState } from "../journal/journal.js";
import { describeLatest, findHigher, findLatest, naturalTag } from "../plan/dist-tag.js";
import type { Release } from "../plan/types.js";
import { Conflict, keptTarball, lookUp, registryOf, requireSame } from "../registry.js";
import { readRemote } from "../remote.js";
import { surveyRegistry } from "../survey/registry.js";
import { completeTags, readTags } from "../survey/tags.js";
import { type Verdict, verdictOn } from "../upload/npm-errors.js";
import { type Attempt, npmPublish, otpFromCommand } from "../upload/npm-publish.js";
import { type Outcome, Overtaken, type Run, type Step, StepFailure } from "./step.js";

const RETRY_DELAYS_MS = [500, 2000];
const MAX_CODES = 3;

/** Whether the registry shows our package. One that cannot answer has not said yes. */
async function isThere(run: Run, release: Release): Promise<boolean> {
  const published = await lookUp(run, release).catch(() => undefined);
  run.checkout.context.signal.throwIfAborted();
  if (published) await requireSame(run, release, published);
  return published !== undefined;
}

/** A newer version may have been released since the plan was made. */
async function requireNewest(run: Run, release: Release): Promise<void> {
  const { checkout, plan } = run;
  const { git } = checkout;
  if (release.distTag !== "latest") return;
  const [registry, remotes] = await Promise.all([
    registryOf(run, release).then((connection) => surveyRegistry(connection, release.name)),
    Promise.all(git ? plan.remotes.map(({ name }) => readRemote(checkout, git, name)) : []),
  ]);
  if (registry.fault) throw new HoeError(registry.fault);
  const pkg = { ...release, tagPrefix: release.tag?.slice(0, -release.version.length) ?? "" };
  const tags = git ? await readTags(git, remotes) : {};
  if (git) await completeTags(checkout, remotes, tags, [pkg]);
  const latest = findHigher(release.version, run.request.tag, registry, findLatest(registry, tags, pkg));
  if (latest)
    throw new HoeError(
      `${release.version} can no longer take the dist-tag latest: it is lower than ${describeLatest(latest)}. Add --tag ${naturalTag(release.version, latest)}.`,
    );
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
    const { isAccepted, isUnsent, code, reason, stageId } = await npmPublish(registry, what, attempt);
    if (isAccepted) return { ...accepted, made: { stageIds: stageId ? { [name]: stageId } : {} } };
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

const mayHaveHappened = (state: StepState | undefined): boolean => state === "started" || state === "unsure";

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
    async isDone(run, before) {
      if (release.work !== "publish") return true;
      if (before === undefined) return false;
      return isThere(run, release).catch((error: unknown) => {
        throw error instanceof Conflict ? failureOf(error, false) : error;
      });
    },
    async run(run, before) {
      const doubt = { mayBeThere: mayHaveHappened(before) };
      try {
        return await run.projects.of(release).step(label, (context) => upload(run, release, context, doubt));
      } catch (error) {
        throw error instanceof Overtaken ? error : failureOf(error, doubt.mayBeThere);
      }
    },
  };
}
