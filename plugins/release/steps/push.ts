import { isDeepStrictEqual } from "node:util";
import { HoeError, type Repository, type ShResult } from "hoe-ts";
import { mayHaveHook } from "#internal";
import { overNetwork } from "../checkout.js";
import { pushPermission } from "../job/job.js";
import { commitOf } from "../journal/journal.js";
import { allTagHolders, tagMessage } from "../plan/tag-message.js";
import type { Plan } from "../plan/types.js";
import { readRemote, remoteFor } from "../remote.js";
import { branchRefspecs, findLacking, type Lacking, tagRefspecs } from "./refspecs.js";
import { type Outcome, Overtaken, type Run, type Step } from "./step.js";

type Remote = Plan["remotes"][number];

function gitPush(
  { checkout }: Run,
  git: Repository,
  { name }: Remote,
  options: string[],
  refspecs: string[],
): Promise<ShResult> {
  return git.attempt(
    ["push", ...options, "--no-follow-tags", "--", remoteFor(checkout, name), ...refspecs],
    overNetwork(checkout),
  );
}

const wordsOf = ({ stdout, stderr }: ShResult): string => `${stdout}${stderr}`.trim();

/** Makes sure that each tag to push is here and on the release's commit. One that the user deleted is put back. */
async function requireTags(run: Run, git: Repository, { tags }: Lacking): Promise<void> {
  for (const release of allTagHolders(run.plan).filter(({ tag }) => tags.includes(tag ?? ""))) {
    const name = release.tag ?? "";
    const [here, made] = [await git.commitOf(`refs/tags/${name}`), run.made.tags[name]];
    if (here === commitOf(run)) continue;
    if (here)
      throw new HoeError(
        `The tag ${name} is on another commit here, but ${release.name}@${release.version} was built from ${commitOf(run)}. Run git tag -d ${name}.`,
      );
    if (made && (await git.commitOf(made))) await git.run(["update-ref", `refs/tags/${name}`, made, ""]);
    else await git.tag(name, tagMessage(run.plan, release), commitOf(run));
  }
}

/** All that can refuse a push before it is made: a remote that has moved, a taken tag, a `pre-push` hook. */
export function rehearsalStep(remote: Remote): Step {
  return {
    id: `rehearse ${remote.name}`,
    kind: "hook",
    guards: ["commit"],
    async run(run) {
      const git = run.checkout.git as Repository;
      const lacking = await findLacking(run, git, remote);
      if (lacking.branch === "moved")
        throw new HoeError(`${remote.name} has new commits on ${remote.branch}. Run git pull, and release again.`);
      const refspecs = [...branchRefspecs(lacking, remote.branch), ...tagRefspecs(lacking)];
      if (refspecs.length === 0) return;
      await requireTags(run, git, lacking);
      const isHooked = await mayHaveHook(git, "pre-push");
      const options = ["--dry-run", ...(isHooked ? [] : ["--no-verify"])];
      const rehearse = (): Promise<ShResult> => gitPush(run, git, remote, options, refspecs);
      const trial = await (isHooked ? run.tree.watch(rehearse) : rehearse());
      if (isHooked) run.looks.forget();
      if (trial.status !== 0)
        throw new HoeError(
          `The push to ${remote.name} would be refused, there or by a pre-push hook:\n${wordsOf(trial)}${pushPermission(run.checkout.context.env, wordsOf(trial))}`,
        );
    },
  };
}

function howToBringIn(run: Run, { name, branch }: Remote, refusal: string | undefined): string {
  const { tag, version } = run.plan.releases[0] ?? run.plan.privateBumps?.[0] ?? {};
  const asPullRequest = `git push ${name} ${commitOf(run).slice(0, 12)}:refs/heads/release-${version}`;
  if (refusal !== undefined)
    return `${name} refused ${branch}:\n${refusal}\nThe tag ${tag} is there, so the published commit is safe. To bring the bump into ${branch} by a pull request, run: ${asPullRequest}`;
  return [
    `${name} has new commits on ${branch}, and hoe never forces a push. The tag ${tag} is there, so the published commit is safe.`,
    `Merge, and do not rebase: git pull --no-rebase ${name} ${branch}`,
    "hoe pushes that merge only if no other commit of yours is in it. If one is, push it yourself.",
  ].join("\n");
}

