// The steps of a plan, in order. This is the one place that knows how they follow one another.
import type { Forge, NoForge } from "../forge/detect.js";
import { type Journal, stepId } from "../journal/journal.js";
import type { Plan, Release } from "../plan/types.js";
import { checkStep } from "./check.js";
import { commitStep } from "./commit.js";
import { confirmStep } from "./confirm.js";
import { editStep, pretendStep } from "./edit.js";
import { forgeStep } from "./forge.js";
import { FIRST_HOOKS, hookStep, LAST_HOOKS, scriptStep } from "./hooks.js";
import { packStep } from "./pack.js";
import { pushStep, rehearsalStep } from "./push.js";
import type { Step } from "./step.js";
import { tagStep } from "./tag.js";
import { uploadStep } from "./upload.js";

/** The command's own project, whose hooks a workspace runs once. */
type Root = { name: string };

const isUploaded = ({ work }: Release): boolean => work === "publish";

/** From the bumped tree to checked tarballs. Every package is packed before any is checked, since they need each other. */
function checkingSteps({ releases, isRecursive }: Plan, root: Root): Step[] {
  const firstHooks = (owner: Root): Step[] => FIRST_HOOKS.map((hook) => hookStep(owner, hook));
  const packed = releases.filter(({ work }) => work !== "finish");
  return [
    ...(isRecursive && releases.some(isUploaded) ? firstHooks(root) : []),
    ...packed.flatMap((release) => [...(isUploaded(release) ? firstHooks(release) : []), packStep(release)]),
    ...packed.map(checkStep),
  ];
}

/** A dry run makes its bump in memory, and stops before the question. */
export function dryRunSteps(plan: Plan, root: Root): Step[] {
  return [pretendStep, ...checkingSteps(plan, root)];
}

/** All that can refuse, and that can be taken back. */
export function preparingSteps(plan: Plan, root: Root): Step[] {
  const { edits, base, releases, remotes } = plan;
  return [
    ...(edits.length > 0 ? [editStep, ...(base === null ? [] : [commitStep])] : []),
    ...checkingSteps(plan, root),
    ...(releases.some(isUploaded) ? [confirmStep] : []),
    ...(releases.some(({ isTagNew }) => isTagNew) ? [tagStep] : []),
    ...(releases.some(isUploaded) ? remotes.map(rehearsalStep) : []),
  ];
}

/** The uploads, and all that follows them. */
export function shippingSteps({ plan, steps }: Journal, root: Root, forge: Forge | NoForge): Step[] {
  const { releases, remotes, isRecursive } = plan;
  const uploadOf = (release: Release): string[] => [stepId(release, "upload")];
  const scripts = (release: Release): Step[] =>
    isUploaded(release) ? ["publish", "postpublish"].map((event) => scriptStep(release, event, uploadOf(release))) : [];
  const lastHooks = (owner: Root, after: string[]): Step[] => LAST_HOOKS.map((hook) => hookStep(owner, hook, after));
  const hooked = releases.filter(({ runsHooks }) => runsHooks);
  return [
    ...releases.flatMap((release) => [uploadStep(release), ...scripts(release)]),
    ...remotes.map((remote) => pushStep(remote, steps[rehearsalStep(remote).id] === "done")),
    ...("why" in forge ? [] : releases.map((release) => forgeStep(release, forge, uploadOf(release)))),
    ...hooked.flatMap((release) => lastHooks(release, uploadOf(release))),
    ...(isRecursive && hooked.length > 0 ? lastHooks(root, releases.flatMap(uploadOf)) : []),
  ];
}
