import { HoeError, type Repository, type ShOptions } from "hoe-ts";
import type { Journal } from "./journal.js";
import type { Site } from "./site.js";

const REMOTE_LIMIT_MS = 300_000;

/** What a remote has. */
export interface RemoteState {
  name: string;
  defaultBranch: string | undefined;
  /** The commit of each branch and tag, by its full name. */
  refs: Map<string, string>;
}

/** On a terminal ssh and git may ask for a passphrase. Without one they must not wait for it. */
export function overNetwork({ context }: Site): ShOptions {
  return context.interactive ? { interactive: true } : { env: { GIT_TERMINAL_PROMPT: "0" }, timeout: REMOTE_LIMIT_MS };
}

export async function readRemote(site: Site, git: Repository, name: string): Promise<RemoteState> {
  // A remote may fetch from one place and push to another. The one that is pushed to is the truth.
  const url = (await git.attempt(["config", `remote.${name}.pushurl`])).stdout.trim() || name;
  const { status, stdout, stderr } = await git.attempt(
    ["ls-remote", "--symref", "--", url, "HEAD", "refs/heads/*", "refs/tags/*"],
    overNetwork(site),
  );
  if (status !== 0)
    throw new HoeError(
      `The remote ${name} cannot be reached. Check the network and your access.\n${stderr.trim().split("\n")[0]}`,
    );
  // An annotated tag is followed by its commit, as `name^{}`.
  const refs = [...stdout.matchAll(/^([\da-f]+)\t(.+?)(?:\^\{\})?$/gm)].map(
    ([, commit = "", ref = ""]): [string, string] => [ref, commit],
  );
  return { name, defaultBranch: /^ref: refs\/heads\/(.+)\tHEAD$/m.exec(stdout)?.[1], refs: new Map(refs) };
}

export async function contains(git: Repository, tip: string, commit: string): Promise<boolean> {
  return tip === commit || (await git.attempt(["merge-base", "--is-ancestor", commit, tip])).status === 0;
}

/** What to push so that the remote's branch has the released commit, without force. */
async function branchRefspec(
  site: Site,
  git: Repository,
  remote: RemoteState,
  branch: string,
  commit: string,
): Promise<string[]> {
  const ref = `refs/heads/${branch}`;
  const theirs = remote.refs.get(ref);
  if (theirs && !(await git.commitOf(theirs)))
    await git.run(["fetch", "--no-tags", "--", remote.name, ref], overNetwork(site));
  if (theirs && (await contains(git, theirs, commit))) return [];
  if (!theirs || (await contains(git, commit, theirs))) return [`${commit}:${ref}`];
  // The remote moved on during the release, and the user has since pulled.
  if (await contains(git, ref, theirs)) return [`${ref}:${ref}`];
  throw new HoeError(
    `${remote.name} has new commits on ${branch}, and hoe never forces a push. Merge them first: git pull --no-rebase ${remote.name} ${branch}`,
  );
}

/** Sends a remote the commit and the tags that it lacks, all or nothing.  */
export async function push(site: Site, git: Repository, journal: Journal, name: string): Promise<void> {
  const { branch, commit } = journal;
  const remote = await readRemote(site, git, name);
  const refspecs = branch && commit ? await branchRefspec(site, git, remote, branch, commit) : [];
  for (const { tag, name: id, version } of journal.items) {
    const ref = `refs/tags/${tag}`;
    const theirs = remote.refs.get(ref);
    if (theirs === commit) continue;
    const ours = await git.commitOf(ref);
    if ((theirs ?? ours ?? commit) !== commit) {
      throw new HoeError(
        `The tag ${tag} is on another commit ${theirs ? `on ${name}` : "here"}, and hoe never moves a tag. ${id}@${version} was built from ${commit}.`,
      );
    }
    if (!ours) await git.tag(tag ?? "", `${id} ${version}`, commit ?? undefined);
    refspecs.push(ref);
  }
  if (refspecs.length > 0)
    await git.run(["push", "--atomic", "--no-follow-tags", "--", name, ...refspecs], overNetwork(site));
}
