// How far a release has got, in words.
import type { Forge, NoForge } from "./forge/detect.js";
import { isUnsure, type Journal } from "./journal/journal.js";
import { commandFor } from "./request.js";
import { shippingSteps } from "./steps/list.js";
import type { Run, Step } from "./steps/step.js";

/** The labels of the steps from the first upload on. */
export interface Progress {
  done: string[];
  left: string[];
}

function labelOf({ id, label = "", kind, release }: Step, { steps, made }: Journal): string {
  const state = steps[id];
  const stageId = made.stageIds[release?.name ?? ""] ?? "ID";
  if (state === "staged") return `${label} (staged; approve it with npm stage approve ${stageId})`;
  if (state === "blocked") return `${label} (only the tag is there)`;
  return kind === "upload" && isUnsure(state) ? `${label} (it may have got through)` : label;
}

/** Steps that share a label are done when all of them are. */
export function progressOf(run: Run, journal: Journal, forge: Forge | NoForge): Progress {
  const steps = shippingSteps(journal, run.checkout.context.spec, forge);
  const listed = steps.filter((step) => step.label !== undefined && step.applies?.(run) !== false);
  const labels = (some: Step[]): string[] => [...new Set(some.map((step) => labelOf(step, journal)))];
  const left = labels(listed.filter(({ id }) => journal.steps[id] !== "done"));
  return { done: labels(listed).filter((label) => !left.includes(label)), left };
}

export function progressText({ done, left }: Progress): string {
  return `Done: ${done.join(", ") || "nothing"}.\nLeft: ${left.join(", ") || "nothing"}.`;
}

export function howToFinish({ phase, plan }: Journal): string {
  if (plan.snapshot) return "A snapshot is not finished later. Run the command again, for a new one.";
  if (plan.command !== undefined && phase === "shipping") return `To finish, run: ${plan.command} --yes`;
  // Until the upload the plan's options do not bind, and the short command would lack --registry and the like.
  return phase === "shipping"
    ? `To finish, run: ${commandFor(plan.intent, plan.isRecursive, { stage: plan.upload.stage })}`
    : "To start it again, run the same command, with the same options.";
}
