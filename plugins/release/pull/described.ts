// Which commit a merged release pull request is to be published from. Its entries describe the branch as it was when they
// were drafted, and other changes may have landed before the merge or after it.
import path from "node:path";
import { HoeError, type Repository } from "hoe-ts";
import { contains } from "#internal";
import { type Checkout, overNetwork, pathspecOf } from "../checkout.js";
import { openForge } from "../forge/open.js";
import { fetchObjects, remoteFor } from "../remote.js";
import { versionAt } from "../survey/origin.js";
import { changeId, type Draft, readPullBranch, readDraft, withPatch } from "./draft.js";
import { fetchPullTip, type Target } from "./target.js";

/** How many of the remote's newest pull requests are looked through when the forge cannot be asked. */
const MAX_PULLS = 50;

/** A version that the branch has, and the file that holds it. */
export interface Bump {
  name: string;
  version: string;
  file: string;
}

/** The commit of the branch itself that brought a version in. */
export async function landingOf(git: Repository, { version, file }: Bump): Promise<string | undefined> {
  const search = ["log", "-20", "--first-parent", "--no-patch", "--no-show-signature", "--format=%H"];
  const pattern = `-G${version.replace(/[.+]/g, "\\$&")}`;
  for (const commit of await git.list([...search, pattern, "HEAD", "--", pathspecOf(file)])) {
    if (!file.endsWith(".json")) return commit;
    const [from, to] = await Promise.all([`${commit}^`, commit].map((at) => versionAt(git, at, file)));
    if (to === version && from !== version) return commit;
  }
  return undefined;
}

/** The commits that may have been the pull request's last, the likeliest first. Its branch may be deleted by now. */
async function* tipsFor(checkout: Checkout, git: Repository, target: Target, landing: string): AsyncGenerator<string> {
  const { remote, forge } = target;
  const merged = await git.commitOf(`${landing}^2`);
  if (merged) return yield merged;
  const tip = await fetchPullTip(checkout, git, target);
  if (tip) yield tip;
  const traced = forge && (await openForge(checkout.context, forge).mergedFrom(landing));
  if (traced && !(await git.commitOf(traced))) await fetchObjects(checkout, git, remote, [traced]).catch(() => {});
  if (traced && (await git.commitOf(traced))) yield traced;
  const patterns = ["refs/pull/*/head", "refs/merge-requests/*/head"];
  const listed = await git.run(["ls-remote", "--", remoteFor(checkout, remote), ...patterns], overNetwork(checkout));
  const newest = [...listed.matchAll(/^([\da-f]+)\t(refs\/[\w-]+\/(\d+)\/head)$/gm)]
    .sort((one, other) => Number(other[3]) - Number(one[3]))
    .slice(0, MAX_PULLS);
  const refs = newest.map(([, , ref = ""]) => ref);
  if (refs.length > 0) await fetchObjects(checkout, git, remote, refs);
  yield* newest.map(([, commit = ""]) => commit);
}

interface Merged {
  draft: Draft;
  /** The commit of the branch that has all of the pull request. After a rebase it may follow the landing. */
  end: string;
  /** The pull request's own last commit, if nothing but the drafted commit lies behind it. */
  clean: string | undefined;
}

/** Whether `tip` is the pull request that landed, by the lines that each changed. */
async function match(git: Repository, tip: string, landing: string, id: string): Promise<Merged | undefined> {
  const fork = (await git.attempt(["merge-base", tip, `${landing}^`])).stdout.trim();
  const { draft, own = [] } = fork ? await readPullBranch(git, fork, tip) : {};
  if (!draft?.proposes.includes(id)) return undefined;
  const clean = fork === draft.draftedOn ? tip : undefined;
  if (await contains(git, landing, tip)) return { draft, end: landing, clean };
  const later = await git.list(["rev-list", "--first-parent", "--reverse", `${landing}..HEAD`]);
  const wanted = await changeId(git, fork, tip);
  for (const end of [landing, ...later.slice(0, own.length)])
    if ((await changeId(git, `${landing}^`, end)) === wanted) return { draft, end, clean };
  return undefined;
}

/** Makes the pull request's changes again on the commit that they were drafted on. Every clone gets the same hash. */
function replay(git: Repository, landing: string, { draft, end }: Merged): Promise<string> {
  return withPatch(git, [`${landing}^`, end], async (patch) => {
    const who = await git.list(["log", "-1", "--no-show-signature", "--format=%cn%n%ce%n%cI", end]);
    const env: Record<string, string | undefined> = { GIT_INDEX_FILE: path.join(path.dirname(patch), "index") };
    for (const role of ["AUTHOR", "COMMITTER"])
      for (const [at, part] of ["NAME", "EMAIL", "DATE"].entries()) env[`GIT_${role}_${part}`] = who[at];
    const options = { env, cwd: git.top };
    await git.run(["read-tree", draft.draftedOn], options);
    if (
      (await git.attempt(["apply", "--cached", "--unidiff-zero", "--whitespace=nowarn", patch], options)).status !== 0
    )
      throw new HoeError(
        `Other changes landed together with the release of ${draft.proposes.join(", ")}, and hoe cannot take them apart. Add them to its History entry, and release without --pr.`,
      );
    const tree = await git.run(["write-tree"], options);
    const message = `Release ${draft.proposes.join(", ")}\n\nReleased-by: hoe`;
    return git.run(["commit-tree", "--no-gpg-sign", "-p", draft.draftedOn, "-m", message, tree], options);
  });
}

/** The commit to publish for the newest of some bumps. One that was made by hand is published as it landed. */
export async function findDescribed(checkout: Checkout, target: Target, bumps: Bump[]): Promise<string> {
  const git = checkout.git as Repository;
  let [landing, id] = ["", ""];
  for (const bump of bumps) {
    const found = await landingOf(git, bump);
    if (found && (!landing || (await contains(git, found, landing))))
      [landing, id] = [found, `${bump.name}@${bump.version}`];
  }
  if (!landing || !(await git.commitOf(`${landing}^`))) return landing || target.head;
  let merged: Merged | undefined;
  for await (const tip of tipsFor(checkout, git, target, landing)) {
    merged = await match(git, tip, landing, id);
    if (merged) break;
  }
  const quoted = merged ? undefined : await readDraft(git, landing);
  if (quoted?.proposes.includes(id)) merged = { draft: quoted, end: landing, clean: undefined };
  if (!merged || !(await contains(git, landing, merged.draft.draftedOn))) return merged?.end ?? landing;
  const late = await git.attempt(["diff-tree", "--quiet", "-r", merged.draft.draftedOn, `${landing}^`]);
  return late.status === 0 ? merged.end : (merged.clean ?? replay(git, landing, merged));
}
