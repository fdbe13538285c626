import path from "node:path";
import { HoeError, type Packed, withTemporaryFolder } from "hoe-ts";
import { hasWork, messageOf } from "#internal";
import semver from "semver";
import { commitOf, stepId } from "../journal/journal.js";
import type { Release } from "../plan/types.js";
import { lookUp, registryOf, requireSame } from "../registry.js";
import { OWN_SKIPS } from "../request.js";
import { checkApi } from "./api.js";
import type { Run, Step } from "./step.js";

/** Proves the tarball, and shows how it differs from the last one. */
async function check(run: Run, release: Release): Promise<void> {
  const { request, plan, packed } = run;
  const context = run.projects.of(release);
  const { file } = packed.get(release.name) as Packed;
  if (hasWork(context.spec, "check_manifest")) await context.run("check_manifest");
  await context.run("check_package", [
    file,
    ...request.skip.filter((name) => !OWN_SKIPS.includes(name)).map((name) => `--skip=${name}`),
    ...(plan.isRecursive ? [...packed.values()].map((sibling) => `--with=${sibling.file}`) : []),
    ...(request.registry ? [`--registry=${request.registry}`] : []),
  ]);
  const { previous, lastFinal } = release;
  if (previous === null) return;
  await withTemporaryFolder(async (folder) => {
    const registry = await registryOf(run, release);
    const tolerate =
      (what: string) =>
      (error: unknown): undefined => {
        context.signal.throwIfAborted();
        context.warn(`${what}: ${messageOf(error)}`);
      };
    const before = await registry
      .download(release.name, previous, folder)
      .catch(tolerate("There is nothing to compare with"));
    if (before === undefined) return;
    await context.run("diff", [before, "--short", `--tarball=${file}`]).catch(tolerate("There is no diff to show"));
    // A backport with no earlier version on the registry has only a later one to show a diff with.
    if (request.skip.includes("api") || semver.gt(previous, release.version)) return;
    const baseline = lastFinal
      ? await registry
          .download(release.name, lastFinal, path.join(folder, "final"))
          .catch(tolerate("The API was not compared"))
      : before;
    if (baseline !== undefined) await checkApi(run, release, baseline);
  });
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
  const work = release.work === "publish" ? check : compare;
  return {
    id: stepId(release, "check"),
    kind: "local",
    release,
    guards: ["tarball"],
    run: (run) => work(run, release),
  };
}
