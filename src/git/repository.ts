import path from "node:path";
import { HoeError } from "../errors.js";
import type { ShResult } from "../host/process.js";
import { isPrivateLockFile } from "../npm/lock-files.js";
import { projectOf } from "../spec/project.js";
import type { ShOptions, TaskContext } from "../tasks/context-types.js";
import { findLayout } from "./layout.js";
import { changesSince, lastRelease } from "./log.js";
import { looseBranch } from "./loose-refs.js";
import { commitOf, gitSetting, gitSettings, INSIDE, type Inside } from "./shortcuts.js";
import type { Repository } from "./types.js";

async function remotesOf(git: Repository): Promise<string[]> {
  const names = [...(await gitSettings(git)).keys()].flatMap((key) => /^remote\.(.+)\.[^.]+$/.exec(key)?.[1] ?? []);
  return [...new Set(names)].sort();
}

/** The repository around the context's project, or `undefined` when there is none. */
export function openRepository(context: Pick<TaskContext, "sh" | "spec">): Repository | undefined {
  const { root, env } = context.spec;
  const project = projectOf(context.spec);
  const layout = project.remember("repository", () => findLayout(root, env, project.commonMemo));
  if (layout === undefined) return undefined;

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
  const git: Repository = {
    async branch() {
      const ref = looseBranch(layout) ?? (await attempt(["symbolic-ref", "--quiet", "HEAD"])).stdout.trim();
      return ref.replace("refs/heads/", "") || undefined;
    },
    async defaultRemote() {
      const [remotes, branch] = await Promise.all([remotesOf(git), git.branch()]);
      const own = branch && (await gitSetting(git, `branch.${branch}.remote`));
      return (
        [own, "origin"].find((name) => name && remotes.includes(name)) ??
        (remotes.length === 1 ? remotes[0] : undefined)
      );
    },
    async uncommitted() {
      const lines = await git.list(["status", "--porcelain", "--untracked-files=normal"]);
      return lines.filter((line) => !(line.startsWith("??") && isPrivateLockFile(path.posix.basename(line.slice(3)))));
    },
    async tag(name, message, commit = "HEAD") {
      // With --annotate, git would pass over tag.forceSignAnnotated. A message implies it.
      await run(["tag", "--message", message, "--", name, commit], { interactive: true });
    },
    lastRelease: (prefix) => lastRelease(git, prefix),
    changesSince: (from) => changesSince(git, from),
    top: layout.top,
    attempt,
    run,
    list: async (args) => (await run(args)).split(args.includes("-z") ? "\0" : "\n").filter(Boolean),
    commitOf: (name) => commitOf(git, name),
  };
  const inside: Inside = { layout, root, memo: project.commonMemo };
  return Object.assign(git, { [INSIDE]: inside });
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
