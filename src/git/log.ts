import { HoeError } from "../errors.js";
import { type Change, changesIn } from "../intuit/commits.js";
import type { Repository } from "./repository.js";

/** The nearest tag behind HEAD that is `prefix` and a version. */
export async function lastRelease(git: Repository, prefix: string): Promise<string | undefined> {
  const pattern = `${prefix.replace(/[*?[\\]/g, "\\$&")}[0-9]*.[0-9]*.[0-9]*`;
  const { status, stdout } = await git.attempt(["describe", "--tags", "--abbrev=0", `--match=${pattern}`]);
  return status === 0 ? stdout.trim() : undefined;
}

export async function changesSince(git: Repository, from: string | undefined): Promise<Change[]> {
  if (from === undefined && (await git.run(["rev-parse", "--is-shallow-repository"])) === "true") {
    throw new HoeError(
      "This is a shallow clone, and the last release's tag is not in it. Run git fetch --unshallow --tags; in GitHub Actions, set fetch-depth: 0.",
    );
  }
  const start = from === undefined ? undefined : await git.commitOf(from);
  if (from !== undefined && !start) throw new HoeError(`git knows no commit or tag "${from}".`);
  if (!(await git.commitOf("HEAD"))) return [];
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
    "--format=%B",
    "--invert-grep",
    "--grep=^Released-by: hoe$",
  ];
  // A release's commit may have come into the branch squashed or rebased. Its copy is no change either.
  const range = start ? ["--cherry-pick", "--right-only", `${start}...HEAD`] : ["HEAD"];
  return (await git.list([...log, ...range, "--", ...paths])).flatMap(changesIn);
}
