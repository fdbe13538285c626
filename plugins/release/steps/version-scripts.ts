import path from "node:path";
import { HoeError, readText, type Spec, type TaskContext } from "hoe-ts";
import semver from "semver";
import { commitOf, stepId } from "../journal/journal.js";
import type { Release } from "../plan/types.js";
import { requireRaised } from "../projects.js";
import { hasHistoryScript } from "../survey/scripts.js";
import { callsTests, noWatchEnv } from "./test.js";
import type { Step } from "./step.js";

/** Runs one of `npm version`'s scripts, with the variables that it gives. */
export async function runVersionScript(context: TaskContext, event: string, from: string, to: string): Promise<void> {
  if (!context.spec.workingPackageJson.scripts?.[event]) return;
  const env = { npm_old_version: from, npm_new_version: to, npm_command: "version", ...noWatchEnv(context, event) };
  await context.step(event, (step) => step.script(event, { lifecycle: true, env }));
}

/** A script's text only suggests that it writes the History. This holds it to that, but not for a prerelease, which some tools skip. */
export function requireEntry(spec: Spec, version: string): void {
  const { root, historyFile, writeHistory } = spec;
  if (historyFile === undefined || writeHistory === false || semver.prerelease(version) || !hasHistoryScript(spec))
    return;
  if (!readText(path.resolve(root, historyFile))?.includes(version))
    throw new HoeError(
      `${historyFile} has no entry for ${version}. hoe left that to the version script, which seems to write one. ` +
        "Write the entry first, or release with --skip version to have hoe write it.",
    );
}

/** `preversion` comes before the edits, `version` before the commit, and `postversion` after the tag. */
export function versionScriptStep(release: Release, event: string): Step {
  return {
    id: stepId(release, event),
    kind: "hook",
    guards: ["head"],
    async run(run) {
      const { checkout, plan, projects, tree } = run;
      const context = projects.of(release);
      const ours = plan.edits.map(({ file }) => file);
      await tree.watch(() => runVersionScript(context, event, release.from ?? "", release.version), {
        ours,
        only: callsTests(context.spec, event) ? ours : undefined,
      });
      if (checkout.git && (await checkout.git.commitOf("HEAD")) !== commitOf(run))
        throw new HoeError(
          `The ${event} script made a commit, or something else did while it ran. A release makes its own, so remove that command, or add --skip ${event}.`,
        );
      if (release.isPlaceholder)
        return tree.expect((await tree.differences()).flatMap(({ file, isByScript }) => (isByScript ? file : [])));
      if (event !== "version") return;
      context.spec.refresh();
      requireRaised(checkout, context.spec, release.version);
      requireEntry(context.spec, release.version);
    },
  };
}
