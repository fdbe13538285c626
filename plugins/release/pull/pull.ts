// `hoe release --pr`: publishes what a merged pull request has bumped, and proposes the next release.
import { HoeError, type Repository } from "hoe-ts";
import type { Checkout } from "../checkout.js";
import { openForge } from "../forge/open.js";
import type { Handover } from "../handover/format.js";
import { bundle, openFolder, packRelease, writeHandover } from "../handover/pack-to.js";
import { leadsUpTo } from "../plan/choose.js";
import { generalFaults, notReleaseBranch, Refusal } from "../plan/refusals.js";
import { isPending, isPublished, isUnfinished, newestReleased, publishedBefore, tagOf } from "../plan/standing.js";
import { idsOf, planJson } from "../report.js";
import { commandFor, type Request } from "../request.js";
import { perform, preflight } from "../start.js";
import type { Facts, PackageFacts } from "../survey/facts.js";
import { wasAdopted } from "../survey/origin.js";
import { survey } from "../survey/survey.js";
import { type Bump, findDescribed, landingOf } from "./described.js";
import { onCommit } from "./detached.js";
import { draftProposal, offer, planNext } from "./propose.js";
import { findTarget, leftToNewerRun, type Target } from "./target.js";

/** Versions that the branch has, whose release is not complete, and the commit that they are published from. */
interface Merged {
  packages: PackageFacts[];
  commit: string;
}

const idOf = ({ name, version }: PackageFacts): string => `${name}@${version}`;

function bumpOf({ name, version = "", places }: PackageFacts): Bump {
  return { name, version, file: places.packageJson ?? places.hoefile?.file ?? places.constants[0]?.file ?? "" };
}

async function findMerged(
  checkout: Checkout,
  target: Target,
  facts: Facts,
  request: Request,
): Promise<Merged | undefined> {
  const git = checkout.git as Repository;
  const packages: PackageFacts[] = [];
  for (const pkg of facts.packages.filter(({ isSelected, isIgnored }) => isSelected && !isIgnored)) {
    const isOpen = isPending(facts, pkg) && !leadsUpTo(facts, pkg, request);
    if (tagOf(facts, pkg)?.remotes.length) {
      if (isOpen)
        checkout.context.info(`${idOf(pkg)} is tagged, and not on the registry yet. If it is staged, approve it.`);
      continue;
    }
    // A run may have stopped between the upload and the push. What came before hoe is none of its business.
    const landing = isPublished(facts, pkg) && (await landingOf(git, bumpOf(pkg)));
    if (isOpen || (landing && (await wasAdopted(git, landing, pkg.folder)))) packages.push(pkg);
  }
  if (packages.length > 0) return { packages, commit: await findDescribed(checkout, target, packages.map(bumpOf)) };
  const unfinished = newestReleased(facts).filter((pkg) => isUnfinished(facts, pkg));
  return unfinished[0] && { packages: unfinished, commit: unfinished[0].past.commit ?? "" };
}

/** Releases the merged versions as they are, or with `folder` packs them. */
function publish(checkout: Checkout, merged: Merged, request: Request, folder?: string): Promise<Handover["release"]> {
  const isRecursive = checkout.context.members !== undefined;
  const asItIs = {
    ...request,
    level: undefined,
    preid: undefined,
    version: isRecursive ? undefined : merged.packages[0]?.version,
  };
  return onCommit(checkout, merged.commit, async (there) => {
    const planned = await preflight(there, asItIs, (facts) => {
      // The commit of a squashed pull request is on no branch.
      if (facts.git) facts.git.isHeadPushed = true;
      // A new member goes along, since the others may need it.
      for (const pkg of facts.packages.filter(({ name }) => facts.publishing[name]))
        pkg.isSelected &&=
          merged.packages.some(({ name }) => name === pkg.name) || (!tagOf(facts, pkg) && !publishedBefore(facts, pkg));
    });
    const plan = {
      ...planned,
      command: commandFor({ level: request.level, preid: request.preid }, isRecursive, request),
    };
    if (folder !== undefined) return packRelease(there, plan, asItIs, folder);
    // VERSION= would count as its own confirmation.
    await perform(there, plan, { ...asItIs, version: undefined });
    return undefined;
  });
}

async function sayNothingNew({ context }: Checkout, { forge, branch, base }: Target): Promise<void> {
  context.print(`${base} has nothing more to release.`);
  const open = forge && (await openForge(context, forge).findPull(branch, base));
  if (open) context.warn(`${open.url} is out of date. Close it.`);
}

async function propose(
  checkout: Checkout,
  target: Target,
  facts: Facts,
  request: Request,
  folder: string | undefined,
): Promise<Handover["proposal"]> {
  const { context } = checkout;
  if (target.isBehind) {
    context.info(leftToNewerRun(target));
    if (request.json) context.print("null");
    return undefined;
  }
  const plan = await planNext(checkout, facts, request);
  if (request.json) context.print(JSON.stringify(plan ? planJson(plan) : null, null, 2));
  else if (!plan) await sayNothingNew(checkout, target);
  else if (context.dryRun) context.print(`Dry run: would propose ${idsOf(plan)} on ${target.branch}.`);
  else
    return onCommit(checkout, target.head, async (there) => {
      const proposal = await draftProposal(there, target, { facts, plan, request });
      await (folder === undefined ? offer(there, target, proposal) : bundle(there, folder, "proposal", target.head));
      return proposal;
    });
  return undefined;
}

function requireFit(facts: Facts): void {
  const faults = [
    ...generalFaults(facts),
    ...facts.packages
      .filter(({ isPlaceholder, isSelected }) => isPlaceholder && isSelected)
      .map(
        ({ name }) =>
          `${name} takes its version from its tags, so a pull request has nothing to raise. Leave --pr out.`,
      ),
  ];
  const { branch, isReleaseBranch } = facts.git ?? {};
  if (branch && !isReleaseBranch) faults.push(notReleaseBranch(branch));
  if (faults.length > 0) throw new Refusal(faults);
}

export async function releaseByPull(checkout: Checkout, request: Request): Promise<void> {
  const { context } = checkout;
  const folder = context.dryRun ? undefined : openFolder(checkout, request);
  if (!request.yes && !request.packTo && !context.dryRun && !context.interactive)
    throw new HoeError("There is no terminal to confirm on. Add --yes.", { usage: true });
  let facts = await survey(checkout, request);
  requireFit(facts);
  const target = await findTarget(checkout, facts, !request.packTo && !context.dryRun);
  const merged = await findMerged(checkout, target, facts, request);
  const handover: Pick<Handover, "isPull" | "release" | "proposal"> = { isPull: true };
  const failures: unknown[] = [];
  // A bump that cannot be published must not hold up the pull request that brings its mend.
  const keepForLater = (error: unknown): undefined => {
    failures.push(error);
  };
  if (merged) {
    const what = `${merged.packages.map(idOf).join(", ")} from ${merged.commit.slice(0, 12)}`;
    context.info(context.dryRun ? `Dry run: would release ${what}.` : `Releasing ${what}.`);
    if (!context.dryRun) handover.release = await publish(checkout, merged, request, folder).catch(keepForLater);
    context.signal.throwIfAborted();
    const tags = merged.packages.map(({ tagPrefix, version }) => [tagPrefix + version, merged.commit] as const);
    facts = await survey(checkout, request, new Map(tags));
  }
  handover.proposal = await propose(checkout, target, facts, request, folder).catch(keepForLater);
  if (folder !== undefined) await writeHandover(checkout, folder, handover);
  if (failures.length > 1) context.warn((failures[1] as Error).message);
  if (failures.length > 0) throw failures[0];
}
