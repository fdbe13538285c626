import { HoeError, type Repository } from "hoe-ts";
import { contains, gitSettings, usualRemotes, withoutCredentials } from "#internal";
import picomatch from "picomatch";
import { type Checkout, overNetwork } from "../checkout.js";
import { pushPermission } from "../job/job.js";
import { hasRefOn, readRemote, remoteFor, type RemoteRefs } from "../remote.js";
import type { GitFacts, RemoteFacts } from "./facts.js";

async function chooseRemotes({ context }: Checkout, git: Repository): Promise<string[]> {
  return context.spec.gitRemotes?.map(withoutCredentials) ?? usualRemotes(git);
}

/** The branch that a local one tracks on a remote, else the one of the same name. */
async function targetOn(git: Repository, remote: string, branch: string): Promise<string> {
  const settings = await gitSettings(git);
  const [tracked, merge = ""] = ["remote", "merge"].map((key) => settings.get(`branch.${branch}.${key}`)?.at(-1));
  return tracked === remote && merge.startsWith("refs/heads/") ? merge.slice("refs/heads/".length) : branch;
}

async function surveyRemote(
  checkout: Checkout,
  git: Repository,
  { name, defaultBranch, branches }: RemoteRefs,
  { head, branch: local }: Pick<GitFacts, "head" | "branch">,
  isPushing: boolean,
): Promise<RemoteFacts> {
  if (!head || local === undefined) return { name, defaultBranch, branch: undefined, head: "same" };
  const branch = await targetOn(git, name, local);
  const theirs = branches.get(branch);
  if (theirs && !(await contains(git, head, theirs))) return { name, defaultBranch, branch, head: "behind" };
  const standing = theirs === head ? "same" : "ahead";
  if (!isPushing) return { name, defaultBranch, branch, head: standing };
  // Anyone can read a public repository. Only a push shows the right to write.
  const trial = await git.attempt(
    ["push", "--dry-run", "--no-verify", "--", remoteFor(checkout, name), `HEAD:refs/heads/${branch}`],
    overNetwork(checkout),
  );
  const refusal =
    trial.status === 0 ? undefined : trial.stderr.trim() + pushPermission(checkout.context.env, trial.stderr);
  return { name, defaultBranch, branch, head: standing, refusal };
}

/** A commit hook may insist on conventional commits, so the release's follows the others. */
async function commitTemplate({ context }: Checkout, git: Repository): Promise<string> {
  const { stdout } = await git.attempt(["log", "-10", "--no-merges", "--no-show-signature", "--format=%s"]);
  const subjects = stdout.split("\n").filter(Boolean);
  const conventional = subjects.filter((subject) => /^[a-z]+(?:\(.*\))?!?: /.test(subject));
  const usual = conventional.length * 2 > subjects.length ? "chore(release): %s" : "Release %s";
  return context.spec.releaseCommitMessage ?? usual;
}

/** What each remote has. One that cannot be asked is left out, and the reason added to `faults`. */
export async function readRemotes(checkout: Checkout, git: Repository, faults: string[]): Promise<RemoteRefs[]> {
  const orFault = (error: unknown): never[] => {
    if (!(error instanceof HoeError)) throw error;
    faults.push(error.message);
    return [];
  };
  const names = await chooseRemotes(checkout, git).catch(orFault);
  return (await Promise.all(names.map((name) => readRemote(checkout, git, name).catch(orFault)))).flat();
}

export async function surveyRepository(
  checkout: Checkout,
  git: Repository,
  refs: RemoteRefs[],
  isPushing: boolean,
): Promise<Omit<GitFacts, "tags">> {
  const { spec } = checkout.context;
  const [head, branch, uncommitted, template] = await Promise.all([
    git.commitOf("HEAD"),
    git.branch(),
    git.uncommitted(),
    commitTemplate(checkout, git),
  ]);
  const remotes = await Promise.all(refs.map((each) => surveyRemote(checkout, git, each, { head, branch }, isPushing)));

  const isDefault = spec.explain("releaseBranches").releaseBranches?.source === "default";
  const allowed = [...spec.releaseBranches, ...refs.flatMap((each) => (isDefault && each.defaultBranch) || [])];
  const isOnRemote = async (): Promise<boolean> =>
    refs.every((each) => hasRefOn(each, head ?? "")) ||
    (await git.attempt(["branch", "--remotes", "--contains", "HEAD"])).stdout.trim() !== "";
  const isHeadPushed = branch === undefined && (await isOnRemote());
  const isReleaseBranch = branch !== undefined && picomatch.isMatch(branch, allowed);
  return { head, branch, isReleaseBranch, isHeadPushed, uncommitted, remotes, commitTemplate: template };
}
