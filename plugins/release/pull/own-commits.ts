// What people have committed on the release branch is carried over to each new draft.
import fs from "node:fs";
import path from "node:path";
import { HoeError, type Repository, writeAtomic } from "hoe-ts";
import semver from "semver";
import { pathspecOf } from "../checkout.js";
import type { Facts } from "../survey/facts.js";
import { changeId, type Draft, readPullBranch } from "./draft.js";
import { mergeLines } from "./merge-lines.js";
import type { Target } from "./target.js";

/** Whether all that a draft proposes has been merged, or overtaken. */
function isSpent({ proposes }: Draft, { packages }: Facts): boolean {
  return packages.every(({ name, version = "0.0.0" }) => {
    const proposed = proposes.find((id) => id.startsWith(`${name}@`))?.slice(name.length + 1);
    return !semver.valid(proposed) || semver.lte(proposed ?? "", version);
  });
}

const leftAsItIs = ({ branch }: Target, why: string): HoeError =>
  new HoeError(
    `${branch} is left as it is, since ${why}. Merge its pull request: later changes then go into the next one. Or delete the branch, to have it drafted anew.`,
  );

/** The commits to carry over from the branch's `tip`. `"as it is"` means that it needs no new draft, and cannot have one. */
export async function findOwn(
  git: Repository,
  target: Target,
  facts: Facts,
  tip: string,
): Promise<string[] | "as it is"> {
  const { draft, own } = await readPullBranch(git, target.head, tip);
  if (!draft) return own;
  if (isSpent(draft, facts)) return [];
  if ((await changeId(git, `${draft.commit}^`, draft.commit)) === draft.draftedAs) return own;
  if (draft.draftedOn === target.head) return "as it is";
  throw leftAsItIs(target, "someone has amended hoe's commit, and a new draft would lose that");
}

/** Settles a conflict in a History. The bytes are read as they are, whatever their encoding. */
async function settle(git: Repository, file: string): Promise<boolean> {
  const line = await git.run(["checkout-index", "--stage=all", "--temp", "--", file], { cwd: git.top });
  const copies = (line.split("\t")[0] ?? "")
    .split(" ")
    .flatMap((name) => (name === "." ? [] : path.join(git.top, name)));
  const [base, ours, theirs] = copies.map((copy) => fs.readFileSync(copy, "latin1"));
  for (const copy of copies) fs.rmSync(copy);
  const merged = theirs === undefined ? undefined : mergeLines(base ?? "", ours ?? "", theirs);
  if (merged === undefined) return false;
  writeAtomic(path.join(git.top, file), Buffer.from(merged, "latin1"));
  await git.run(["add", "--", pathspecOf(file)]);
  return true;
}

/** Puts each of `commits` on HEAD. */
export async function carryOver(git: Repository, target: Target, facts: Facts, commits: string[]): Promise<void> {
  const histories = [
    facts.shared?.history?.file,
    ...facts.packages.flatMap(({ places }) => [places.history?.file, places.newHistory]),
  ];
  for (const commit of commits) {
    const { status } = await git.attempt(["cherry-pick", "--no-commit", commit]);
    const conflicts = await git.list(["diff", "-z", "--name-only", "--no-relative", "--diff-filter=U"]);
    let isSettled = status === 0 || conflicts.length > 0;
    for (const file of conflicts) isSettled &&= histories.includes(file) && (await settle(git, file));
    if (!isSettled) {
      await git.run(["reset", "--quiet", "--merge"]);
      throw leftAsItIs(
        target,
        `its commit ${commit.slice(0, 12)} conflicts with the new draft in ${conflicts.join(", ")}`,
      );
    }
    await git.run(["commit", "--quiet", "--no-verify", "--allow-empty", `--reuse-message=${commit}`], {
      interactive: true,
    });
  }
}
