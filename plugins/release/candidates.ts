import { HoeError, type Spec, type TaskContext } from "hoe-ts";
import { type Bump, planBump, progressOf } from "./bump/plan.js";
import type { Request } from "./request.js";

/** A package that a release is about. */
export interface Candidate {
  spec: Spec;
  version: string;
  bump: Bump | undefined;
  /** It is only looked at in case its release is unfinished; it is never published anew. */
  isUnchanged: boolean;
}

/** Works out the packages and their versions. Nothing is changed. */
export async function findCandidates(context: TaskContext, { level, preid, version }: Request): Promise<Candidate[]> {
  const { spec } = context;
  if (level === undefined) {
    if (version !== undefined) return [{ spec, version, bump: undefined, isUnchanged: false }];
    throw new HoeError(
      `Say what to release: hoe release patch, minor or major; or hoe release VERSION=${spec.version ?? "1.0.0"}`,
      { usage: true },
    );
  }
  const progress = await progressOf(context);
  const bump = await planBump(context, progress, level, preid);
  // Taking a prerelease to its final version is worth a release with no commit between.
  const isPromotion = bump.from.startsWith(`${bump.to}-`) && level !== "auto";
  if (progress.isUnchanged && !isPromotion) return [{ spec, version: bump.from, bump: undefined, isUnchanged: true }];
  return [{ spec, version: bump.to, bump, isUnchanged: false }];
}
