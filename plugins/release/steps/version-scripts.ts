import type { TaskContext } from "hoe-ts";
import { stepId } from "../journal/journal.js";
import type { Release } from "../plan/types.js";
import { requireRaised } from "../projects.js";
import { callsTests } from "./test.js";
import type { Step } from "./step.js";

/** Runs one of `npm version`'s scripts, with the variables that it gives. */
export async function runVersionScript(context: TaskContext, event: string, from: string, to: string): Promise<void> {
  if (!context.spec.workingPackageJson.scripts?.[event]) return;
  const env = { npm_old_version: from, npm_new_version: to, npm_command: "version" };
  await context.step(event, (step) => step.script(event, { lifecycle: true, env }));
}

/** `preversion` comes before the edits, `version` before the commit, and `postversion` after the tag. */
export function versionScriptStep(release: Release, event: string): Step {
  return {
    id: stepId(release, event),
    kind: "hook",
    guards: ["head"],
    async run({ checkout, plan, projects, tree }) {
      const context = projects.of(release);
      const ours = plan.edits.map(({ file }) => file);
      await tree.watch(() => runVersionScript(context, event, release.from ?? "", release.version), {
        ours,
        only: callsTests(context.spec, event) ? ours : undefined,
      });
      if (event !== "version") return;
      context.spec.refresh();
      requireRaised(checkout, context.spec, release.version);
    },
  };
}
