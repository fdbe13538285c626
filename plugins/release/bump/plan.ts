import { type Change, HoeError, openRepository, type Repository, type Spec, type TaskContext } from "hoe-ts";
import semver from "semver";
import { levelFor, nextVersion } from "./next-version.js";

/** One package's move to a new version. */
export interface Bump {
  spec: Spec;
  from: string;
  to: string;
  /** What its History entry is drafted from. */
  changes(): Promise<Change[]>;
}

/** The repository, unless there is none or the project does without the git plugin. */
export const gitOf = (context: TaskContext): Repository | undefined =>
  context.spec.hasPlugin("git") ? openRepository(context) : undefined;

export const tagOf = (spec: Spec, version: string): string => spec.gitReleaseTagPrefix + version;

/** What has happened to a package since its last release. */
export interface Progress {
  /** That release's tag. */
  since: string | undefined;
  /** True only when the present version is tagged, and no commit has followed. */
  isUnchanged: boolean;
  changes(): Promise<Change[]>;
}

export async function progressOf(context: TaskContext): Promise<Progress> {
  const { spec } = context;
  const git = gitOf(context);
  const since = await git?.lastRelease(spec.gitReleaseTagPrefix);
  let log: Promise<Change[]> | undefined;
  const changes = async (): Promise<Change[]> => (git ? (log ??= git.changesSince(since)) : []);
  return { since, changes, isUnchanged: since === tagOf(spec, spec.version ?? "") && (await changes()).length === 0 };
}

export async function planBump(
  context: TaskContext,
  progress: Progress,
  level: string,
  preid: string | undefined,
): Promise<Bump> {
  const { spec } = context;
  const from = spec.version;
  if (spec.env.PRE)
    throw new HoeError("PRE= changes no file, so it cannot go with a bump. Use --preid.", { usage: true });
  if (!from || !semver.valid(from))
    throw new HoeError(`${spec.name} has no version to raise. Add "version": "0.0.0" to package.json.`);
  if (level === "auto" && !gitOf(context))
    throw new HoeError("auto reads the commits, and this is not a git repository. Name a level.");
  if (level === "auto" && progress.since === undefined && !context.members) {
    context.info(
      `There is no tag like ${tagOf(spec, from)}, so every commit counts. To release ${from} as it is: hoe release VERSION=${from}`,
    );
  }
  const increment = level === "auto" ? levelFor(await progress.changes(), from) : level;
  return { spec, from, to: nextVersion(from, increment, preid), changes: progress.changes };
}
