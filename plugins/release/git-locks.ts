import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Checkout } from "./checkout.js";
import type { Journal } from "./journal/journal.js";

/** How long a git that outlived a killed hoe is given to finish and unlock. */
const ORPHAN_WAIT_MS = 4000;

/** Removes the lock files of a git command that was killed along with hoe, if the journal says that one was running. */
export async function clearGitLocks(
  { git, ownFolder, sharedFolder }: Checkout,
  { phase, steps, plan }: Journal,
): Promise<void> {
  const wasInGit = Object.entries(steps).some(
    ([id, state]) => state === "started" && /^(?:commit$|amend$|tag(?: early)?$|push )/.test(id),
  );
  if (!git || !(wasInGit || phase === "undoing")) return;
  const names = [
    "index",
    "HEAD",
    "packed-refs",
    `refs/heads/${plan.branch}`,
    ...plan.remotes.map(({ name, branch }) => `refs/remotes/${name}/${branch}`),
    ...plan.releases.map(({ tag }) => `refs/tags/${tag}`),
  ];
  const locks = [ownFolder, sharedFolder].flatMap((folder) => names.map((name) => path.join(folder, `${name}.lock`)));
  for (let waited = 0; waited < ORPHAN_WAIT_MS && locks.some((lock) => fs.existsSync(lock)); waited += 100)
    await sleep(100);
  for (const lock of locks) fs.rmSync(lock, { force: true });
}
