// What a remote lacks of a release. Nothing is ever forced, and nothing but the release's commit and tags is sent.
import path from "node:path";
import { HoeError, type Repository } from "hoe-ts";
import { contains } from "#internal";
import { pathspecOf } from "../checkout.js";
import { commitOf } from "../journal/journal.js";
import { allTagHolders } from "../plan/tag-message.js";
import type { Plan } from "../plan/types.js";
import { fetchTip, type RemoteRefs } from "../remote.js";
import { versionAt } from "../survey/origin.js";
import type { Run } from "./step.js";

export interface Lacking {
  /** The names of the tags that it lacks. */
  tags: string[];
  /**
   * `has`: its branch has the release, or there is no branch to push.
   * `moved`: it has commits that the release's lacks, and no merge is at hand.
   * Otherwise, the commit to move the branch to.
   */
  branch: "has" | "moved" | { commit: string };
}

/** Whether the bump has reached a branch as another commit, by a squash or a rebase. */
async function hasBump(run: Run, git: Repository, tip: string): Promise<boolean> {
  const { releases, edits } = run.plan;
  const bumped = releases.filter(({ from, isPlaceholder }) => from !== null && !isPlaceholder);
  for (const { folder, version } of bumped.length > 0 ? bumped : releases) {
    const manifest = path.posix.join(folder, "package.json");
    // A version that is not in package.json is in the other files that the bump edited.
    const isInManifest = (await versionAt(git, commitOf(run), manifest)) !== undefined;
    const files = isInManifest || edits.length === 0 ? [manifest] : edits.map(({ file }) => file);
    const search = ["log", "--no-show-signature", "--format=%H", `-S${version}`, tip, `^${commitOf(run)}`];
    const commits = await git.list([...search, "--", ...files.map(pathspecOf)]);
    const versions = await Promise.all(commits.map((commit) => versionAt(git, commit, manifest)));
    if (isInManifest ? !versions.includes(version) : commits.length === 0) return false;
  }
  return true;
}

/** The user's merge of the release with the remote's new commits, provided that it brings no other work along. */
async function findMerge(run: Run, git: Repository, theirs: string): Promise<string | undefined> {
  const commit = commitOf(run);
  const beyond = ["--not", commit, theirs, "--"];
  const { stdout } = await git.attempt([
    "rev-list",
    "--merges",
    "--reverse",
    `refs/heads/${run.plan.branch}`,
    ...beyond,
  ]);
  for (const merge of stdout.split("\n").filter(Boolean)) {
    if (!(await contains(git, merge, commit)) || !(await contains(git, merge, theirs))) continue;
    return (await git.run(["rev-list", "--no-merges", "-1", merge, ...beyond])) === "" ? merge : undefined;
  }
  return undefined;
}

async function branchLacking(
  run: Run,
  git: Repository,
  remote: RemoteRefs,
  branch: string,
): Promise<Lacking["branch"]> {
  const commit = commitOf(run);
  const theirs = await fetchTip(run.checkout, git, remote, branch);
  if (theirs && (await contains(git, theirs, commit))) return "has";
  if (!theirs || (await contains(git, commit, theirs))) return { commit };
  const isTagged = run.plan.releases.length > 0 && run.plan.releases.every(({ tag }) => remote.tags.has(tag ?? ""));
  if (isTagged && (await hasBump(run, git, theirs))) return "has";
  const merge = await findMerge(run, git, theirs);
  return merge ? { commit: merge } : "moved";
}

/** Asks a remote, unless it is given what that has. Throws if it has one of the tags on another commit. */
export async function findLacking(
  run: Run,
  git: Repository,
  { name, branch }: Plan["remotes"][number],
  known?: RemoteRefs,
): Promise<Lacking> {
  const remote = known ?? (await run.looks.take(run.checkout, name));
  const tags = new Set(allTagHolders(run.plan).flatMap(({ tag }) => tag ?? []));
  const taken = [...tags].find((tag) => (remote.tags.get(tag)?.commit ?? commitOf(run)) !== commitOf(run));
  if (taken)
    throw new HoeError(
      `The tag ${taken} is on another commit on ${name}, and hoe never moves a tag. If that version was released from another clone, drop this try with hoe release --abort.`,
    );
  return {
    tags: [...tags].filter((tag) => !remote.tags.has(tag)),
    branch: branch === null ? "has" : await branchLacking(run, git, remote, branch),
  };
}

export function tagRefspecs({ tags }: Lacking): string[] {
  return tags.map((tag) => `refs/tags/${tag}:refs/tags/${tag}`);
}

export function branchRefspecs({ branch }: Lacking, target: string | null): string[] {
  return typeof branch === "string" ? [] : [`${branch.commit}:refs/heads/${target}`];
}
