import { type Commit, splitPull } from "./commits.js";

const headOf = ({ message }: Commit): string => message.trim().split("\n", 1)[0]?.trim() ?? "";

/** The commit among `earlier` that this one reverts. A rebase or a squash changes hashes, so its subject will do too. */
function findReverted(commit: Commit, earlier: Commit[]): Commit | undefined {
  const hash = /^This reverts commit ([\da-f]{7,64})\b/m.exec(commit.message)?.[1];
  const subject = /^revert(?:\([^()]*\))?:? +"?(.*?)"?$/i.exec(splitPull(headOf(commit)).words.slice(0, 500))?.[1];
  const byHash = hash === undefined ? undefined : earlier.find((each) => each.hash?.startsWith(hash));
  if (byHash || subject === undefined) return byHash;
  return earlier.findLast((each) => [headOf(each), splitPull(headOf(each)).words].includes(subject));
}

/** Some commits, oldest first, less each pair of a commit and its revert. A revert that is itself reverted cancels nothing. */
export function withoutReverted(commits: Commit[]): Commit[] {
  const cancelled = new Set<Commit>();
  for (const [at, commit] of [...commits.entries()].reverse()) {
    if (cancelled.has(commit) || !/revert/i.test(commit.message)) continue;
    const reverted = findReverted(
      commit,
      commits.slice(0, at).filter((each) => !cancelled.has(each)),
    );
    if (reverted) cancelled.add(commit).add(reverted);
  }
  return commits.filter((commit) => !cancelled.has(commit));
}
