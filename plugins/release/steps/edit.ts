import path from "node:path";
import type { PackageJson } from "hoe-ts";
import { publishedRange } from "#internal";
import { pathspecOf } from "../checkout.js";
import { isAsAfter, isAsBefore, removeHalfWritten, revertEdit, writeEdits } from "../edit-files.js";
import type { Edit } from "../plan/types.js";
import { requireRaised } from "../projects.js";
import { VERSION_SCRIPTS } from "../survey/scripts.js";
import type { Run, Step } from "./step.js";

const RUNTIME_FIELDS = ["dependencies", "optionalDependencies", "peerDependencies"] as const;

function showEntries({ plan, projects }: Run): void {
  for (const release of plan.releases)
    if (release.from !== null && release.notes) projects.of(release).info(`\n${release.notes}\n\n`);
}

/** Puts back each edited file that is as hoe left it. Gives a sentence for each one that someone has changed since. */
async function revertEdits({ checkout: { git, top }, plan }: Run): Promise<string[]> {
  // A commit that stays may hold the edits, and they are not to be taken from under it.
  const isCommitted = git !== undefined && (await git.commitOf("HEAD")) !== plan.base;
  const edits = plan.edits.filter(({ isPassing }) => isPassing || !isCommitted);
  for (const edit of edits) removeHalfWritten(top, edit);
  const isOurs = (edit: Edit): boolean => isAsAfter(top, edit) || isAsBefore(top, edit);
  const [ours, changed] = [edits.filter(isOurs), edits.filter((edit) => !isOurs(edit))];
  for (const edit of ours) revertEdit(top, edit);
  if (ours.length > 0) await git?.run(["reset", "--quiet", "--", ...ours.map(({ file }) => pathspecOf(file))]);
  return changed.map(({ file }) => `${file} was changed after the bump, so it is left as it is.`);
}

/** Writes the new versions and the History entries. */
export const editStep: Step = {
  id: "edit",
  kind: "repository",
  guards: ["head"],
  async run(run) {
    const { checkout, plan, projects } = run;
    if (checkout.context.interactive) showEntries(run);
    writeEdits(checkout.top, plan.edits);
    await projects.reload();
    projects.giveVersions(plan.releases);
    // A version script may have the rest to write.
    const raised = plan.releases.filter(
      (each) => each.from !== null && !each.isPlaceholder && !each.scripts.includes("version"),
    );
    for (const release of raised) requireRaised(checkout, projects.of(release).spec, release.version);
  },
  undo: revertEdits,
};

/** Puts back the placeholders, and what the version scripts wrote for them, once every package is packed. */
export const uneditStep: Step = {
  id: "unedit",
  kind: "repository",
  async run({ checkout, plan, tree }) {
    const passing = plan.edits.filter(({ isPassing }) => isPassing);
    await tree.putBack(checkout.context, tree.expected);
    const changed = passing.filter((edit) => !isAsAfter(checkout.top, edit) && !isAsBefore(checkout.top, edit));
    tree.setAside(
      checkout.context,
      changed.map(({ file }) => file),
    );
    for (const edit of passing) revertEdit(checkout.top, edit);
  },
};

/** What a dry run has in place of the edit and the commit: the specs get the new versions and ranges in memory. */
export const pretendStep: Step = {
  id: "pretend",
  kind: "local",
  async run(run) {
    showEntries(run);
    for (const release of run.plan.releases.filter(({ from }) => from !== null)) {
      const { spec } = run.projects.of(release);
      const edit = run.plan.edits.find(({ file }) => file === path.posix.join(release.folder, "package.json"));
      const planned = JSON.parse(edit?.after ?? "{}") as PackageJson;
      const links = spec.workspace?.members.find(({ root }) => root === spec.root)?.links ?? [];
      for (const field of RUNTIME_FIELDS) {
        const moved = links.flatMap(({ field: own, key, name, range }) => {
          const now = (own === field && planned[field]?.[key]) || range;
          return now === range ? [] : [[key, publishedRange(key, now, { name })]];
        });
        if (moved.length > 0)
          spec.specExtras[field] = (current: object) => ({ ...current, ...Object.fromEntries(moved) });
      }
      spec.version = release.version;
      for (const event of VERSION_SCRIPTS.filter((name) => release.scripts.includes(name)))
        run.projects.of(release).info(`Dry run: would run the ${event} script.`);
    }
  },
};
