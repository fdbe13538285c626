import type { Plan } from "../plan/types.js";

export const FORMAT = 2;

/**
 * `preparing`: nothing is uploaded, and all can be taken back.
 * `undoing`: that is under way.
 * `shipping`: the registry may have a package, so the only way is forward.
 */
export type Phase = "preparing" | "undoing" | "shipping";

/**
 * `started`: it was under way when the journal was last written.
 * `failed`: it certainly did not happen.
 * `unsure`: it failed, and may have happened all the same.
 * `staged`: it waits for someone's approval.
 * `blocked`: it did what it could, and the user has to do the rest.
 */
export type StepState = "started" | "failed" | "unsure" | "staged" | "blocked" | "done";

/** Whether nothing but the world can tell if a step has happened. */
export const isUnsure = (state: StepState | undefined): boolean => state === "started" || state === "unsure";

/** What the steps have made, for later steps and later runs. */
export interface Made {
  /** The commit that holds the plan's edits. hoe takes back no commit but this one. */
  commit?: string;
  /** Each checked tarball's file name and hash, by its package's name. */
  tarballs: Record<string, { file: string; integrity: string }>;
  /** Each new tag's own hash, by its name. */
  tags: Record<string, string>;
  /** What `npm stage approve` takes, by the package's name. */
  stageIds: Record<string, string>;
}

/** A plan, and how far it has got. */
export interface Journal {
  version: typeof FORMAT;
  phase: Phase;
  plan: Plan;
  /** By id. A step that has not begun is absent. */
  steps: Record<string, StepState>;
  made: Made;
}

export function newJournal(plan: Plan, steps: Journal["steps"] = {}): Journal {
  return { version: FORMAT, phase: "preparing", plan, steps, made: { tarballs: {}, tags: {}, stageIds: {} } };
}

/** The id of one package's step. */
export const stepId = ({ name }: { name: string }, step: string): string => `${name} ${step}`;

/** The commit that is released. Until the edits are committed, it is the one that they are made on. */
export const commitOf = ({ made, plan }: Pick<Journal, "made" | "plan">): string => made.commit ?? plan.base ?? "";
