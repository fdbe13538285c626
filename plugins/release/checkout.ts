import path from "node:path";
import { openRepository, type Repository, type ShOptions, type TaskContext } from "hoe-ts";
import { layoutOf } from "#internal";

const REMOTE_LIMIT_MS = 300_000;

/** The working tree that a release takes place in. */
export interface Checkout {
  context: TaskContext;
  /** Absent when there is no repository, or the project does without the git plugin. */
  git: Repository | undefined;
  /** The folder that a plan's paths start from: the repository's top, else the workspace's or the project's. */
  top: string;
  /** Where this working tree keeps its own state. Without git, that is a folder in `pkg/` which `clean` does not know. */
  ownFolder: string;
  /** Where all working trees of the repository keep the state that they share. */
  sharedFolder: string;
}

export async function openCheckout(context: TaskContext): Promise<Checkout> {
  const { root, workspace } = context.spec;
  const git = context.spec.hasPlugin("git") ? openRepository(context) : undefined;
  const layout = git && layoutOf(git);
  // If git would not answer, this tells the user why.
  if (git && !layout?.ownFolder) await git.run(["rev-parse", "--git-dir"]);
  const { ownFolder = path.join(root, "pkg", ".hoe-release"), sharedFolder = ownFolder } = layout ?? {};
  return { context, git, top: git?.top ?? workspace?.root ?? root, ownFolder, sharedFolder };
}

/** A path as a plan has it: from the top, with `/`. */
export function fromTop({ top }: Checkout, ...parts: string[]): string {
  return path.relative(top, path.resolve(...parts)).replaceAll(path.sep, "/");
}

/** A plan's path, as git takes it in any folder. */
export const pathspecOf = (file: string): string => `:(top,literal)${file}`;

/** On a terminal ssh and git may ask for a passphrase. Without one they must not wait for it. */
export function overNetwork({ context }: Checkout): ShOptions {
  return context.interactive ? { interactive: true } : { env: { GIT_TERMINAL_PROMPT: "0" }, timeout: REMOTE_LIMIT_MS };
}
