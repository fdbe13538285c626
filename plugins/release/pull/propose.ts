// Drafts the next release as a commit, and offers it as a pull request.
import path from "node:path";
import { editJson, HoeError, type Repository, withTemporaryFolder } from "hoe-ts";
import { type Checkout, overNetwork } from "../checkout.js";
import { withOwnWording } from "../change-files/wording.js";
import type { Forge } from "../forge/detect.js";
import { openForge, savePull } from "../forge/open.js";
import { pushPermission } from "../job/job.js";
import { setOutputs } from "../job/outputs.js";
import { newJournal } from "../journal/journal.js";
import { temporaryStore } from "../journal/store.js";
import { Loop } from "../loop.js";
import { planProposal } from "../plan/plan.js";
import type { Plan } from "../plan/types.js";
import type { Projects } from "../projects.js";
import { remoteFor } from "../remote.js";
import { idsIn } from "../report.js";
import type { Request } from "../request.js";
import { entryOf } from "../steps/forge.js";
import { proposingSteps } from "../steps/list.js";
import type { Facts } from "../survey/facts.js";
import { changeId, readPullBranch, trailersOf } from "./draft.js";
import { carryOver, findOwn } from "./own-commits.js";
import { fetchPullTip, type Target } from "./target.js";

/** A pull request that is ready to be pushed. */
export interface Proposal {
  commit: string;
  /** The commit that its branch was on, which is all that the push may replace. Empty if there was no branch. */
  replaces: string;
  title: string;
  body: string;
}

/** A package that a job publishes has to name the job's repository, so the pull request adds the field where it is absent. */
function addRepository(plan: Plan, { job, publishing }: Facts): void {
  for (const { name, folder } of job?.repository ? plan.releases : []) {
    const edit = plan.edits.find(({ file }) => file === path.posix.join(folder, "package.json"));
    const field = { type: "git", url: `git+${job?.repository}.git`, ...(folder && { directory: folder }) };
    if (edit?.after && publishing[name]?.repository === undefined)
      edit.after = editJson(edit.after, ["repository"], field);
  }
}

export async function planNext(checkout: Checkout, facts: Facts, request: Request): Promise<Plan | undefined> {
  const { plan, warnings } = await withOwnWording(checkout, facts, (known) => planProposal(known, request));
  if (plan.message === null) return undefined;
  for (const warning of warnings) checkout.context.warn(warning);
  addRepository(plan, facts);
  return { ...plan, branch: null, remotes: [] };
}

/** The entries are read again, since a script or a person may have reworded them. */
function wordsFor(plan: Plan, projects: Projects): Pick<Proposal, "title" | "body"> {
  const [ids, version = ""] = [idsIn(plan), plan.releases[0]?.version];
  const sections =
    plan.sharedNotes === undefined
      ? plan.releases.map(
          (each) => `# ${each.name}@${each.version}\n\n${entryOf(projects.of(each).spec, each.version) ?? each.notes}`,
        )
      : [entryOf(projects.root.spec, version) ?? plan.sharedNotes];
  const named = plan.sharedNotes === undefined ? ids.slice(0, 4) : [version];
  const more = plan.sharedNotes === undefined && ids.length > 4 ? ` and ${ids.length - 4} more` : "";
  // A check of titles may insist on the same convention as the commits keep.
  const verb = /^[a-z]+(?:\(.*?\))?: /.exec(plan.message ?? "")?.[0] ?? "Release ";
  const lead = "Merging this publishes what follows. To improve the notes, add a commit to this branch: hoe keeps it.";
  return { title: `${verb}${named.join(", ")}${more}`.slice(0, 250), body: [lead, ...sections].join("\n\n") };
}

async function markAsDraft(git: Repository, plan: Plan, draftedOn: string): Promise<void> {
  const draftedAs = await changeId(git, draftedOn, "HEAD");
  const message = (await git.run(["log", "-1", "--no-show-signature", "--format=%B"])).trimEnd();
  const text = `${message}\n\n${trailersOf({ proposes: idsIn(plan), draftedOn, draftedAs }).join("\n")}`;
  await git.run(["commit", "--quiet", "--amend", "--no-verify", "--message", text], { interactive: true });
}

/** Makes the pull request's commits on HEAD, which is on no branch. */
export async function draftProposal(
  checkout: Checkout,
  target: Target,
  { facts, plan, request }: { facts: Facts; plan: Plan; request: Request },
): Promise<Proposal> {
  const git = checkout.git as Repository;
  const tip = await fetchPullTip(checkout, git, target);
  const own = tip ? await findOwn(git, target, facts, tip) : [];
  return withTemporaryFolder(async (folder) => {
    const loop = new Loop(checkout, newJournal(plan), request, temporaryStore(folder));
    if (own === "as it is") await git.run(["switch", "--quiet", "--detach", tip ?? ""]);
    else {
      const steps = proposingSteps(plan);
      await loop.perform(steps).catch(async (error: unknown) => {
        await loop.undo(steps);
        throw error;
      });
      await loop.run.tree.putBack(checkout.context);
      await markAsDraft(git, plan, target.head);
      await carryOver(git, target, facts, own);
    }
    await loop.run.projects.reload();
    return { commit: await git.run(["rev-parse", "HEAD"]), replaces: tip ?? "", ...wordsFor(plan, loop.run.projects) };
  });
}

/** Whether the remote's branch has the same files, drafted on the same commit. A push would only restart its checks. */
async function isPushed(checkout: Checkout, git: Repository, target: Target, commit: string): Promise<boolean> {
  const tip = await fetchPullTip(checkout, git, target);
  if (!tip || (await git.attempt(["diff-tree", "--quiet", "-r", tip, commit])).status !== 0) return false;
  return tip === commit || (await readPullBranch(git, target.head, tip)).draft?.draftedOn === target.head;
}

/** Pushes the branch, and opens or updates its pull request. */
export async function offer(
  checkout: Checkout,
  target: Target,
  { commit, replaces, title, body }: Proposal,
): Promise<void> {
  const { context } = checkout;
  const git = checkout.git as Repository;
  const { remote, branch, base } = target;
  if (!(await isPushed(checkout, git, target, commit))) {
    const lease = `--force-with-lease=refs/heads/${branch}:${replaces}`;
    const { status, stderr } = await git.attempt(
      ["push", lease, "--no-follow-tags", "--", remoteFor(checkout, remote), `${commit}:refs/heads/${branch}`],
      overNetwork(checkout),
    );
    if (status !== 0 && !(await isPushed(checkout, git, target, commit)))
      throw new HoeError(
        stderr.includes("stale info")
          ? `${branch} has changed since hoe read it, so it is left as it is. Run this again.`
          : `${branch} could not be pushed to ${remote}:\n${stderr.trim()}${pushPermission(context.env, stderr)}`,
      );
  }
  const { url, verb } = await savePull(openForge(context, target.forge as Forge), { branch, base, title, body });
  setOutputs(context, { pull_request: url });
  context.print(`${verb} ${url}: ${title}`);
}
