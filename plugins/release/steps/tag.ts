import { HoeError, type Repository } from "hoe-ts";
import { commitOf } from "../journal/journal.js";
import { isMadeByHoe, allTagHolders, tagMessage } from "../plan/tag-message.js";
import { readRemote } from "../remote.js";
import { readTags } from "../survey/tags.js";
import type { Outcome, Run, Step } from "./step.js";

async function makeTags(run: Run, git: Repository): Promise<Outcome> {
  const wanted = allTagHolders(run.plan).flatMap((release) =>
    release.isTagNew && release.tag ? [{ release, name: release.tag }] : [],
  );
  const before = await readTags(git, []);
  for (const { release, name } of wanted) {
    if (!before[name]) await git.tag(name, tagMessage(run.plan, release), commitOf(run));
    else if (before[name].commit !== commitOf(run))
      throw new HoeError(`The tag ${name} was put on another commit while the release ran, and hoe never moves a tag.`);
  }
  const after = await readTags(git, []);
  const made = wanted.filter(({ name }) => !before[name]).map(({ name }) => [name, after[name]?.id]);
  return { made: { tags: Object.fromEntries(made) as Record<string, string> } };
}

/** Deletes only a tag that hoe made, and that no remote has. */
export async function deleteTags(run: Run, git: Repository): Promise<string[]> {
  const { checkout, plan } = run;
  const remotes = await Promise.all(plan.remotes.map(({ name }) => readRemote(checkout, git, name).catch(() => [])));
  const tags = await readTags(git, []);
  const staying: string[] = [];
  for (const release of allTagHolders(plan)) {
    const name = release.tag ?? "";
    const tag = tags[name];
    if (!release.isTagNew || tag?.commit !== commitOf(run) || !isMadeByHoe(tag, release)) continue;
    if (remotes.flat().some((remote) => remote.tags.get(name)?.id === tag.id))
      staying.push(`The tag ${name} stays, since a remote has it.`);
    else await git.run(["tag", "--delete", "--", name]);
  }
  return staying;
}

export const tagStep: Step = {
  id: "tag",
  kind: "repository",
  guards: ["commit"],
  run: (run) => makeTags(run, run.checkout.git as Repository),
  undo: async (run) => (run.checkout.git ? deleteTags(run, run.checkout.git) : []),
};

/** A `postversion` script expects the tag, so for its sake the tag is made straight after the commit. */
export const earlyTagStep: Step = { ...tagStep, id: "tag early" };
