// `hoe release --pack-to`: the steps up to the checked tarballs, which it leaves in a folder.
import fs from "node:fs";
import path from "node:path";
import { HoeError, type Repository, withTemporaryFolder, writeAtomic } from "hoe-ts";
import { hasWork } from "#internal";
import { undoAfter } from "../carry-out.js";
import type { Checkout } from "../checkout.js";
import { commitOf, newJournal } from "../journal/journal.js";
import { lastingStore, temporaryStore } from "../journal/store.js";
import { Loop } from "../loop.js";
import type { Plan, Release } from "../plan/types.js";
import { planTable, whyNothing } from "../report.js";
import type { Request } from "../request.js";
import { isIdle } from "../start.js";
import { entryOf } from "../steps/forge.js";
import { LAST_HOOKS } from "../steps/hooks.js";
import { checkingSteps } from "../steps/list.js";
import type { Run } from "../steps/step.js";
import { AFTER_UPLOAD } from "../survey/scripts.js";
import { FORMAT, type HandedPackage, type HandedRelease, type Handover, PLAN_FILE } from "./format.js";

/** It keeps a folder inside the project out of git's sight, and marks the folder as hoe's. */
const IGNORE_ALL = "# Written by hoe release --pack-to.\n*\n";
const isOurs = (name: string): boolean => /^(?:hoe-release\.json|\.gitignore)$|\.(?:tgz|tgz\.sig|bundle)$/.test(name);

/** A folder that is named on the command line. */
export const folderOf = ({ context }: Checkout, given: string): string =>
  path.resolve(context.env.INIT_CWD ?? context.spec.root, given);

/** Makes the folder, or empties one that an earlier run wrote. Gives `undefined` without `--pack-to`. */
export function openFolder(checkout: Checkout, { packTo }: Request): string | undefined {
  if (packTo === undefined) return undefined;
  if (!checkout.git) throw new HoeError("--pack-to needs a git repository, since the second job checks the commit.");
  const folder = folderOf(checkout, packTo);
  const stats = fs.statSync(folder, { throwIfNoEntry: false });
  const names = stats?.isDirectory() ? fs.readdirSync(folder) : [];
  const mark = path.join(folder, ".gitignore");
  const isMarked =
    names.includes(PLAN_FILE) || (names.includes(".gitignore") && fs.readFileSync(mark, "utf8") === IGNORE_ALL);
  if ((stats && !stats.isDirectory()) || (names.length > 0 && !(isMarked && names.every(isOurs))))
    throw new HoeError(`${folder} is in use. Give --pack-to a new or empty folder.`, { usage: true });
  for (const name of names) fs.rmSync(path.join(folder, name));
  writeAtomic(mark, IGNORE_ALL);
  return folder;
}

/** Writes the commits from `base` to HEAD, which no remote has. */
export async function bundle({ git }: Checkout, folder: string, name: string, base: string): Promise<void> {
  await git?.run(["bundle", "create", "--quiet", path.join(folder, `${name}.bundle`), `${base}..HEAD`]);
}

function leftOut({ plan, projects }: Run): string[] {
  const hooked = plan.releases.filter(({ runsHooks }) => runsHooks);
  const owners = [...hooked, ...(plan.isRecursive && hooked.length > 0 ? [projects.root.spec] : [])];
  const isDefined = (release: Release, event: string): boolean =>
    release.scripts.includes(event) && Boolean(projects.of(release).spec.workingPackageJson.scripts?.[event]);
  return [
    ...AFTER_UPLOAD.filter((event) => hooked.some((each) => isDefined(each, event))).map(
      (event) => `the ${event} script`,
    ),
    ...LAST_HOOKS.filter((hook) => owners.some((owner) => hasWork(projects.of(owner).spec, hook))),
  ];
}

function handOver({ plan, made, projects, tarballFolder }: Run, release: Release, folder: string): HandedPackage {
  const { name, version, from, tag, distTag } = release;
  const tarball = made.tarballs[name];
  for (const file of tarball ? [tarball.file, `${tarball.file}.sig`] : [])
    if (fs.existsSync(path.join(tarballFolder, file)))
      fs.copyFileSync(path.join(tarballFolder, file), path.join(folder, file));
  const notes = entryOf(projects.of(release).spec, version) ?? release.notes;
  const [registry, access] = [release.registry ?? "", plan.upload.access ?? release.access];
  return { name, folder: release.folder, version, from, tag, distTag, notes, registry, access, tarball };
}

/** Leaves the checkout as it was: the release's commit is in the folder alone. */
export async function packRelease(
  checkout: Checkout,
  plan: Plan,
  request: Request,
  folder: string,
): Promise<HandedRelease | undefined> {
  const { context } = checkout;
  if (isIdle(plan)) {
    context.print(whyNothing(plan, context));
    return undefined;
  }
  return withTemporaryFolder(async (scratch) => {
    const store = plan.snapshot ? temporaryStore(scratch) : lastingStore(checkout);
    const loop = new Loop(checkout, newJournal(plan), request, store);
    const { run } = loop;
    const steps = checkingSteps(plan, context.spec);
    let release: HandedRelease;
    try {
      await loop.perform(steps);
      if (run.made.commit) await bundle(checkout, folder, "release", plan.base ?? "");
      release = {
        commit: commitOf(run),
        snapshot: plan.snapshot,
        packages: plan.releases.map((each) => handOver(run, each, folder)),
        privateBumps: (plan.privateBumps ?? []).map(({ name, version, from, tag }) => ({ name, version, from, tag })),
        sharedNotes:
          (plan.isRecursive && entryOf(run.projects.root.spec, plan.releases[0]?.version ?? "")) || plan.sharedNotes,
        provenance: plan.upload.provenance,
        stage: plan.upload.stage,
        leftOut: leftOut(run),
      };
    } catch (error) {
      throw await undoAfter(loop, steps, error);
    }
    context.info(planTable(plan, run.packed));
    for (const sentence of await loop.undo(steps)) context.warn(sentence);
    return release;
  });
}

export async function writeHandover(
  checkout: Checkout,
  folder: string,
  parts: Pick<Handover, "isPull" | "release" | "proposal">,
): Promise<void> {
  const { context } = checkout;
  const head = await (checkout.git as Repository).run(["rev-parse", "HEAD"]);
  const handover: Handover = { format: FORMAT, head, forge: context.spec.forge, ...parts };
  writeAtomic(path.join(folder, PLAN_FILE), `${JSON.stringify(handover, null, 2)}\n`);
  const ids = parts.release?.packages.map(({ name, version }) => `${name}@${version}`) ?? [];
  const contents = [...ids, ...(parts.proposal ? [`the pull request "${parts.proposal.title}"`] : [])];
  if (contents.length > 0)
    context.print(`Packed ${contents.join(", ")}. To send it out, run: hoe release --from ${folder} --yes`);
}
