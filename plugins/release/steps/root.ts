// A workspace's root may build and test for its members. That is done once, before any member's own build step.
import { buildMembers, hasRun, leavesToRoot, onRoot, runAgain } from "#internal";
import type { Release } from "../plan/types.js";
import { Outputs } from "./outputs.js";
import type { Run, Step } from "./step.js";
import { runTests } from "./test.js";

const leftToRoot = ({ projects }: Run, releases: Release[], job: "build" | "test"): Release[] =>
  releases.filter((each) => (job === "build" || each.work === "publish") && leavesToRoot(projects.of(each).spec, job));

async function buildAndTestAtRoot(run: Run, releases: Release[]): Promise<void> {
  const { projects, tree } = run;
  const [[built], [tested]] = [leftToRoot(run, releases, "build"), leftToRoot(run, releases, "test")];
  const member = projects.of((built ?? tested) as Release);
  const root = await onRoot(member);
  const watched: { release: Release; outputs: Outputs }[] = [];
  for (const release of releases) watched.push({ release, outputs: await Outputs.of(run, projects.of(release)) });
  // An earlier task may have run the tests after the build.
  await tree.watch(async () => {
    await (hasRun(root, "test") ? runAgain(root, "build") : root.run("build"));
    if (tested) await buildMembers(member);
  });
  const marked = watched.map((each) => ({ ...each, changedSince: tested && each.outputs.mark() }));
  if (tested) await runTests(root);
  for (const { release, outputs, changedSince } of marked)
    run.byRoot.set(release.name, { before: outputs.before, byTests: changedSince?.() ?? new Map() });
  const spoilt = releases.filter(({ name }) => run.byRoot.get(name)?.byTests.size);
  if (spoilt.length === 0) return;
  await tree.watch(async () => {
    await runAgain(root, "build");
    for (const release of spoilt) await runAgain(projects.of(release), "build");
  });
}

export function rootStep(releases: Release[]): Step {
  return {
    id: "root scripts",
    kind: "local",
    guards: ["head"],
    applies: (run) => leftToRoot(run, releases, "build").length + leftToRoot(run, releases, "test").length > 0,
    run: (run) => buildAndTestAtRoot(run, releases),
  };
}
