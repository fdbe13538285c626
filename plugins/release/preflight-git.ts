import type { Repository } from "hoe-ts";
import picomatch from "picomatch";
import type { Faults } from "./faults.js";
import { contains, overNetwork, readRemote, type RemoteState } from "./remote.js";
import type { Site } from "./site.js";

/** The repository and its remotes, as they are before a release. */
export interface GitFacts {
  head: string | undefined;
  branch: string | undefined;
  remotes: RemoteState[];
}

export async function surveyGit(site: Site, git: Repository, faults: Faults): Promise<GitFacts> {
  const [head, branch, changed, usual] = await Promise.all([
    git.commitOf("HEAD"),
    git.branch(),
    git.uncommitted(),
    git.defaultRemote(),
  ]);
  if (!head) faults.list.push("The repository has no commit yet. Commit the project first.");
  else if (changed.length > 0)
    faults.list.push(`The working tree is not clean. Commit or stash:\n${changed.slice(0, 20).join("\n")}`);
  const names = site.context.spec.gitRemotes ?? [usual ?? []].flat();
  const remotes = await Promise.all(names.map((name) => faults.from(readRemote(site, git, name))));
  return { head, branch, remotes: remotes.filter((remote) => remote !== undefined) };
}

export async function branchFaults(
  site: Site,
  git: Repository,
  { head, branch, remotes }: GitFacts,
  willCommit: boolean,
): Promise<string[]> {
  if (!head) return [];
  const { spec } = site.context;
  const isDefault = spec.explain("releaseBranches").releaseBranches?.source === "default";
  const allowed = [...spec.releaseBranches, ...remotes.flatMap((remote) => (isDefault && remote.defaultBranch) || [])];
  if (branch === undefined) {
    // CI checks a tag or a commit out bare. That will do if there is nothing to commit and the remotes have it.
    const isKnown =
      remotes.every((remote) => [...remote.refs.values()].includes(head)) ||
      (await git.run(["branch", "--remotes", "--contains", head])) !== "";
    return isKnown && !willCommit ? [] : ["HEAD is on no branch. Switch to the branch to release from."];
  }
  const faults = picomatch.isMatch(branch, allowed)
    ? []
    : [`${branch} is not a release branch. Switch to one, or add it to releaseBranches in the Hoefile.`];
  for (const { name, refs } of remotes) {
    const theirs = refs.get(`refs/heads/${branch}`);
    if (theirs && !(await contains(git, head, theirs))) {
      faults.push(`${branch} is behind ${name}. Run git pull first.`);
      continue;
    }
    // Anyone can read a public repository. Only a push shows the right to write.
    const trial = await git.attempt(
      ["push", "--dry-run", "--no-verify", "--", name, `HEAD:refs/heads/${branch}`],
      overNetwork(site),
    );
    if (trial.status !== 0) faults.push(`The remote ${name} would refuse a push:\n${trial.stderr.trim()}`);
  }
  return faults;
}
