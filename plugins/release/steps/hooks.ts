import type { TaskContext } from "hoe-ts";
import { hasWork } from "#internal";
import { stepId } from "../journal/journal.js";
import type { Release } from "../plan/types.js";
import type { Run, Step } from "./step.js";

export const FIRST_HOOKS = ["prerelease", "release_sanity"];
export const LAST_HOOKS = ["release_to", "postrelease"];

/** A task that a project extends. `owner` is a package, or a workspace's root. */
export function hookStep(owner: { name: string }, hook: string, after: string[] = []): Step {
  const contextIn = (run: Run): TaskContext => run.projects.of(owner);
  const isFirst = FIRST_HOOKS.includes(hook);
  return {
    id: stepId(owner, hook),
    kind: "hook",
    after,
    ...(isFirst ? { guards: ["head"] } : { label: hook }),
    applies: (run) => hasWork(contextIn(run).spec, hook),
    async run(run) {
      const work = (): Promise<unknown> => contextIn(run).run(hook);
      await (isFirst ? run.tree.watch(work) : work());
    },
  };
}

/** npm's `publish` or `postpublish` script, which follows the upload at once. */
export function scriptStep(release: Release, event: string, after: string[]): Step {
  return {
    id: stepId(release, event),
    kind: "hook",
    label: `the ${event} script`,
    after,
    applies: (run) => Boolean(run.projects.of(release).spec.workingPackageJson.scripts?.[event]),
    async run(run) {
      await run.projects.of(release).script(event, { lifecycle: true });
    },
  };
}
