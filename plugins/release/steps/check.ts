import path from "node:path";
import { HoeError, type Packed, withTemporaryFolder } from "hoe-ts";
import { coreCount, hasWork, jobsAskedFor, messageOf } from "#internal";
import semver from "semver";
import { commitOf, stepId } from "../journal/journal.js";
import type { Release } from "../plan/types.js";
import { lookUp, registryOf, requireSame } from "../registry.js";
import { OWN_SKIPS } from "../request.js";
import { checkApi, compareAhead, installArguments } from "./api.js";
import type { Run, Step } from "./step.js";

async function checkTarball(run: Run, release: Release, file: string): Promise<void> {
  const context = run.projects.of(release);
  const skips = run.request.skip.filter((name) => !OWN_SKIPS.includes(name)).map((name) => `--skip=${name}`);
  if (hasWork(context.spec, "check_manifest")) await context.run("check_manifest");
  await context.run("check_package", [file, ...skips, ...installArguments(run)]);
}

/** Proves the tarball, and shows how it differs from the last one. */
async function check(run: Run, release: Release, folder: string): Promise<void> {
  const { name, version, previous, lastFinal } = release;
  const context = run.projects.of(release);
  const { file } = run.packed.get(name) as Packed;
  if (previous === null) return checkTarball(run, release, file);
  const download = async (wanted: string): Promise<string> =>
    (await registryOf(run, release)).download(name, wanted, path.join(folder, wanted));
  const gettingPrevious = download(previous);
  // A backport with no earlier version on the registry has only a later one to show a diff with.
  const isCompared = !run.request.skip.includes("api") && !semver.gt(previous, version);
  const hasOwnBaseline = isCompared && lastFinal && lastFinal !== previous;
  const gettingBaseline = hasOwnBaseline ? download(lastFinal) : gettingPrevious;
  // All of this has to end before the folder is removed. What fails besides the check itself is told below.
  const [checked] = await Promise.allSettled([
    checkTarball(run, release, file),
    gettingPrevious,
    gettingBaseline.then((baseline) => isCompared && compareAhead(run, release, baseline)),
  ]);
  if (checked.status === "rejected") throw checked.reason;
  const tolerate =
    (what: string) =>
    (error: unknown): undefined => {
      context.signal.throwIfAborted();
      context.warn(`${what}: ${messageOf(error)}`);
    };
  const before = await gettingPrevious.catch(tolerate("There is nothing to compare with"));
  if (before === undefined) return;
  await context.run("diff", [before, "--short", `--tarball=${file}`]).catch(tolerate("There is no diff to show"));
  const baseline = isCompared ? await gettingBaseline.catch(tolerate("The API was not compared")) : undefined;
  if (baseline !== undefined) await checkApi(run, release, baseline);
}

/** Proves that a version which the registry has is this commit's. */
async function compare(run: Run, release: Release): Promise<void> {
  const id = `${release.name}@${release.version}`;
  const published = await lookUp(run, release);
  if (!published) throw new HoeError(`The registry showed ${id} a moment ago, and no longer does. Run this again.`);
  await requireSame(run, release, published);
  if (release.isTagNew && published.gitHead && published.gitHead !== commitOf(run))
    run.projects
      .of(release)
      .warn(`${id} was published from ${published.gitHead}. Its files are the same as this commit's.`);
}

export function checkStep(release: Release): Step {
  return {
    id: stepId(release, "check"),
    kind: "local",
    release,
    guards: ["tarball"],
    ignoresFailures: true,
    width: ({ checkout }) => jobsAskedFor(checkout.context) ?? coreCount() + 1,
    run: (run) =>
      release.work === "publish" ? withTemporaryFolder((folder) => check(run, release, folder)) : compare(run, release),
  };
}
