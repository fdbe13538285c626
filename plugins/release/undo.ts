import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { HoeError, readText, type Repository, writeAtomic } from "hoe-ts";
import { gitOf } from "./bump/plan.js";
import type { Journal } from "./journal.js";
import { inGit, type Site } from "./site.js";

/** How long a git that outlived a killed hoe is given to finish and unlock. */
const ORPHAN_WAIT_MS = 4000;

/** Removes the lock files of a git command that was killed along with hoe. */
export async function clearGitLocks({ gitFolders }: Site, journal: Journal): Promise<void> {
  if (!journal.isInGit) return;
  const tracking = journal.remotes.map((remote) => `refs/remotes/${remote}/${journal.branch}`);
  const names = [
    "index",
    "HEAD",
    "packed-refs",
    `refs/heads/${journal.branch}`,
    ...tracking,
    ...journal.items.map((item) => `refs/tags/${item.tag}`),
  ];
  const locks = gitFolders.flatMap((folder) => names.map((name) => path.join(folder, `${name}.lock`)));
  for (let waited = 0; waited < ORPHAN_WAIT_MS && locks.some((lock) => fs.existsSync(lock)); waited += 100)
    await sleep(100);
  for (const lock of locks) fs.rmSync(lock, { force: true });
  journal.isInGit = false;
}

/** The bump commit, if it was made. A kill may have come before the journal heard of it. */
async function findBumpCommit(git: Repository, { base, message, commit }: Journal): Promise<string | undefined> {
  if (message === null || base === null) return undefined;
  const [next] = await git.list(["rev-list", "--first-parent", "--reverse", `${base}..HEAD`]);
  if (!next || next === commit) return next;
  return (await git.run(["log", "-1", "--no-show-signature", "--format=%s", next])).includes(
    message.split("\n")[0] ?? "",
  )
    ? next
    : undefined;
}

async function restoreFiles(
  { top, context }: Site,
  journal: Journal,
  git: Repository | undefined,
  isCommitted: boolean,
): Promise<void> {
  for (const { file, before, after } of journal.edits) {
    const where = path.join(top, file);
    const drafts = fs
      .readdirSync(path.dirname(where))
      .filter((name) => name.startsWith(`.${path.basename(where).slice(0, 60)}.`) && name.endsWith(".hoe-tmp"));
    for (const draft of drafts) fs.rmSync(path.join(path.dirname(where), draft));
    const bytes = Buffer.from(before, "base64");
    if (!fs.existsSync(where) || fs.readFileSync(where).equals(bytes)) continue;
    // A commit hook may have reformatted the file, which is still our change.
    const isOurs =
      readText(where) === after ||
      (isCommitted && (await git?.run(["status", "--porcelain", "--ignored", "--", `:(top,literal)${file}`])) === "");
    if (isOurs) writeAtomic(where, bytes);
    else context.warn(`${file} was changed after the bump, so it is left as it is.`);
  }
}

/**
 * Takes back the tags, the bump commit and the bumped files, and drops the journal. It can be run again if it is cut
 * short. Gives true when the bump had to stay, because other commits stand on it.
 */
export function undo(site: Site, journal: Journal): Promise<boolean> {
  return site.context.shielded(async (context) => {
    const git = gitOf(context);
    if (git && journal.message !== null && ((await git.branch()) ?? null) !== journal.branch) {
      throw new HoeError(
        `An unfinished release has bumped the branch ${journal.branch}. Switch to it, and run this again.`,
      );
    }
    await clearGitLocks(site, journal);
    const bumped = git && (await findBumpCommit(git, journal));
    const isBuried = bumped !== undefined && bumped !== (await git?.commitOf("HEAD"));
    if (!isBuried) await restoreFiles(site, journal, git, bumped !== undefined);
    await inGit(site, journal, async () => {
      for (const { tag, ownsTag } of journal.items) {
        if (ownsTag && tag !== null && (await git?.commitOf(`refs/tags/${tag}`)) === journal.commit)
          await git?.run(["tag", "--delete", tag]);
      }
      if (!git || isBuried || journal.base === null || journal.edits.length === 0) return;
      if (bumped) await git.run(["update-ref", "-m", "hoe: undo the bump", "HEAD", journal.base, bumped]);
      await git.run(["reset", "--quiet", "--", ...journal.edits.map(({ file }) => `:(top,literal)${file}`)]);
    });
    if (isBuried) context.warn("The bump commit stays, since other commits have been made on top of it.");
    site.journals.remove();
    return isBuried;
  });
}
