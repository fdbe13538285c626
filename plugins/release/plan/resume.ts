// Once an upload has begun, the plan binds. A later run may change only what cannot make it untrue.
import { HoeError } from "hoe-ts";
import { sameAddress } from "#internal";
import semver from "semver";
import { type Journal, stepId } from "../journal/journal.js";
import type { Request } from "../request.js";
import type { Facts, PackageFacts } from "../survey/facts.js";
import { chooseDistTag, findLatest } from "./dist-tag.js";
import { forgeStateOf, isPublished, publishingOf } from "./standing.js";
import { isMadeByHoe, promisesForge, sharingTag, tagHolders } from "./tag-message.js";
import type { Plan, Planned, Release } from "./types.js";

/** Whether a request asks for the release that a plan is of, or for no release in particular. */
export function asksFor({ intent, releases, command }: Plan, request: Request): boolean {
  const { level, preid, version } = request;
  if ((request.snapshot ?? request.packTo) !== undefined) return false;
  if (request.pr) return command !== undefined;
  const named = version ?? semver.valid(level);
  if (named) return releases.some((release) => release.version === named);
  return level === undefined || (level === intent.level && preid === intent.preid);
}

/** The run that makes the forge release runs the last hooks. With no forge, that is the run whose tag is pushed. */
function wasFinishedElsewhere({ plan, steps, made }: Journal, facts: Facts, release: Release): boolean {
  const name = release.tag ?? "";
  const tag = facts.git?.tags[name];
  if (!tag || tag.remotes.length === 0) return false;
  const [holder = release] = sharingTag(plan, release);
  if (promisesForge(tag))
    return forgeStateOf(facts, name) === "published" && (steps[stepId(holder, "forge")] ?? "failed") === "failed";
  return isMadeByHoe(tag, release) && (made.tags[name] ?? tag.id) !== tag.id;
}

/** The dist-tag for a package that is still to be uploaded. */
function distTagNow(facts: Facts, pkg: PackageFacts, release: Release, asked: string | undefined): string {
  const publishing = publishingOf(facts, pkg);
  const { configuredTag } = publishing.registry;
  const latest = findLatest(publishing.registry, facts.git?.tags ?? {}, pkg);
  if (asked !== undefined) return chooseDistTag(release.version, asked, publishing, latest);
  if (["latest", release.distTag, release.configuredTag ?? configuredTag].includes(configuredTag))
    return release.distTag;
  throw new HoeError(
    `npm's tag setting is now ${configuredTag}, but ${release.name}@${release.version} was planned as ${release.distTag}. Say which with --tag.`,
  );
}

/** The plan of an unfinished release, with what a new request may change. Throws where the two cannot agree. */
export function resumePlan(journal: Journal, facts: Facts, request: Request): Planned {
  const { plan, steps } = journal;
  const { upload } = plan;
  const warnings: string[] = [];
  const open: Release[] = [];
  const releases = plan.releases.map((planned): Release => {
    const pkg = facts.packages.find(({ name }) => name === planned.name && facts.publishing[name]);
    if (!pkg) throw new HoeError(`${planned.name} is not among the packages of this command.`);
    const release = {
      ...planned,
      registry: planned.registry ?? publishingOf(facts, pkg).registry.address,
      runsHooks: planned.runsHooks && !wasFinishedElsewhere(journal, facts, planned),
    };
    const isShown =
      sameAddress(release.registry, publishingOf(facts, pkg).registry.address) &&
      isPublished(facts, pkg, release.version);
    if (isShown || ["done", "staged"].includes(steps[stepId(release, "upload")] ?? "")) return release;
    open.push(release);
    return { ...release, distTag: distTagNow(facts, pkg, release, request.tag) };
  });

  const registries = [upload.registry, ...releases.map(({ registry }) => registry)];
  const { registry: asked, tag, access } = request;
  if (asked !== undefined && !registries.some((each) => each && sameAddress(each, asked)))
    throw new HoeError(`This release began at ${releases[0]?.registry}, and cannot move to another registry.`);
  for (const { name, version, distTag } of releases.filter((each) => tag !== undefined && each.distTag !== tag)) {
    const text = `${name}@${version} has gone out as ${distTag}. To tag it ${tag} too, run npm dist-tag add ${name}@${version} ${tag}`;
    if (open.length === 0) throw new HoeError(`${text}\nLeave --tag out to go on.`);
    warnings.push(text);
  }
  if (open.length === 0 && access !== undefined && access !== upload.access)
    throw new HoeError("It is uploaded, so --access comes too late. Leave it out, and see npm access set.");
  // Hooks that ran with the forge release missing would be run again by whoever makes it.
  if (plan.forge && "why" in facts.forge && tagHolders(plan).some((each) => steps[stepId(each, "forge")] !== "done"))
    throw new HoeError(`Its forge release is still to be made, but ${facts.forge.why}.`);

  // An option that was missing may be why it stopped.
  const settings = {
    ...upload,
    access: access ?? upload.access,
    provenance: request.provenance || upload.provenance,
    stage: (request.stage && open.length > 0) || upload.stage,
  };
  return { plan: { ...plan, releases, upload: settings }, warnings };
}
