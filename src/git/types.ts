import type { ShResult } from "../host/process.js";
import type { Change } from "../intuit/commits.js";
import type { ShOptions } from "../tasks/context-types.js";

/** The git repository that holds a project. Commands run in the project's folder, and paths are relative to it. */
export interface Repository {
  /** The absolute path of the working tree's top folder. */
  readonly top: string;
  /** Runs git and gives its output, less the last line end. A failure throws. */
  run(args: string[], options?: ShOptions): Promise<string>;
  /** Runs git and gives its status and output. */
  attempt(args: string[], options?: ShOptions): Promise<ShResult>;
  /** Runs a git command that lists things, such as `ls-files -z`, and gives the list. */
  list(args: string[]): Promise<string[]>;
  /** The commit that a name such as `HEAD` or `refs/tags/v1.0.0` stands for, if any. */
  commitOf(name: string): Promise<string | undefined>;
  /** The current branch, unless HEAD is on none. */
  branch(): Promise<string | undefined>;
  /** The current branch's remote, else `origin`, else the only one. */
  defaultRemote(): Promise<string | undefined>;
  /** The lines of `git status --porcelain`. A lock file that was never added does not count: `npm install` leaves one. */
  uncommitted(): Promise<string[]>;
  /** Makes an annotated tag, which is signed if git is set up to sign tags. Default: on HEAD. */
  tag(name: string, message: string, commit?: string): Promise<void>;
  /** The nearest tag behind HEAD that is `prefix` and a version. */
  lastRelease(prefix: string): Promise<string | undefined>;
  /** What the project's commits after `from` did, oldest first. With no `from`, all of them. */
  changesSince(from: string | undefined): Promise<Change[]>;
}
