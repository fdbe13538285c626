import { HoeError } from "../errors.js";
import { type Change, type Commit, type CommitChange, readCommit } from "../intuit/commits.js";
import { withoutReverted } from "../intuit/reverts.js";
import { isInSubfolder } from "./shortcuts.js";
import type { Repository } from "./types.js";

const MAX_EARLIER = 600;

/** The nearest tag behind HEAD that is `prefix` and a version; with `isFinal`, one that is no prerelease. */
export async function lastRelease(
  git: Repository,
  prefix: string,
  { isFinal = false } = {},
): Promise<string | undefined> {
  const pattern = `${prefix.replace(/[*?[\\]/g, "\\$&")}[0-9]*.[0-9]*.[0-9]*`;
  const { status, stdout } = await git.attempt([
    "describe",
    "--tags",
    "--abbrev=0",
    `--match=${pattern}`,
    ...(isFinal ? [`--exclude=${pattern}-*`] : []),
  ]);
  return status === 0 ? stdout.trim() : undefined;
}

export const isHoeFile = (name: string): boolean => /^(?:Manifest\.txt|\.hoerc|Hoefile\.m?[jt]s)$/.test(name);

/** The commits that do nothing to a member but add hoe's files. */
async function findAdopting(git: Repository, range: string[]): Promise<Set<string>> {
  const search = ["log", "--no-show-signature", "--format=%H", "--diff-filter=A", ...range];
  const found = new Set<string>();
  for (const commit of await git.list([...search, "--", "Manifest.txt", ".hoerc", "Hoefile.*"])) {
    const changed = await git.list([
      "diff-tree",
      "-r",
      "--root",
      "--relative",
      "--name-status",
      "--no-commit-id",
      commit,
    ]);
    if (changed.every((line) => line.startsWith("A\t") && isHoeFile(line.slice(2)))) found.add(commit);
  }
  return found;
}

/** Below the top, only the commits that touch this project count. */
const ownPaths = (git: Repository): string[] => (isInSubfolder(git) ? ["."] : []);

async function readLog(git: Repository, range: string[], paths: string[]): Promise<Commit[]> {
  const log = ["log", "-z", "--no-merges", "--no-show-signature", "--encoding=UTF-8", "--format=%H%n%an%n%B"];
  // A workspace's bump commit also moves ranges in members that it does not release, which is no change of theirs.
  const records = await git.list([...log, "--invert-grep", "--grep=^Released-by: hoe$", ...range, "--", ...paths]);
  return records.map((record) => {
    const [hash = "", author = ""] = record.split("\n", 2);
    return { hash, author, message: record.slice(hash.length + author.length + 2) };
  });
}

export async function commitsSince(git: Repository, from: string | undefined): Promise<CommitChange[]> {
  if (from === undefined && (await git.run(["rev-parse", "--is-shallow-repository"])) === "true") {
    throw new HoeError(
      "This is a shallow clone, and the last release's tag is not in it. Run git fetch --unshallow --tags; in GitHub Actions, set fetch-depth: 0.",
    );
  }
  const start = from === undefined ? undefined : await git.commitOf(from);
  if (from !== undefined && !start) throw new HoeError(`git knows no commit or tag "${from}".`);
  const head = await git.commitOf("HEAD");
  if (!head) return [];
  const paths = ownPaths(git);
  // A release's commit may have come into the branch squashed or rebased. Its copy is no change either.
  const range = start ? ["--cherry-pick", "--right-only", `${start}...HEAD`] : ["HEAD"];
  const [commits, adopting] = await Promise.all([
    readLog(git, ["--reverse", ...range], paths),
    paths.length > 0 ? findAdopting(git, range) : new Set(),
  ]);
  return withoutReverted(commits.filter(({ hash = "" }) => !adopting.has(hash))).flatMap(readCommit);
}

/** The changes up to a tag or commit, newest first, as far back as is of use for learning a History's ways. */
export async function commitsUpTo(git: Repository, to: string): Promise<CommitChange[]> {
  return (await readLog(git, [`--max-count=${MAX_EARLIER}`, "--end-of-options", to], ownPaths(git))).flatMap(
    readCommit,
  );
}

export async function changesSince(git: Repository, from: string | undefined): Promise<Change[]> {
  return (await commitsSince(git, from)).map(({ kind, text }) => ({ kind, text }));
}
