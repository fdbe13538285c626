import path from "node:path";
import { loadSpec, type TaskContext } from "hoe-ts";
import { findForge } from "./forge/detect.js";
import { releaseOnForge } from "./forge/release.js";
import type { Item, Journal } from "./journal.js";
import { publish } from "./publish/publish.js";
import { push } from "./remote.js";
import { inGit, once, runHooks, type Site } from "./site.js";

/** Each step looks before it acts, so running this again does only what is left. Gives the packages that needed anything. */
export async function finish(site: Site, journal: Journal, otp: string | undefined): Promise<Item[]> {
  const { context, git, journals } = site;
  const contexts = new Map<Item, TaskContext>();
  for (const item of journal.items) {
    // Loaded anew, so that hooks see the bumped version whether or not this run did the bumping.
    const root = path.join(site.top, item.folder);
    const spec =
      root === context.spec.root ? await context.spec.reload() : await loadSpec(root, { env: context.spec.env });
    contexts.set(item, context.on(spec));
  }
  /** A release that was found complete, with no journal, has had its hooks. One that still needed work has not. */
  const needed = (item: Item): void => {
    journal.done = journal.done.filter((step) => step !== `${item.name} was out`);
    journals.write(journal);
  };

  for (const [item, own] of contexts) {
    if (item.upload !== "done")
      await own.step(`publish ${item.name}@${item.version}`, (step) => publish(site, step, journal, item, otp));
    for (const event of item.upload === "done" ? ["publish", "postpublish"] : []) {
      await once(site, journal, `${item.name} ${event}`, () => own.script(event, { lifecycle: true }));
    }
  }
  const wasOut = (item: Item): boolean => journal.done.includes(`${item.name} was out`);
  for (const remote of journal.remotes) {
    if (!git || journal.items.every(wasOut)) break;
    await once(site, journal, `push ${remote}`, () =>
      context.step(`push to ${remote}`, () => inGit(site, journal, () => push(site, git, journal, remote))),
    );
  }

  const live = [...contexts].filter(([item]) => item.upload === "done");
  const forge = await findForge(context, git, journal.remotes);
  if ("why" in forge && journal.remotes.length > 0) context.info(`The forge release is skipped: ${forge.why}.`);
  for (const [item, own] of live) {
    await once(site, journal, `${item.name} forge`, async () => {
      if ("why" in forge) return;
      const url = await own.step(`release on ${forge.kind === "github" ? "GitHub" : "GitLab"}`, (step) =>
        releaseOnForge(step, forge, item, journals.pathOf(item.tarball ?? "")),
      );
      if (url === undefined) return;
      needed(item);
      own.info(url);
    });
  }
  const worked = live.filter(([item]) => !wasOut(item));
  const root = context.members && worked.length > 0 && live.length === contexts.size ? [context] : [];
  for (const own of [...worked.map(([, each]) => each), ...root])
    await runHooks(site, journal, own, ["release_to", "postrelease"]);
  return worked.map(([item]) => item);
}
