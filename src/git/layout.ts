// Where a project's repository keeps its things.
import fs from "node:fs";
import path from "node:path";
import { isInside } from "../host/files.js";
import { type Env, upwards } from "../host/host.js";
import { library } from "../library.js";

export interface Layout {
  /** The working tree's top folder. */
  top: string;
  /** This working tree's own state, and the state that all share. Both are absent if git will not answer. */
  ownFolder?: string;
  sharedFolder?: string;
}

/** git is asked, since GIT_DIR, a ceiling or a stray `.git` would mislead a search. */
function askGit(root: string, env: Env): Layout | "none" | "refused" {
  const question = ["rev-parse", "--show-toplevel", "--git-dir", "--git-common-dir"];
  const { status, stdout, stderr } = library("node:child_process").spawnSync("git", question, {
    cwd: root,
    env: { ...env, LC_ALL: "C" },
    encoding: "utf8",
  });
  if (status !== 0) return stderr?.includes("not a git repository (or any") ? "none" : "refused";
  const [top = "", ownFolder, sharedFolder] = stdout.split("\n", 3).map((folder) => path.resolve(root, folder));
  return { top, ownFolder, sharedFolder };
}

/** `memo` lets all projects under one `.git` share an answer. */
export function findLayout(root: string, env: Env, memo: Map<string, unknown>): Layout | undefined {
  const real = fs.realpathSync.native(root);
  const nearest = upwards(real).find((folder) => fs.existsSync(path.join(folder, ".git")));
  const key = `layout of ${(!env.GIT_CEILING_DIRECTORIES && !env.GIT_DIR && nearest) || real}`;
  const answer = (memo.get(key) as Layout | undefined) ?? askGit(real, env);
  if (answer === "none") return undefined;
  // git is missing, or distrusts the folder. That must not pass for having no repository: the first command will say why.
  if (answer === "refused") return nearest === undefined ? undefined : { top: nearest };
  memo.set(key, answer);
  return answer;
}

export function isBelowTop({ top }: Layout, root: string): boolean {
  const real = fs.realpathSync.native(root);
  return path.relative(top, real) !== "" && isInside(top, real);
}
