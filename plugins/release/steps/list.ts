// The steps of a plan, in order. This is the one place that knows how they follow one another.
import type { Spec } from "hoe-ts";
import type { Forge, NoForge } from "../forge/detect.js";
import { type Journal, stepId } from "../journal/journal.js";
import { allTagHolders, sharingTag, tagHolders } from "../plan/tag-message.js";
import type { Plan, Release } from "../plan/types.js";
import { AFTER_UPLOAD } from "../survey/scripts.js";
import { amendStep, bareBuildStep, buildStep, pretendAmendStep } from "./build.js";
import { checkStep } from "./check.js";
import { commitStep } from "./commit.js";
import { confirmStep, hasNews } from "./confirm.js";
import { editStep, pretendStep, uneditStep } from "./edit.js";
import { forgeStep } from "./forge.js";
import { FIRST_HOOKS, hookStep, LAST_HOOKS, scriptStep } from "./hooks.js";
import { lockFileStep } from "./lock.js";
import { packingSteps } from "./pack.js";
import { pushStep, rehearsalStep } from "./push.js";
import { rootStep } from "./root.js";
import type { Step } from "./step.js";
import { earlyTagStep, tagStep } from "./tag.js";
import { uploadStep } from "./upload.js";
import { versionScriptStep } from "./version-scripts.js";

/** The command's own project, whose hooks a workspace runs once. */
type Root = Pick<Spec, "name" | "workspace">;

const isUploaded = ({ work }: Release): boolean => work === "publish";

const uploadOf = (release: Release): string[] => [stepId(release, "upload")];

/** The packages that are built and packed. */
const packedIn = ({ releases }: Plan): Release[] => releases.filter(({ work }) => work !== "finish");

/** The edits, the commit, and the scripts that `npm version` runs around them. */
function bumpingSteps({ releases, edits, message, base, isLockStale }: Plan): Step[] {
  const committed = releases.filter(({ from, isPlaceholder }) => message !== null && from !== null && !isPlaceholder);
  const passing = releases.filter(({ isPlaceholder, work }) => isPlaceholder && work !== "finish");
  const scripts = (event: string, owners = committed): Step[] =>
    owners.filter((release) => release.scripts.includes(event)).map((release) => versionScriptStep(release, event));
  const isInGit = message !== null && base !== null;
  const last = scripts("postversion");
  return [
    ...scripts("preversion", [...committed, ...passing]),
    ...(edits.length > 0 ? [editStep] : []),
    ...(isLockStale ? [lockFileStep] : []),
    ...scripts("version"),
    ...(isInGit ? [commitStep] : []),
    ...(isInGit && last.length > 0 ? [earlyTagStep] : []),
    ...last,
    // What these write for a placeholder is not for the commit.
    ...scripts("version", passing),
    ...scripts("postversion", passing),
  ];
}

function buildingSteps(plan: Plan, root: Root): Step[] {
  const firstHooks = (owner: Root | Release): Step[] => FIRST_HOOKS.map((hook) => hookStep(owner, hook));
  return [
    ...(plan.isRecursive && plan.releases.some(isUploaded) ? firstHooks(root) : []),
    rootStep(packedIn(plan)),
    ...packedIn(plan).flatMap((release) => [...(isUploaded(release) ? firstHooks(release) : []), buildStep(release)]),
  ];
}

/** A dry run makes its bump in memory, and stops before the question. */
export function dryRunSteps(plan: Plan, root: Root): Step[] {
  return [
    pretendStep,
    ...buildingSteps(plan, root),
    ...(plan.message === null ? [] : [pretendAmendStep]),
    ...packingSteps(packedIn(plan)),
    ...packedIn(plan).map(checkStep),
  ];
}

/** From the bump to the checked tarballs. Every package is packed before any is checked, since they need each other. */
export function checkingSteps(plan: Plan, root: Root): Step[] {
  const { edits, message, base } = plan;
  if (plan.snapshot) return dryRunSteps(plan, root);
  return [
    ...bumpingSteps(plan),
    ...buildingSteps(plan, root),
    ...(message !== null && base !== null ? [amendStep] : []),
    ...packingSteps(packedIn(plan)),
    ...(edits.some(({ isPassing }) => isPassing) ? [uneditStep] : []),
    ...packedIn(plan).map(checkStep),
  ];
}

function lastBeforeUpload(plan: Plan): Step[] {
  return [
    ...(hasNews(plan) ? [confirmStep] : []),
    ...(allTagHolders(plan).some(({ isTagNew }) => isTagNew) ? [tagStep] : []),
    ...(hasNews(plan) ? plan.remotes.map(rehearsalStep) : []),
  ];
}

/** All that can refuse, and that can be taken back. */
export function preparingSteps(plan: Plan, root: Root): Step[] {
  return [...checkingSteps(plan, root), ...lastBeforeUpload(plan)];
}

/** What `--from` has in their place. It only proves that a version which is out already is the one in its folder. */
export function handedSteps(plan: Plan): Step[] {
  return [...plan.releases.filter(({ work }) => work === "compare").map(checkStep), ...lastBeforeUpload(plan)];
}

/** A pull request's commit. It has no tag, and so no `postversion`. */
export function proposingSteps(plan: Plan): Step[] {
  const releases = plan.releases.map((each) => ({
    ...each,
    scripts: each.scripts.filter((name) => name !== "postversion"),
  }));
  return [...bumpingSteps({ ...plan, releases }), bareBuildStep, amendStep];
}

/**
 * A package waits for the members that it needs. All wait for the first, which shows whether the login holds and whether the
 * registry asks for a code.
 */
function uploadingSteps({ plan: { releases }, steps }: Journal, root: Root): Step[] {
  const places = new Map(releases.map(({ name }, at) => [name, at]));
  const linksByName = new Map(root.workspace?.members.map(({ name, links }) => [name, links]));
  const first = releases.findIndex((each) => isUploaded(each) && steps[stepId(each, "upload")] !== "done");
  return releases.flatMap((release, at) => {
    const needed = linksByName.get(release.name)?.map(({ name }) => places.get(name) ?? at) ?? [];
    const earlier = [first, ...needed].flatMap((place) => (place < at ? (releases[place] ?? []) : []));
    const events = AFTER_UPLOAD.filter((event) => isUploaded(release) && release.scripts.includes(event));
    return [
      { ...uploadStep(release), follows: earlier.flatMap(uploadOf), ...(events.length > 0 && { width: undefined }) },
      ...events.map((event) => scriptStep(release, event, uploadOf(release))),
    ];
  });
}

/** The uploads, and all that follows them. */
export function shippingSteps(journal: Journal, root: Root, forge: Forge | NoForge): Step[] {
  const { plan, steps } = journal;
  const { releases, remotes, isRecursive } = plan;
  const lastHooks = (owner: Root | Release, after: string[]): Step[] =>
    LAST_HOOKS.map((hook) => hookStep(owner, hook, after));
  const hooked = releases.filter(({ runsHooks }) => runsHooks);
  return [
    ...uploadingSteps(journal, root),
    ...remotes.map((remote) => pushStep(remote, steps[rehearsalStep(remote).id] === "done")),
    ...("why" in forge
      ? []
      : tagHolders(plan).map((each) => forgeStep(each, forge, sharingTag(plan, each).flatMap(uploadOf)))),
    ...hooked.flatMap((release) => lastHooks(release, uploadOf(release))),
    ...(isRecursive && hooked.length > 0 ? lastHooks(root, releases.flatMap(uploadOf)) : []),
  ];
}
