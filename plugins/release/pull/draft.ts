// hoe's own commit on a release branch. Its message says what it was made from, for as long as that commit lives.
import path from "node:path";
import fs from "node:fs";
import { type Repository, withTemporaryFolder } from "hoe-ts";

export interface Draft {
  commit: string;
  /** Each `NAME@VERSION` that it raises a package to. */
  proposes: string[];
  /** The commit whose changes its entries describe. */
  draftedOn: string;
  /** What `changeId` gave when hoe made it. */
  draftedAs: string;
}

export function trailersOf({ proposes, draftedOn, draftedAs }: Omit<Draft, "commit">): string[] {
  return [...proposes.map((id) => `Proposes: ${id}`), `Drafted-on: ${draftedOn}`, `Drafted-as: ${draftedAs}`];
}

/** A squash may have indented the message that it quotes. */
export async function readDraft(git: Repository, commit: string): Promise<Draft | undefined> {
  const message = await git.run(["log", "-1", "--no-show-signature", "--format=%B", commit]);
  const all = (name: string): string[] =>
    [...message.matchAll(new RegExp(`^[ \\t]*${name}: (\\S+)\\r?$`, "gm"))].map(([, value = ""]) => value);
  const [[draftedOn = ""], [draftedAs = ""]] = [all("Drafted-on"), all("Drafted-as")];
  return /^[\da-f]{40,64}$/.test(draftedOn) ? { commit, proposes: all("Proposes"), draftedOn, draftedAs } : undefined;
}

/** What a branch has beyond `base`: hoe's commit, and other people's, oldest first. */
export async function readPullBranch(
  git: Repository,
  base: string,
  tip: string,
): Promise<{ draft?: Draft; own: string[] }> {
  const commits = await git.list(["rev-list", "--reverse", "--no-merges", tip, `^${base}`]);
  for (const commit of commits.slice(0, 20)) {
    const draft = await readDraft(git, commit);
    if (draft) return { draft, own: commits.filter((each) => each !== commit) };
  }
  return { own: commits };
}

/** Writes the change from one commit to another to a file, since it need not be UTF-8. */
export function withPatch<T>(git: Repository, range: string[], use: (file: string) => Promise<T>): Promise<T> {
  return withTemporaryFolder(async (folder) => {
    const file = path.join(folder, "patch");
    await git.run(["diff-tree", "--patch", "--unified=0", "--binary", "--no-renames", `--output=${file}`, ...range]);
    return use(file);
  });
}

/** Names the lines that are added and removed between two commits, wherever they stand. A squash or a rebase keeps it. */
export function changeId(git: Repository, from: string, to: string): Promise<string> {
  return withPatch(git, [from, to], async (file) => {
    const input = fs.readFileSync(file, "latin1");
    return (await git.run(["patch-id", "--stable"], { input })).split(" ")[0] ?? "";
  });
}
