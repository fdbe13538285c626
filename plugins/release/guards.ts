// What the loop makes sure of before a step: that the world is still the one that the plan was made for.
import { HoeError } from "hoe-ts";
import { contains, sameAddress, withoutCredentials } from "#internal";
import { commitOf } from "./journal/journal.js";
import type { Release } from "./plan/types.js";
import { configuredRegistry, keptTarball } from "./registry.js";
import type { Guard, Run, Step } from "./steps/step.js";

/** The world is not as the plan has it. `advice` is for a release that can no longer simply be undone. */
export class Mismatch extends HoeError {
  readonly advice: string;

  constructor(message: string, advice: string) {
    super(message);
    this.advice = advice;
  }
}

export async function requireHead(run: Run): Promise<void> {
  const { git } = run.checkout;
  if (!git) return;
  const [head, branch = null] = await Promise.all([git.commitOf("HEAD"), git.branch()]);
  if (branch !== run.plan.branch)
    throw new HoeError("The branch was switched during the release, so the tag would not match the package.");
  if (head !== commitOf(run))
    throw new HoeError("A commit was made or changed during the release, so the tag would not match the package.");
}

/** Later commits do no harm, since only the release's own is tagged and pushed. */
async function requireCommit(run: Run): Promise<void> {
  const { git } = run.checkout;
  const { branch } = run.plan;
  const commit = commitOf(run);
  if (!git || branch === null || (await contains(git, `refs/heads/${branch}`, commit))) return;
  const short = commit.slice(0, 12);
  throw new Mismatch(
    `${branch} no longer has the release's commit, ${short}: it was amended, rebased or reset away. hoe neither publishes nor pushes a commit that you have dropped.`,
    `To go on, merge it back: git merge ${short}`,
  );
}

async function requireTarball(run: Run, release: Release): Promise<void> {
  if (await keptTarball(run, release)) return;
  throw new Mismatch(
    `The checked tarball of ${release.name}@${release.version} is missing or has been changed, so it cannot be published.`,
    "Drop this release, and start it again.",
  );
}

async function requireRegistry(run: Run, release: Release): Promise<void> {
  const planned = release.registry ?? "";
  const now = await configuredRegistry(run, release).url();
  if (sameAddress(now, planned) || sameAddress(run.request.registry ?? "", planned)) return;
  throw new Mismatch(
    `${release.name}@${release.version} was planned for ${planned}, but npm's settings now lead to ${withoutCredentials(now)}.`,
    `To go on as planned, add --registry ${planned}`,
  );
}

const GUARDS: Record<Guard, (run: Run, release: Release) => Promise<void>> = {
  head: requireHead,
  commit: requireCommit,
  tarball: requireTarball,
  registry: requireRegistry,
};

/** Throws unless all that a step relies on still holds. */
export async function guard(run: Run, { guards = [], release }: Step): Promise<void> {
  for (const name of guards) await GUARDS[name](run, release as Release);
}
