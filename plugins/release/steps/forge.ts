import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { type Spec, toMarkdown, withTemporaryFolder } from "hoe-ts";
import { messageOf } from "#internal";
import semver from "semver";
import type { Forge } from "../forge/detect.js";
import { openForge } from "../forge/open.js";
import type { ForgeRelease } from "../forge/types.js";
import { stepId } from "../journal/journal.js";
import { sharingTag } from "../plan/tag-message.js";
import type { Release } from "../plan/types.js";
import { keptTarball, lookUp, registryOf } from "../registry.js";
import { type Outcome, type Run, type Step, StepFailure } from "./step.js";

async function assetsOf(tarball: string): Promise<ForgeRelease["assets"]> {
  const name = path.basename(tarball);
  const hash = createHash("sha256");
  for await (const chunk of fs.createReadStream(tarball)) hash.update(chunk as Buffer);
  const signature = fs.existsSync(`${tarball}.sig`)
    ? [{ name: `${name}.sig`, content: await fs.openAsBlob(`${tarball}.sig`) }]
    : [];
  return [
    { name, content: await fs.openAsBlob(tarball) },
    { name: `${name}.sha256`, content: new Blob([`${hash.digest("hex")}  ${name}\n`]) },
    ...signature,
  ];
}

/** A version script or a git hook may have written the entry, after the plan was made. */
export function entryOf({ intuition, changes, historyFile }: Spec, version: string): string | undefined {
  return intuition.version === version ? toMarkdown(changes ?? "", historyFile ?? "") : undefined;
}

/** The assets are the registry's very bytes: ours if they are the same, else a download into `folder`. */
async function describe(run: Run, release: Release, folder: string): Promise<ForgeRelease> {
  const { name, version } = release;
  const notes = entryOf(run.projects.of(release).spec, version) ?? release.notes;
  // The registry may be hiding the version, or be down.
  const published = await lookUp(run, release).catch(() => undefined);
  const isOurs = !published || published.dist.integrity === run.made.tarballs[name]?.integrity;
  const kept = isOurs ? await keptTarball(run, release) : undefined;
  const tarball = kept ?? (await (await registryOf(run, release)).download(name, version, folder));
  const latest = semver.valid(published?.["dist-tags"].latest);
  return {
    name,
    version,
    notes,
    tag: release.tag ?? "",
    isPrerelease: semver.prerelease(version) !== null,
    isLatest: release.distTag === "latest" && !(latest && semver.gt(latest, version)),
    assets: await assetsOf(tarball),
  };
}

/** Packages that share a tag have one release, with all their files, and the root's History entry. */
async function describeAll(run: Run, release: Release, folder: string): Promise<ForgeRelease> {
  const own = await describe(run, release, folder);
  const [, ...others] = sharingTag(run.plan, release);
  if (others.length === 0) return own;
  for (const other of others) own.assets.push(...(await describe(run, other, folder)).assets);
  const notes = entryOf(run.projects.root.spec, release.version) ?? run.plan.sharedNotes ?? own.notes;
  return { ...own, notes };
}

async function makeRelease(run: Run, release: Release, found: Forge): Promise<Outcome> {
  const context = run.projects.of(release);
  const forge = openForge(context, found);
  try {
    const url = await context.step(`release on ${forge.title}`, () =>
      withTemporaryFolder(async (folder) => forge.release(await describeAll(run, release, folder))),
    );
    if (url !== undefined) context.info(url);
    return { wasNeedless: url === undefined };
  } catch (error) {
    // Whoever publishes the forge release runs the last hooks, so a later run has to know whether that was this one.
    const state = forge.hasWritten() ? await forge.stateOf(release.tag ?? "").catch(() => "published") : "none";
    throw new StepFailure(messageOf(error), state === "published" ? "unsure" : "failed", error);
  }
}

export function forgeStep(release: Release, forge: Forge, after: string[]): Step {
  const id = stepId(release, "forge");
  return {
    id,
    kind: "outward",
    label: "forge release",
    release,
    after,
    run: (run) => makeRelease(run, release, forge),
  };
}
