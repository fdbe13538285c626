// What the folder .changeset/ says. All of it is plain data, and paths are from the checkout's top.
import type { Link } from "hoe-ts";

/** From the least to the most. */
export const LEVELS = ["none", "patch", "minor", "major"] as const;
export type Level = (typeof LEVELS)[number];

export function highest(levels: Level[]): Level {
  return LEVELS.findLast((level) => levels.includes(level)) ?? "none";
}

/** A note for the History, with the level that it asks of each package that it names. */
export interface ChangeFile {
  /** Its path within the folder, less `.md`. */
  id: string;
  /** Absent for a commit that counts as a change file. */
  file?: string;
  levels: Record<string, Level>;
  note: string;
  /** What stands under the key `_`, for the project's own writer. */
  metadata?: unknown;
  /** The commit that added it. */
  commit?: string | undefined;
  /** A prerelease has used it. It counts again for the final version. */
  isUsed: boolean;
}

/** Groups of members' names. */
export interface Groups {
  /** All of a group are released together, at one version. */
  fixed: string[][];
  /** Those of a group that are released get one version. */
  linked: string[][];
}

/** config.json, with its defaults filled in. */
export interface Rules extends Groups {
  /** The project depends on changesets 2, whose rules differ for peers and for private members. */
  isVersion2: boolean;
  /** The members that are never bumped: ignored, without a version, or private. */
  skipped: string[];
  tagsPrivate: boolean;
  /** The lowest level that rewrites a range which still fits. */
  rewritesFrom: "patch" | "minor";
  onlyWorkspaceRanges: boolean;
  /** A dependent is bumped even if its range still fits. */
  alwaysBumpsDependents: boolean;
  /** A peer's range that still fits is left alone. */
  keepsFittingPeers: boolean;
  access: "public" | "restricted" | undefined;
  isStaged: boolean;
  /** How a snapshot is numbered: from the next version or from 0.0.0, and with what after the dash. */
  snapshot: { isCalculated: boolean; template: string | undefined };
  /** The module that words the entries, if it is not the default one. `false` means that no History is written. */
  writer: { module: string; options: unknown } | false | undefined;
  formatter: string | false;
  baseBranch: string | undefined;
  changedFilePatterns: string[];
}

/** pre.json. */
export interface PreMode {
  file: string;
  /** The prereleases' name. Absent once the mode is `exit`. */
  tag: string | undefined;
  /** changesets 2 leaves used files in place, and lists their ids. */
  used: string[] | undefined;
}

export interface ChangeMember {
  name: string;
  folder: string;
  version: string | undefined;
  links: Link[];
}

export interface ChangeFacts {
  folder: string;
  rules: Rules;
  pre: PreMode | undefined;
  files: ChangeFile[];
  /** The whole workspace, by folder, whichever members the command is for. */
  members: ChangeMember[];
  /** Every commit that has added a change file. Its file speaks for it, even after that has been used. */
  commitsWithFiles: string[];
  countsCommits: boolean;
  warnings: string[];
  /** What is wrong with the files. It stops a bump, but not the finishing of an earlier release. */
  faults: string[];
}
