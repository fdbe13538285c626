import fs from "node:fs";
import path from "node:path";
import { HoeError } from "../errors.js";
import type { ShOptions, TaskContext } from "../tasks/context-types.js";
import type { Change } from "../intuit/commits.js";
import { changesSince, lastRelease } from "./log.js";
import { type Env, upwards } from "../host/host.js";
import { library } from "../library.js";
import { projectOf } from "../spec/project.js";
import type { ShResult } from "../host/process.js";
import { isPrivateLockFile } from "../npm/lock-files.js";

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

/** git is asked, since GIT_DIR, a ceiling or a stray `.git` would mislead a search. */
function findTop(root: string, env: Env): string | undefined {
  const { status, stdout, stderr } = library("node:child_process").spawnSync("git", ["rev-parse", "--show-toplevel"], {
    cwd: root,
    env: { ...env, LC_ALL: "C" },
    encoding: "utf8",
  });
  if (status === 0) return path.resolve(stdout.replace(/\n$/, ""));
  if (stderr?.includes("not a git repository (or any")) return undefined;
  // git is missing, or distrusts the folder. That must not pass for having no repository: the first command will say why.
  return upwards(root).find((folder) => fs.existsSync(path.join(folder, ".git")));
}

/** The repository around the context's project, or `undefined` when there is none. */
export function openRepository(context: Pick<TaskContext, "sh" | "spec">): Repository | undefined {
  const { spec } = context;
  const top = projectOf(spec).remember("repository", () => findTop(spec.root, spec.env));
  if (top === undefined) return undefined;

  const attempt = (args: string[], options: ShOptions = {}): Promise<ShResult> =>
    context.sh("git", args, {
      capture: true,
      allowFailure: true,
      ...options,
      // A query takes no lock that a kill could leave behind.
      env: { GIT_OPTIONAL_LOCKS: "0", ...options.env },
    });
  const run = async (args: string[], options?: ShOptions): Promise<string> => {
    const { status, stdout, stderr } = await attempt(args, options);
    if (status !== 0) throw new HoeError(`git ${args[0]} failed:\n${`${stdout}${stderr}`.trim()}`);
    return stdout.replace(/\n$/, "");
  };
  const answer = async (...args: string[]): Promise<string | undefined> =>
    (await attempt(args)).stdout.trim() || undefined;
  const git: Repository = {
    async branch() {
      return (await answer("symbolic-ref", "--quiet", "HEAD"))?.replace("refs/heads/", "");
    },
    async defaultRemote() {
      const [remotes, branch] = await Promise.all([git.list(["remote"]), git.branch()]);
      const own = branch && (await answer("config", `branch.${branch}.remote`));
      return (
        [own, "origin"].find((name) => name && remotes.includes(name)) ??
        (remotes.length === 1 ? remotes[0] : undefined)
      );
    },
    async uncommitted() {
      const lines = await git.list(["status", "--porcelain", "--untracked-files=normal"]);
      return lines.filter((line) => !(line.startsWith("??") && isPrivateLockFile(path.posix.basename(line.slice(3)))));
    },
    // With --annotate, git would pass over tag.forceSignAnnotated. A message implies it.
    tag: async (name, message, commit = "HEAD") =>
      void (await run(["tag", "--message", message, "--", name, commit], { interactive: true })),
    lastRelease: (prefix) => lastRelease(git, prefix),
    changesSince: (from) => changesSince(git, from),
    top,
    attempt,
    run,
    list: async (args) => (await run(args)).split(args.includes("-z") ? "\0" : "\n").filter(Boolean),
    async commitOf(name) {
      const { status, stdout } = await attempt(["rev-parse", "-q", "--verify", "--end-of-options", `${name}^{commit}`]);
      return status === 0 ? stdout.trim() : undefined;
    },
  };
  return git;
}

/** The one remote to push to, or none if there is none. Throws where there are several and nothing says which. */
export async function usualRemotes(git: Repository): Promise<string[]> {
  const usual = await git.defaultRemote();
  const all = usual === undefined ? await git.list(["remote"]) : [usual];
  if (all.length < 2) return all;
  throw new HoeError(
    `The remotes are ${all.join(" and ")}, and this branch tracks none of them. Run git push -u REMOTE HEAD, or set gitRemotes in the Hoefile.`,
  );
}