/** Of two jobs that are at one release, that whose tag the first remote has makes the forge release and runs the hooks. */
async function requireFirst(run: Run, git: Repository, { name }: Remote): Promise<void> {
  if (run.plan.command === undefined || name !== run.plan.remotes[0]?.name) return;
  const { tags } = await readRemote(run.checkout, git, name);
  for (const [tag, id] of Object.entries(run.made.tags))
    if (tags.get(tag)?.commit === commitOf(run) && tags.get(tag)?.id !== id) throw new Overtaken(`pushed ${tag}`);
}

/** Pushes the branch and the tags together, and gives git's words if that is refused. */
async function pushAll(
  run: Run,
  git: Repository,
  remote: Remote,
  options: string[],
  lacking: Lacking,
): Promise<string | undefined> {
  const refspecs = [...branchRefspecs(lacking, remote.branch), ...tagRefspecs(lacking)];
  let result = await gitPush(run, git, remote, [...options, "--atomic"], refspecs);
  if (result.status !== 0 && result.stderr.includes("--atomic"))
    result = await gitPush(run, git, remote, options, refspecs);
  return result.status === 0 ? undefined : wordsOf(result);
}

/** Sends the commit and the tags together. If the branch is refused, the tags go alone. */
async function push(run: Run, git: Repository, remote: Remote, wasRehearsed: boolean): Promise<Outcome> {
  const optionsFor = ({ branch }: Lacking): string[] =>
    // The pre-push hook has passed this very commit, and runs only once.
    wasRehearsed && (typeof branch === "string" || branch.commit === commitOf(run)) ? ["--no-verify"] : [];
  // Nothing is forced, so it is safe to go by an earlier look, and to look again only if git refuses.
  const earlier = await run.looks.last(remote.name);
  const guess = earlier && (await findLacking(run, git, remote, earlier).catch(() => undefined));
  let refusal: string | undefined;
  if (guess && typeof guess.branch !== "string") {
    await requireTags(run, git, guess);
    refusal = await pushAll(run, git, remote, optionsFor(guess), guess);
    if (refusal === undefined) return {};
  }
  const lacking = await findLacking(run, git, remote);
  const [options, tags] = [optionsFor(lacking), tagRefspecs(lacking)];
  await requireTags(run, git, lacking);
  if (typeof lacking.branch === "string") refusal = undefined;
  else if (!isDeepStrictEqual(lacking, guess)) {
    refusal = await pushAll(run, git, remote, options, lacking);
    if (refusal === undefined) return {};
  }
  const alone = tags.length > 0 ? await gitPush(run, git, remote, options, tags) : undefined;
  await requireFirst(run, git, remote);
  if (alone && alone.status !== 0) throw new HoeError(`git push failed:\n${refusal ?? wordsOf(alone)}`);
  return lacking.branch === "has" ? {} : { state: "blocked", advice: howToBringIn(run, remote, refusal) };
}

export function pushStep(remote: Remote, wasRehearsed: boolean): Step {
  return {
    id: `push ${remote.name}`,
    kind: "outward",
    label: `push to ${remote.name}`,
    guards: ["commit"],
    async isDone(run, before) {
      // The rehearsal found something to push, and each look may cost the user a passphrase.
      if (wasRehearsed && before === undefined) return false;
      const { tags, branch } = await findLacking(run, run.checkout.git as Repository, remote);
      if (tags.length === 0) await requireFirst(run, run.checkout.git as Repository, remote);
      return tags.length === 0 && branch === "has";
    },
    run: (run) =>
      run.checkout.context.step(`push to ${remote.name}`, () =>
        push(run, run.checkout.git as Repository, remote, wasRehearsed),
      ),
  };
}
