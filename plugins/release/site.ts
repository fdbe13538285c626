import path from "node:path";
import type { Repository, TaskContext } from "hoe-ts";
import { gitOf } from "./bump/plan.js";
import { type Journal, JournalFolder } from "./journal.js";

/** Where a release takes place. */
export interface Site {
  context: TaskContext;
  git: Repository | undefined;
  /** The folder that the journal's paths start from. */
  top: string;
  /** git's folders: this working tree's own, and the one that all share. */
  gitFolders: string[];
  /** Holds the lock, which all working trees share. */
  lockFolder: string;
  journals: JournalFolder;
}

export async function siteOf(context: TaskContext): Promise<Site> {
  const { root } = context.spec;
  const git = gitOf(context);
  const gitFolders = ((await git?.list(["rev-parse", "--git-dir", "--git-common-dir"])) ?? []).map((folder) =>
    path.resolve(root, folder),
  );
  // Without git there is only pkg/, under a name that clean does not know.
  const [own = path.join(root, "pkg", ".hoe-release"), shared = own] = gitFolders.map((folder) =>
    path.join(folder, "hoe"),
  );
  return { context, git, top: git?.top ?? root, gitFolders, lockFolder: shared, journals: new JournalFolder(own) };
}

/** Runs git commands that take locks, noting that in the journal so that locks left by a kill are known to be ours. */
export async function inGit<T>({ journals }: Site, journal: Journal, work: () => Promise<T>): Promise<T> {
  journals.write(Object.assign(journal, { isInGit: true }));
  try {
    return await work();
  } finally {
    journals.write(Object.assign(journal, { isInGit: false }));
  }
}

/** Runs a hook or a step unless the journal has it as done, and then records it. */
export async function once(site: Site, journal: Journal, step: string, work: () => Promise<unknown>): Promise<void> {
  if (journal.done.includes(step)) return;
  await work();
  journal.done.push(step);
  if (!site.context.dryRun) site.journals.write(journal);
}

/** Runs a project's hooks, each once in a release. */
export async function runHooks(site: Site, journal: Journal, context: TaskContext, hooks: string[]): Promise<void> {
  for (const hook of hooks) await once(site, journal, `${context.spec.name} ${hook}`, () => context.run(hook));
}
