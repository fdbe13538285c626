import { HoeError } from "../errors.js";
import { type Change, changesIn } from "../intuit/commits.js";
import type { Repository } from "./repository.js";

/** The nearest tag behind HEAD that is `prefix` and a version. */
export async function lastRelease(git: Repository, prefix: string): Promise<string | undefined> {
  const pattern = `${prefix.replace(/[*?[\\]/g, "\\$&")}[0-9]*.[0-9]*.[0-9]*`;
  const { status, stdout } = await git.attempt(["describe", "--tags", "--abbrev=0", `--match=${pattern}`]);
  return status === 0 ? stdout.trim() : undefined;
}

const OWN_FILE = /^A\t(?:Manifest\.txt|\.hoerc|Hoefile\.m?[jt]s)$/;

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
    if (changed.every((line) => OWN_FILE.test(line))) found.add(commit);
  }
  return found;
}

export async function changesSince(git: Repository, from: string | undefined): Promise<Change[]> {
  if (from === undefined && (await git.run(["rev-parse", "--is-shallow-repository"])) === "true") {
    throw new HoeError(
      "This is a shallow clone, and the last release's tag is not in it. Run git fetch --unshallow --tags; in GitHub Actions, set fetch-depth: 0.",
    );
  }
  const start = from === undefined ? undefined : await git.commitOf(from);
  if (from !== undefined && !start) throw new HoeError(`git knows no commit or tag "${from}".`);
  const head = await git.commitOf("HEAD");
  if (!head) return [];
  // Below the top, only the commits that touch this project count.
  const paths = (await git.run(["rev-parse", "--show-prefix"])) === "" ? [] : ["."];
  // A workspace's bump commit also moves ranges in members that it does not release, which is no change of theirs.
  const log = [
    "log",
    "-z",
    "--reverse",
    "--no-merges",
    "--no-show-signature",
    "--encoding=UTF-8",
    "--format=%H%B",
    "--invert-grep",
    "--grep=^Released-by: hoe$",
  ];
  // A release's commit may have come into the branch squashed or rebased. Its copy is no change either.
  const range = start ? ["--cherry-pick", "--right-only", `${start}...HEAD`] : ["HEAD"];
  const [commits, adopting] = await Promise.all([
    git.list([...log, ...range, "--", ...paths]),
    paths.length > 0 ? findAdopting(git, range) : new Set(),
  ]);
  return commits.flatMap((text) =>
    adopting.has(text.slice(0, head.length)) ? [] : changesIn(text.slice(head.length)),
  );
}
