// Tests often build too, and in a way of their own. None of that may ship.
import path from "node:path";
import { HoeError, type Spec, type TaskContext } from "hoe-ts";
import { hasRun, hasWork, runAgain, scriptsReached, stampOf } from "#internal";
import { shortList } from "../report.js";
import { Outputs, withSameStamp } from "./outputs.js";
import type { Build, Run, Stamps, Written } from "./step.js";

export function callsTests({ workingPackageJson }: Spec, script: string): boolean {
  return scriptsReached(workingPackageJson.scripts ?? {}, [script]).has("test");
}

/** Builds once more, after noting how the tests have left their files. */
export async function rebuild({ tree }: Run, context: TaskContext, byTests: Stamps): Promise<void> {
  for (const file of byTests.keys()) byTests.set(file, stampOf(path.join(context.spec.root, file)));
  await tree.watch(() => runAgain(context, "build"));
}

/** Many test scripts watch for ever unless they take this for CI. */
export function runTests(context: TaskContext): Promise<unknown> {
  return runAgain(context, "test", { alone: true, argv: context.env.CI === undefined ? ["CI=true"] : [] });
}

/** Says that this is CI to a script that runs the tests among other things, as `runTests` does. */
export function noWatchEnv({ spec, env }: TaskContext, script: string): Record<string, string> {
  return env.CI === undefined && callsTests(spec, script) ? { CI: "true" } : {};
}

/** Builds and tests, and builds again if the tests changed a shipped file. */
export async function buildAndTest(run: Run, context: TaskContext, isTested: boolean): Promise<Written> {
  const { spec } = context;
  const outputs = await Outputs.of(run, context);
  // An earlier task may have run the tests, after the build or in place of it.
  const wasTested = hasRun(context, "test");
  if (hasWork(spec, "build"))
    await run.tree.watch(() => (wasTested ? runAgain(context, "build") : context.run("build")));
  const isNeedless = !isTested || !spec.hasPlugin("test") || (wasTested && outputs.stamps().size === 0);
  if (isNeedless) return { before: outputs.before, byTests: new Map() };
  const changedSince = outputs.mark();
  await runTests(context);
  const byTests = changedSince();
  if (byTests.size > 0) await rebuild(run, context, byTests);
  return { before: outputs.before, byTests };
}

/** Throws if a shipped file is still as the tests wrote it, and warns of one that nothing has built. */
export function requireBuilt({ checkout }: Run, { spec, warn }: TaskContext, { before, byTests }: Build): void {
  const { files } = spec;
  const stale = checkout.git ? withSameStamp(spec, before, files).filter((file) => file !== "Manifest.txt") : [];
  if (stale.length > 0)
    warn(
      `${shortList(stale)} would ship, and neither git has that nor did the build write it. Unless your build is incremental, make sure that it is up to date.`,
    );
  const left = withSameStamp(spec, byTests, files);
  if (left.length === 0) return;
  const text = `${shortList(left)} changed during the tests, and no build wrote ${left.length > 1 ? "them" : "it"} again.`;
  const { build, prepublishOnly, prepack, prepare } = spec.workingPackageJson.scripts ?? {};
  // With no build before the tests, an incremental one after them rightly finds nothing to do.
  if (!build && (prepublishOnly || prepack || prepare))
    return warn(`${text} Make sure that the tests build what ships.`);
  throw new HoeError(
    `${text} What the tests leave never ships. Have the build script make it; or delete it, and keep it out of Manifest.txt.`,
  );
}
