import { HoeError, type Repository } from "hoe-ts";
import { gitSetting, withoutCredentials } from "#internal";
import { type Checkout, overNetwork } from "./checkout.js";

/** What a remote has at one moment. */
export interface RemoteRefs {
  name: string;
  defaultBranch: string | undefined;
  /** The commit of each branch, by its name. */
  branches: Map<string, string>;
  /** Each tag's own hash and its commit, by its name. */
  tags: Map<string, { id: string; commit: string }>;
}

/** Whether one of a remote's branches or tags is on a commit. */
export function hasRefOn({ branches, tags }: RemoteRefs, commit: string): boolean {
  return [...branches.values()].includes(commit) || [...tags.values()].some((tag) => tag.commit === commit);
}

/** What git knows a remote by. `gitRemotes` may hold an address with a password, which no plan repeats. */
export function remoteFor({ context }: Checkout, name: string): string {
  return context.spec.gitRemotes?.find((each) => withoutCredentials(each) === name) ?? name;
}

/** A remote may fetch from one place and push to another. The one that is pushed to is the truth. */
async function pushAddress(checkout: Checkout, git: Repository, name: string): Promise<string> {
  return (await gitSetting(git, `remote.${name}.pushurl`)) || remoteFor(checkout, name);
}

export async function readRemote(checkout: Checkout, git: Repository, name: string): Promise<RemoteRefs> {
  const { status, stdout, stderr } = await git.attempt(
    ["ls-remote", "--symref", "--", await pushAddress(checkout, git, name), "HEAD", "refs/heads/*", "refs/tags/*"],
    overNetwork(checkout),
  );
  if (status !== 0)
    throw new HoeError(
      `The remote ${name} cannot be reached. Check the network and your access.\n${stderr.trim().split("\n")[0]}`,
    );
  const defaultBranch = /^ref: refs\/heads\/(.+)\tHEAD$/m.exec(stdout)?.[1];
  const remote: RemoteRefs = { name, defaultBranch, branches: new Map(), tags: new Map() };
  // An annotated tag is followed by its commit, as `name^{}`.
  for (const [, id = "", kind, ref = ""] of stdout.matchAll(/^([\da-f]+)\trefs\/(heads|tags)\/(.+?)(?:\^\{\})?$/gm)) {
    if (kind === "heads") remote.branches.set(ref, id);
    else remote.tags.set(ref, { id: remote.tags.get(ref)?.id ?? id, commit: id });
  }
  return remote;
}

/** Fetches what some of a remote's refs point at. No ref here is made or moved. */
export async function fetchObjects(checkout: Checkout, git: Repository, name: string, refs: string[]): Promise<void> {
  const options = ["--quiet", "--no-tags", "--refmap=", "--no-recurse-submodules"];
  await git.run(["fetch", ...options, "--", await pushAddress(checkout, git, name), ...refs], overNetwork(checkout));
}

/** The commit that a remote's branch is on, fetched if it is not here. */
export async function fetchTip(
  checkout: Checkout,
  git: Repository,
  { name, branches }: RemoteRefs,
  branch: string,
): Promise<string | undefined> {
  const tip = branches.get(branch);
  if (tip && !(await git.commitOf(tip))) await fetchObjects(checkout, git, name, [`refs/heads/${branch}`]);
  return tip;
}
