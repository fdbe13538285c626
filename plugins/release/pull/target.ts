// The branch that release pull requests are for.
import { HoeError, type Repository } from "hoe-ts";
import { contains } from "#internal";
import type { Checkout } from "../checkout.js";
import { findForge, type Forge } from "../forge/detect.js";
import { jobBranch } from "../job/job.js";
import { fetchTip, readRemote } from "../remote.js";
import type { Facts } from "../survey/facts.js";

export interface Target {
  remote: string;
  /** The branch there that is released from. */
  base: string;
  /** The pull request's own branch. */
  branch: string;
  /** The commit that is checked out. */
  head: string;
  /** `base` has moved on, so the run for its newer commit will see to the pull request. */
  isBehind: boolean;
  forge: Forge | undefined;
}

export async function findTarget(checkout: Checkout, facts: Facts, needsForge: boolean): Promise<Target> {
  const git = checkout.git as Repository;
  const { head = "", remotes = [] } = facts.git ?? {};
  const forge = await findForge(checkout, remotes);
  const remote = remotes.find(({ name }) => "remote" in forge && name === forge.remote) ?? remotes[0];
  if (!remote) throw new HoeError("--pr needs a repository with a remote on GitHub or GitLab.");
  if (needsForge && "why" in forge) throw new HoeError(`--pr has a pull request to open, but ${forge.why}.`);
  if (needsForge && "variable" in forge && forge.variable === "CI_JOB_TOKEN")
    throw new HoeError("CI_JOB_TOKEN cannot open a merge request. Set GITLAB_TOKEN to a token with the api scope.");
  const base = remote.branch ?? jobBranch(checkout.context.env) ?? remote.defaultBranch ?? "";
  const tip = await fetchTip(checkout, git, await readRemote(checkout, git, remote.name), base);
  if (!tip || !(await contains(git, tip, head)))
    throw new HoeError(
      `HEAD has commits that ${base} on ${remote.name} lacks, and --pr never pushes to that branch. Merge them first.`,
    );
  const branch = `hoe/release/${base}`;
  return { remote: remote.name, base, branch, head, isBehind: tip !== head, forge: "why" in forge ? undefined : forge };
}

export const leftToNewerRun = ({ base }: Target): string =>
  `${base} has newer commits, so the pull request is left to their run.`;

/** The commit that the pull request's branch is on now, if the remote has that branch. */
export async function fetchPullTip(
  checkout: Checkout,
  git: Repository,
  { remote, branch }: Target,
): Promise<string | undefined> {
  return fetchTip(checkout, git, await readRemote(checkout, git, remote), branch);
}
