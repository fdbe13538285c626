import { HoeError, type Repository } from "hoe-ts";
import { contains } from "#internal";
import { pathspecOf } from "../checkout.js";
import { isAsBefore, revertEdit } from "../edit-files.js";
import { fetchTip, hasRefOn, readRemote } from "../remote.js";
import { lockFileOf } from "./lock.js";
import type { Outcome, Run, Step } from "./step.js";

export function stagedFiles(git: Repository): Promise<string[]> {
  return git.list(["diff", "--cached", "-z", "--name-only", "--no-renames", "--no-relative"]);
}

/** Stages files by their paths from the top, even those that git ignores. */
export async function stageFiles(git: Repository, files: string[]): Promise<void> {
  const input = files.map((file) => `${pathspecOf(file)}\0`).join("");
  if (input) await git.run(["add", "--force", "--pathspec-from-file=-", "--pathspec-file-nul"], { input });
}

async function commit({ checkout, plan, tree }: Run, git: Repository): Promise<Outcome> {
  const files = plan.edits.filter(({ isPassing }) => !isPassing).map(({ file }) => file);
  if (plan.isLockStale) files.push(lockFileOf(checkout));
  // What a version script stages is meant for the commit, whoever changed it.
  const isStagingMeant = plan.releases.some(({ scripts }) => scripts.includes("version"));
  const staged = isStagingMeant ? await stagedFiles(git) : [];
  const [other] = (await tree.differences()).filter(
    ({ file, isTracked, isByScript }) => isTracked && !isByScript && !files.includes(file) && !staged.includes(file),
  );
  if (other) throw new HoeError(`${other.file} was changed while the release ran. Commit or stash it.`);
  // A lock file that git ignores is raised, but not committed. The files are staged first because with paths on its
  // command line, git commit would lose what a hook stages.
  const tracked = await git.list(["ls-files", "-z", "--full-name", "--", ...files.map(pathspecOf)]);
  const created = plan.edits.filter(({ before }) => before === null).map(({ file }) => file);
  await stageFiles(git, [...tracked, ...created]);
  await tree.watch(() => git.run(["commit", "--quiet", "--message", plan.message ?? ""], { interactive: true }), {
    ours: files,
  });
  const [made, parent] = await git.list(["rev-parse", "HEAD", "HEAD^"]);
  if (parent !== plan.base)
    throw new HoeError("Another commit was made together with the bump, perhaps by a git hook.");
  return { made: { commit: made } };
}

/** Asks each remote, and for one that cannot be reached goes by what was last fetched or pushed. */
async function isOnRemote({ checkout, plan }: Run, git: Repository, made: string): Promise<boolean> {
  if ((await git.run(["for-each-ref", "--count=1", "--contains", made, "refs/remotes"])) !== "") return true;
  for (const { name, branch } of plan.remotes) {
    const remote = await readRemote(checkout, git, name).catch(() => undefined);
    if (!remote) continue;
    const tip = branch && (await fetchTip(checkout, git, remote, branch));
    if (hasRefOn(remote, made) || (tip && (await contains(git, tip, made)))) return true;
  }
  return false;
}

/** Why the bump commit cannot be taken back, if it cannot. */
async function whyItStays(run: Run, git: Repository, tip: string): Promise<string | undefined> {
  const { plan, made } = run;
  if (made.commit === undefined) return "hoe did not record the hash of its last commit";
  if (tip !== made.commit) {
    const isBuried = await contains(git, tip, made.commit);
    return isBuried ? "other commits have been made on top of the bump" : "you have changed it since the bump";
  }
  if ((await git.branch()) !== plan.branch) return "it is no longer checked out";
  if ((await git.run(["tag", "--points-at", tip])) !== "") return "the bump commit has a tag";
  return (await isOnRemote(run, git, tip)) ? "a remote has the bump commit" : undefined;
}

async function uncommit(run: Run, git: Repository): Promise<string[]> {
  const { checkout, plan, tree } = run;
  const [branch, base] = [`refs/heads/${plan.branch}`, plan.base ?? ""];
  const tip = await git.commitOf(branch);
  if (tip === undefined || tip === base) return [];
  const why = await whyItStays(run, git, tip);
  if (why) return [`${plan.branch} stays as it is, since ${why}.`];

  // The files come first, so that a kill in between leaves a commit that is still known. A git hook may have
  // reformatted them or added others, so what counts is whether they are as the commit has them.
  const changed = new Set((await tree.differences()).map(({ file }) => file));
  const staged = new Set(await git.list(["diff-index", "--cached", "-z", "--name-only", "--no-renames", tip]));
  const committed = await git.list(["diff-tree", "-r", "-z", "--name-only", "--no-renames", base, tip]);
  const restore = async (files: string[], ...where: string[]): Promise<void> => {
    if (files.length > 0) await git.run(["restore", `--source=${base}`, ...where, "--", ...files.map(pathspecOf)]);
  };
  const untouched = committed.filter((file) => !changed.has(file));
  tree.setAside(
    checkout.context,
    untouched.filter((file) => !plan.edits.some((edit) => edit.file === file)),
  );
  await restore(untouched, "--staged", "--worktree");
  await restore(
    committed.filter((file) => changed.has(file) && !staged.has(file)),
    "--staged",
  );
  // git may have written other line ends than the user had.
  for (const edit of plan.edits)
    if (untouched.includes(edit.file) && !isAsBefore(checkout.top, edit)) revertEdit(checkout.top, edit);
  await git.run(["update-ref", "-m", "hoe: undo the bump", branch, base, tip]);
  return [];
}

export const commitStep: Step = {
  id: "commit",
  kind: "repository",
  guards: ["head"],
  run: (run) => commit(run, run.checkout.git as Repository),
  undo: async (run) => (run.checkout.git ? uncommit(run, run.checkout.git) : []),
};
