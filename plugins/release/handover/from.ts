// `hoe release --from`: sends out what `--pack-to` left. It runs none of the project's code.
import { HoeError, type Repository, withTemporaryFolder } from "hoe-ts";
import { contains, isSealed } from "#internal";
import { carryOut } from "../carry-out.js";
import { type Checkout, fromTop } from "../checkout.js";
import { type Journal, newJournal } from "../journal/journal.js";
import { lastingStore, temporaryStore } from "../journal/store.js";
import { Loop } from "../loop.js";
import { generalFaults, Refusal } from "../plan/refusals.js";
import { Projects } from "../projects.js";
import { offer } from "../pull/propose.js";
import { fetchPullTip, findTarget, leftToNewerRun } from "../pull/target.js";
import { idsOf, planJson, planTable } from "../report.js";
import type { Request } from "../request.js";
import { requireTerminal } from "../start.js";
import { handedSteps } from "../steps/list.js";
import type { Facts } from "../survey/facts.js";
import { repositoryOf, survey } from "../survey/survey.js";
import { takeBack } from "../unfinished.js";
import { requireSafeProposal, takeBundle } from "./commits.js";
import { type HandedRelease, type Handover, hasBumpCommit, readHandover, Untrusted } from "./format.js";
import { requireKnownCommit, planFrom, requireShippable } from "./hold.js";
import { folderOf } from "./pack-to.js";
import { takeTarball } from "./tarball.js";

interface Received {
  checkout: Checkout;
  request: Request;
  folder: string;
  handover: Handover;
  facts: Facts;
}

/** A rerun may check out the branch after the first try has pushed the release's commit to it. */
async function requirePackedHead(git: Repository, handover: Handover): Promise<void> {
  const { head, release } = handover;
  const here = await git.run(["rev-parse", "HEAD"]);
  const pushed = hasBumpCommit(handover) ? release?.commit : undefined;
  if (here === head || (pushed && (await contains(git, here, pushed)))) return;
  throw new Untrusted(`The folder was packed at ${head.slice(0, 12)}, but this checkout is at ${here.slice(0, 12)}.`);
}

async function ship(
  { checkout, request, folder, handover, facts }: Received,
  earlier: Journal | undefined,
): Promise<void> {
  const { context } = checkout;
  const release = handover.release as HandedRelease;
  const plan = await planFrom(checkout, handover, facts, request);
  if (earlier && (earlier.plan.base !== plan.base || idsOf(earlier.plan) !== idsOf(plan)))
    throw new HoeError(
      `The release of ${idsOf(earlier.plan)} is unfinished in this checkout. See hoe release --status.`,
    );
  const journal = earlier ? { ...earlier, plan } : newJournal(plan);
  const isBumped = hasBumpCommit(handover);
  await withTemporaryFolder(async (scratch) => {
    const store = plan.snapshot || context.dryRun ? temporaryStore(scratch) : lastingStore(checkout);
    try {
      for (const handed of release.packages) {
        if (!handed.tarball) continue;
        const pkg = await takeTarball(folder, store.tarballFolder, handed, new Projects(context).of(handed).spec);
        journal.made.tarballs[handed.name] = { file: handed.tarball.file, integrity: handed.tarball.integrity };
        Object.assign(facts.publishing[handed.name] ?? {}, { repository: repositoryOf(pkg) });
      }
      requireShippable(facts, plan, request, isBumped);
      if (context.dryRun)
        return context.print(request.json ? JSON.stringify(planJson(plan), null, 2) : planTable(plan));
      requireTerminal(checkout, plan, request);
    } catch (error) {
      if (!earlier) store.remove();
      throw error;
    }
    await carryOut(new Loop(checkout, journal, request, store), handedSteps(plan));
  });
  if (context.dryRun) return;
  if (isBumped && facts.git?.branch) await checkout.git?.attempt(["merge", "--quiet", "--ff-only", release.commit]);
  if (release.leftOut.length > 0)
    context.warn(`This job runs none of the project's code, so it left out: ${release.leftOut.join(", ")}.`);
}

export async function releaseFrom(checkout: Checkout, request: Request, journal: Journal | undefined): Promise<void> {
  const { context, git } = checkout;
  if (!isSealed(context.spec))
    throw new HoeError("--from has to stand on the command line, as in: hoe release --from DIR --yes", { usage: true });
  if (!git) throw new HoeError("--from needs a checkout of the project, to hold the folder against.");
  const folder = folderOf(checkout, request.from ?? "");
  const handover = readHandover(folder);
  const { release, proposal, isPull, head } = handover;
  if (request.pr && !isPull)
    throw new HoeError("The folder was packed without --pr. Give it to both jobs, or to neither.", { usage: true });
  await requirePackedHead(git, handover);
  if (!release && !proposal) return context.print("The first job found nothing to release.");
  if (journal && journal.phase !== "shipping") await takeBack(checkout, journal, request);
  context.spec.forge = handover.forge;
  const facts = await survey(checkout, {
    ...request,
    pr: isPull,
    snapshot: release?.snapshot,
    stage: request.stage || Boolean(release?.stage),
  });
  // Some forges do not carry the folder's .gitignore from one job to the next.
  const inside = `?? ${fromTop(checkout, folder).split("/")[0]}/`;
  if (facts.git) facts.git.uncommitted = facts.git.uncommitted.filter((line) => line !== inside);
  if (generalFaults(facts).length > 0) throw new Refusal(generalFaults(facts));
  const target = isPull ? await findTarget(checkout, facts, !context.dryRun) : undefined;
  await requireKnownCommit(checkout, folder, handover, facts, target);
  if (target && proposal) {
    await takeBundle(git, folder, "proposal", head, proposal.commit);
    const tip = await fetchPullTip(checkout, git, target);
    await requireSafeProposal(git, head, proposal.commit, tip ?? "");
  }
  if (release)
    await ship({ checkout, request, folder, handover, facts }, journal?.phase === "shipping" ? journal : undefined);
  if (!target || !proposal || context.dryRun) return;
  if (target.isBehind) context.info(leftToNewerRun(target));
  else await offer(checkout, target, proposal);
}
