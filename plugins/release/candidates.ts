import { HoeError, type Spec, type TaskContext } from "hoe-ts";
import type { Bump } from "./bump/plan.js";
import { planBumps } from "./bump/workspace.js";
import type { Request } from "./request.js";

/** A package that a release is about. */
export interface Candidate {
  spec: Spec;
  version: string;
  bump: Bump | undefined;
  /**
   * `asked`: it is to be released. `if-unpublished`: a member, which goes along unless the registry has its version.
   * `if-unfinished`: nothing has changed, and it is looked at only in case its last release stopped half way.
   */
  wanted: "asked" | "if-unpublished" | "if-unfinished";
}

/** Works out the packages and their versions, in dependency order. Nothing is changed. */
export async function findCandidates(context: TaskContext, { level, preid, version }: Request): Promise<Candidate[]> {
  const { spec: own, members } = context;
  if (level === undefined && !members) {
    if (version !== undefined) return [{ spec: own, version, bump: undefined, wanted: "asked" }];
    throw new HoeError(
      `Say what to release: hoe release patch, minor or major; or hoe release VERSION=${own.version ?? "1.0.0"}`,
      { usage: true },
    );
  }
  const bumps = level === undefined ? [] : await planBumps(context, level, preid);
  return (members?.all ?? [own]).flatMap((spec): Candidate[] => {
    const bump = bumps.find((each) => each.spec === spec);
    if (bump) return [{ spec, version: bump.to, bump, wanted: "asked" }];
    if (members && (spec.workingPackageJson.private || !members.selected.includes(spec))) return [];
    if (spec.version === undefined) throw new HoeError(`${spec.name} has no version. Give it one, or make it private.`);
    return [{ spec, version: spec.version, bump, wanted: members ? "if-unpublished" : "if-unfinished" }];
  });
}
