import type { Repository, Spec } from "hoe-ts";
import type { CommitChange } from "#internal";

/**
 * Leaves out the commits that did nothing to a member but move its development ranges on other members. A workspace's
 * bump does that, and once it is squashed, its message no longer says that it was one.
 */
export async function withoutMovedRanges(
  git: Repository,
  spec: Spec,
  changes: CommitChange[],
): Promise<CommitChange[]> {
  const links = spec.workspace?.members.find(({ root }) => root === spec.root)?.links ?? [];
  const keys = links
    .filter(({ field, range }) => field === "devDependencies" && /\d/.test(range))
    .map(({ key }) => key);
  const commits = keys.length > 0 ? [...new Set(changes.flatMap(({ commit }) => commit ?? []))] : [];
  if (commits.length === 0) return changes;
  const input = `${commits.join("\n")}\n`;
  const touching = await git.run(["diff-tree", "--stdin", "-r", "--relative", "--name-only"], { input });
  const idle = new Set<string>();
  for (const [, commit = ""] of touching.matchAll(
    /^([\da-f]{40,64})\npackage\.json(?=\n[\da-f]{40,64}(?:\n|$)|(?![^]))/gm,
  )) {
    const patch = await git.list([
      "diff-tree",
      "--patch",
      "--unified=0",
      "--no-commit-id",
      commit,
      "--",
      "package.json",
    ]);
    const changed = patch.filter((line) => /^[+-](?![+-])/.test(line));
    if (changed.every((line) => keys.includes(/^.\s*"([^"]+)": *"[^"]*",?\s*$/.exec(line)?.[1] ?? "")))
      idle.add(commit);
  }
  return changes.filter(({ commit = "" }) => !idle.has(commit));
}
