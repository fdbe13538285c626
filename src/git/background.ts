import type { Background } from "../history/background.js";
import type { CommitChange } from "../intuit/commits.js";
import type { Spec } from "../spec/types.js";
import { commitsSince, commitsUpTo, lastRelease } from "./log.js";
import { gitSettings } from "./shortcuts.js";
import type { Repository } from "./types.js";

/** What git adds to the changes since a release, for the entry that tells of them. */
export interface EntryBackground extends Pick<Background, "repositories" | "earlier"> {
  /** For a project at a prerelease: its last final version's tag, and all the changes since. */
  sinceFinal?: { since: string; changes: CommitChange[] } | undefined;
}

async function repositoriesOf(git: Repository, { workingPackageJson: { repository } }: Spec): Promise<string[]> {
  const stated = typeof repository === "string" ? repository : (repository as { url?: unknown } | undefined)?.url;
  const settings = await gitSettings(git);
  // Where there is an upstream, origin is a fork.
  return [stated, ...["upstream", "origin"].flatMap((name) => settings.get(`remote.${name}.url`))].filter(
    (each) => typeof each === "string",
  );
}

/** `since` is the tag or commit of the project's present version. */
export async function readBackground(
  git: Repository,
  spec: Spec,
  tagPrefix: string,
  version: string,
  since: string | undefined,
): Promise<EntryBackground> {
  const [repositories, earlier, final] = await Promise.all([
    repositoriesOf(git, spec),
    since !== undefined && spec.historyFile !== undefined ? commitsUpTo(git, since) : [],
    version.includes("-") ? lastRelease(git, tagPrefix, { isFinal: true }) : undefined,
  ]);
  const sinceFinal = final === undefined ? undefined : { since: final, changes: await commitsSince(git, final) };
  return { repositories, earlier, sinceFinal };
}
