import type { Repository, TaskContext } from "hoe-ts";
import { leavesToRoot, readShipped, scriptsReached } from "#internal";
import { fromTop } from "../checkout.js";
import { stepId } from "../journal/journal.js";
import type { Release } from "../plan/types.js";
import { stagedFiles, stageFiles } from "./commit.js";
import type { Outcome, Run, Step } from "./step.js";
import { deleteTags } from "./tag.js";
import { withSameStamp } from "./outputs.js";
import { buildAndTest, callsTests, rebuild, noWatchEnv } from "./test.js";

/** Whether a script's last act is to run the tests. */
function endsInTests({ spec }: TaskContext, event: string): boolean {
  const { scripts = {} } = spec.workingPackageJson;
  const last = scripts[event]?.split(/&&|;/).at(-1) ?? "";
  const called = last.replace(/^(\s*(?:run-s|npm-run-all2?)\b).*\s(\S+)\s*$/, "$1 $2");
  return scriptsReached({ ...scripts, [event]: called }, [event]).has("test");
}

/** The scripts that a package manager runs before it packs, less those that have run. */
export function packScriptsLeft({ builds }: Run, { name, scripts }: Release): string[] {
  const isLeft = (event: string): boolean => scripts.includes(event) && !builds.get(name)?.scriptsRun.includes(event);
  return ["prepublish", "prepublishOnly", "prepack", "prepare"].filter(isLeft);
}

export async function runPackScripts(run: Run, release: Release): Promise<void> {
  const context = run.projects.of(release);
  const { spec } = context;
  const { scriptsRun, byTests } = run.builds.get(release.name) ?? {};
  const manifest = fromTop(run.checkout, spec.root, "package.json");
  for (const event of packScriptsLeft(run, release)) {
    const work = (): Promise<unknown> =>
      context.step(event, (step) => step.script(event, { lifecycle: true, env: noWatchEnv(context, event) }));
    await run.tree.watch(work, { only: callsTests(spec, event) ? [manifest] : undefined });
    scriptsRun?.push(event);
    // Tests that write shipped files have just done so again.
    if (byTests?.size && endsInTests(context, event)) await rebuild(run, context, byTests);
  }
}

async function build(run: Run, release: Release): Promise<void> {
  const context = run.projects.of(release);
  const planned = context.spec.packageJson();
  // A version that is published passed its tests then, and is only built to compare.
  const own = await buildAndTest(run, context, release.work === "publish" && !leavesToRoot(context.spec, "test"));
  const { before, byTests } = run.byRoot.get(release.name) ?? own;
  const left = new Set(withSameStamp(context.spec, byTests, [...byTests.keys()]));
  for (const [file, stamp] of byTests) if (left.has(file)) own.byTests.set(file, stamp);
  run.builds.set(release.name, { before, byTests: own.byTests, planned, scriptsRun: [] });
  // What these change is for the commit, unless a later script is there to change it back.
  const { postpack, postpublish } = context.spec.workingPackageJson.scripts ?? {};
  if (!postpack && !postpublish) await runPackScripts(run, release);
}

export function buildStep(release: Release): Step {
  return { id: stepId(release, "build"), kind: "local", release, guards: ["head"], run: (run) => build(run, release) };
}

/** The shipped files that git tracks, or would, and that the scripts have rewritten, added or removed. */
async function findRebuilt({ checkout, plan, projects, tree }: Run): Promise<string[]> {
  const changed = (await tree.differences()).filter(({ isByScript }) => isByScript);
  if (changed.length === 0) return [];
  const shipped = new Set(
    plan.releases.flatMap((release) => {
      const { spec } = projects.of(release);
      return [...readShipped(spec, []).sources.values()].map((file) => fromTop(checkout, spec.root, file));
    }),
  );
  const folderOf = (file: string): string => file.slice(0, file.lastIndexOf("/") + 1);
  const rewritten = changed.filter(({ file, isTracked }) => isTracked && shipped.has(file));
  // A chunk whose name has a hash is removed, and added under another.
  const shippedFolders = new Set([...shipped].map(folderOf));
  const removed = changed.filter(({ file, isAbsent }) => isAbsent && shippedFolders.has(folderOf(file)));
  const folders = new Set([...rewritten, ...removed].map(({ file }) => folderOf(file)));
  const added = changed.filter(({ file, isTracked }) => !isTracked && shipped.has(file) && folders.has(folderOf(file)));
  return [...rewritten, ...removed, ...added].map(({ file }) => file);
}

async function amend(run: Run, git: Repository): Promise<Outcome> {
  const files = await findRebuilt(run);
  if (files.length === 0) return {};
  const staged = await stagedFiles(git);
  // The pack step refuses what else has changed, and none of that is to be committed.
  if (staged.some((file) => !files.includes(file))) return {};
  await deleteTags(run, git);
  await stageFiles(git, files);
  // The hooks have passed this commit, and one that reformats would undo the build.
  await git.run(["commit", "--quiet", "--amend", "--no-edit", "--no-verify"], { interactive: true });
  run.checkout.context.info(`The build or a hook rewrote ${files.join(", ")}, which the release's commit now has.`);
  return { made: { commit: await git.commitOf("HEAD") } };
}

/** Puts the build's tracked output into the bump commit, so that the tag has what ships. */
export const amendStep: Step = {
  id: "amend",
  kind: "repository",
  guards: ["head"],
  run: (run) => amend(run, run.checkout.git as Repository),
};

/** What a dry run has in its place. */
export const pretendAmendStep: Step = {
  id: "pretend to amend",
  kind: "local",
  async run(run) {
    const files = await findRebuilt(run);
    if (files.length > 0) run.checkout.context.info(`The build rewrote ${files.join(", ")}, which would be committed.`);
    run.tree.expect(files);
  },
};

/** Builds with no tests, for the sake of the output that git tracks. */
export const bareBuildStep: Step = {
  id: "build",
  kind: "local",
  run: ({ plan, projects, tree }) =>
    tree.watch(async () => {
      for (const release of plan.releases) await projects.of(release).run("build");
    }),
};
