import { HoeError, type Packed, withTemporaryFolder } from "hoe-ts";
import { hasWork, messageOf } from "#internal";
import { commitOf, stepId } from "../journal/journal.js";
import type { Release } from "../plan/types.js";
import { lookUp, registryOf, requireSame } from "../registry.js";
import { OWN_SKIPS } from "../request.js";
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
  const { previous } = release;
  if (previous === null) return;
  await withTemporaryFolder(async (folder) => {
    try {
      const before = await (await registryOf(run, release)).download(release.name, previous, folder);
      await context.run("diff", [before, "--short", `--tarball=${file}`]);
    } catch (error) {
      context.signal.throwIfAborted();
      context.warn(`There is no diff to show: ${messageOf(error)}`);
    }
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
