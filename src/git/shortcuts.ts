// Questions to git that are asked often, and whose answers can be kept or read from a file.
import fs from "node:fs";
import path from "node:path";
import { stampOf } from "../host/files.js";
import { isBelowTop, type Layout } from "./layout.js";
import { isHash, looseHash } from "./loose-refs.js";
import type { Repository } from "./types.js";

/** What lies behind a `Repository`, and is no part of the public API. */
export interface Inside {
  layout: Layout;
  root: string;
  /** It lasts for the whole command, so it holds only what cannot change, or what has a stamp in its key. */
  memo: Map<string, unknown>;
}

export const INSIDE: unique symbol = Symbol.for("hoe-ts.repository");

export const insideOf = (git: Repository): Inside => (git as unknown as { [INSIDE]: Inside })[INSIDE];

export const layoutOf = (git: Repository): Layout => insideOf(git).layout;

/** Whether the project is in a folder of the repository, and not at its top. */
export const isInSubfolder = (git: Repository): boolean => isBelowTop(layoutOf(git), insideOf(git).root);

/** Notes which commit the hash of a tag, or of a commit that is here, stands for. */
export function noteCommit(git: Repository, hash: string, commit: string): void {
  insideOf(git).memo.set(`commit of ${hash}`, commit).set(`commit of ${commit}`, commit);
}

export async function commitOf(git: Repository, name: string): Promise<string | undefined> {
  const { layout, memo } = insideOf(git);
  const hash = isHash(name) ? name : looseHash(layout, name);
  if (hash !== undefined && (name === "HEAD" || name.startsWith("refs/heads/"))) noteCommit(git, hash, hash);
  const known = memo.get(`commit of ${hash}`) as string | undefined;
  if (known !== undefined) return known;
  const { status, stdout } = await git.attempt([
    "rev-parse",
    "-q",
    "--verify",
    "--end-of-options",
    `${hash ?? name}^{commit}`,
  ]);
  if (status !== 0) return undefined;
  noteCommit(git, hash ?? stdout.trim(), stdout.trim());
  return stdout.trim();
}

/** Whether `commit` is `tip` or lies behind it. */
export async function contains(git: Repository, tip: string, commit: string): Promise<boolean> {
  const { layout, memo } = insideOf(git);
  const [later, earlier] = [tip, commit].map((name) => looseHash(layout, name) ?? name) as [string, string];
  if (later === earlier) return true;
  const known = memo.get(`${later} contains ${earlier}`);
  if (typeof known === "boolean") return known;
  const { status } = await git.attempt(["merge-base", "--is-ancestor", earlier, later]);
  // A "no" may turn into a "yes" when more is fetched.
  if (status === 0 && isHash(later) && isHash(earlier)) {
    memo.set(`${later} contains ${earlier}`, true);
    // A tag's hash may stand for the very same commit.
    const [laterCommit, earlierCommit] = [later, earlier].map((hash) => memo.get(`commit of ${hash}`));
    if (laterCommit && earlierCommit && laterCommit !== earlierCommit) memo.set(`${earlier} contains ${later}`, false);
  }
  return status === 0;
}

/** git's settings, by their keys in git's own spelling. Where it takes one value, that is the last. */
export type GitSettings = Map<string, string[]>;

/** They are read again when the repository's own file changes. */
export async function gitSettings(git: Repository): Promise<GitSettings> {
  const { layout, memo } = insideOf(git);
  const file = path.join(layout.sharedFolder ?? layout.top, "config");
  const key = `settings in ${file} ${stampOf(file)}`;
  if (memo.has(key)) return memo.get(key) as GitSettings;
  const settings: GitSettings = new Map();
  const { stdout } = await git.attempt(["config", "--list", "-z"]);
  for (const [, name = "", value = ""] of stdout.matchAll(/([^\n\0]+)\n?([^\0]*)\0/g))
    settings.set(name, [...(settings.get(name) ?? []), value]);
  memo.set(key, settings);
  return settings;
}

export async function gitSetting(git: Repository, key: string): Promise<string | undefined> {
  return (await gitSettings(git)).get(key)?.at(-1);
}

/** Whether a hook such as `pre-push` may run. git 2.54 takes hooks from its settings too. */
export async function mayHaveHook(git: Repository, event: string): Promise<boolean> {
  const isConfigured = [...(await gitSettings(git)).keys()].some((key) => /^core\.hookspath$|^hook\./.test(key));
  return isConfigured || fs.existsSync(path.join(layoutOf(git).sharedFolder ?? "", "hooks", event));
}
