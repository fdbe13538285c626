// What a branch has changed since it left another, committed or not.
import path from "node:path";
import { HoeError, type Repository } from "hoe-ts";
import { isHoeFile } from "#internal";
import { type Checkout, pathspecOf } from "../checkout.js";
import { versionAt } from "../survey/origin.js";
import { isMatched } from "./groups.js";
import type { ChangeFacts, ChangeFile, ChangeMember } from "./types.js";

export interface Branch {
  /** The name that it is measured against. */
  base: string;
  /** The last commit that the two share. */
  fork: string;
  /** The packages that it changes, and that can be released. */
  changed: ChangeMember[];
  /** The change files that it adds or edits. */
  files: ChangeFile[];
}

/** In CI there is often no local branch, and on a laptop it may be stale. So the remote's comes first. */
async function findBase(git: Repository, asked: string | undefined, configured: string | undefined): Promise<string> {
  const remote = (await git.defaultRemote()) ?? "origin";
  const usual = configured === undefined ? ["HEAD", "main", "master"] : [configured];
  const names = asked
    ? [asked, `${remote}/${asked}`]
    : usual.flatMap((name) => [`${remote}/${name}`, ...(name === "HEAD" ? [] : [name])]);
  for (const name of names) if (await git.commitOf(name)) return name;
  throw new HoeError(
    `git knows no "${asked ?? configured ?? "main"}" to compare with. Name a branch with --since; in CI, fetch it first.`,
    { usage: true },
  );
}

export async function readBranch({ git }: Checkout, facts: ChangeFacts, since: string | undefined): Promise<Branch> {
  const { rules, members, folder } = facts;
  if (!git) throw new HoeError("This is not a git repository, so hoe cannot tell what has changed.");
  const base = await findBase(git, since, rules.baseBranch);
  const fork = (await git.attempt(["merge-base", "--end-of-options", base, "HEAD"])).stdout.trim();
  if (!fork)
    throw new HoeError(
      `HEAD and ${base} share no commit here. In a shallow clone, run git fetch --unshallow; in GitHub Actions, set fetch-depth: 0.`,
    );
  const differing = (filter: string): Promise<string[]> =>
    git.list(["diff", "-z", "--name-only", "--no-renames", "--no-relative", `--diff-filter=${filter}`, fork, "--"]);
  const untracked = git.list(["ls-files", "-z", "--full-name", "--others", "--exclude-standard", "--", pathspecOf("")]);
  const [edited, ...added] = await Promise.all([differing("a"), differing("A"), untracked]);
  // Adopting hoe changes no package.
  const touched = [...edited, ...added.flat().filter((file) => !isHoeFile(path.posix.basename(file)))];
  // A file is the innermost member's.
  const innermostFirst = members.toSorted((one, other) => other.folder.length - one.folder.length);
  const changed = new Set<ChangeMember>();
  const onlyManifest = new Set(members);
  for (const file of touched.filter((each) => !each.startsWith(`${folder}/`))) {
    const owner = innermostFirst.find((member) => member.folder === "" || file.startsWith(`${member.folder}/`));
    const within = path.posix.relative(`/${owner?.folder}`, `/${file}`);
    if (!owner || rules.skipped.includes(owner.name) || !isMatched(within, rules.changedFilePatterns)) continue;
    changed.add(owner);
    if (within !== "package.json") onlyManifest.delete(owner);
  }
  // A bump has used the files up. It changes the packages that it raises, and the ranges of others.
  const before = await Promise.all(
    [...changed].map((each) => versionAt(git, fork, path.posix.join(each.folder, "package.json"))),
  );
  const raised = [...changed].filter(({ version }, at) => before[at] !== undefined && before[at] !== version);
  const isBumpWork = (member: ChangeMember): boolean =>
    raised.includes(member) ||
    (onlyManifest.has(member) && member.links.some((link) => raised.some(({ name }) => name === link.name)));
  return {
    base,
    fork,
    changed: members.filter((member) => changed.has(member) && !isBumpWork(member)),
    files: facts.files.filter(({ file = "" }) => touched.includes(file)),
  };
}

/** The changed packages that none of the branch's files names. A file that names nobody says that no release is needed. */
export function untoldIn({ changed, files }: Branch): ChangeMember[] {
  if (files.some(({ levels }) => Object.keys(levels).length === 0)) return [];
  return changed.filter(({ name }) => !files.some(({ levels }) => name in levels));
}
