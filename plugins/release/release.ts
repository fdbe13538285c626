import { HoeError, openRegistry, type TaskContext } from "hoe-ts";
import { tagOf } from "./bump/plan.js";
import { type Candidate, findCandidates } from "./candidates.js";
import { finish } from "./finish.js";
import { isPastReturn, type Journal } from "./journal.js";
import { withLock } from "./lock.js";
import { howToFinish, idsOf, progressReport, statusOf } from "./report.js";
import { readRequest, type ReleaseOptions, type Request } from "./request.js";
import { type Site, siteOf } from "./site.js";
import { start } from "./start.js";
import { clearGitLocks, undo } from "./undo.js";

async function abort(site: Site, journal: Journal, request: Request): Promise<void> {
  const { context } = site;
  for (const item of journal.items.filter(({ upload }) => upload === "unsure")) {
    const isThere = await openRegistry(context, request.registry ?? journal.settings.registry).view(
      item.name,
      item.version,
    );
    item.upload = isThere ? "done" : "none";
    if (!isThere)
      context.warn(
        `The registry does not show ${item.name}@${item.version}. If it took the upload after all, that version is used up.`,
      );
  }
  if (!isPastReturn(journal)) {
    await undo(site, journal);
    return context.print(`The release of ${idsOf(journal)} is dropped, and undone.`);
  }
  site.journals.remove();
  context.print(
    `The release of ${idsOf(journal)} is dropped. What is published stays, and so do the commit and the tag.\n${progressReport(journal)}`,
  );
}

/** Goes on with a release that is past the point of no return, if it is the one that is asked for. */
async function resume(site: Site, journal: Journal, request: Request): Promise<Journal> {
  const named = request.version ?? request.level;
  const isSame =
    request.command === journal.command || named === undefined || journal.items.every((item) => item.version === named);
  const specs = site.context.members?.all ?? [site.context.spec];
  const isElsewhere = request.registry !== undefined && request.registry !== journal.settings.registry;
  if (!isSame || isElsewhere || !journal.items.every((item) => specs.some(({ name }) => name === item.name))) {
    throw new HoeError(`${statusOf(journal)}\nTo drop it, run: hoe release --abort`);
  }
  await clearGitLocks(site, journal);
  // An option that was missing may be why it stopped.
  const { settings } = journal;
  journal.settings = {
    ...settings,
    access: request.access ?? settings.access,
    provenance: request.provenance || settings.provenance,
    stage: request.stage || settings.stage,
  };
  site.context.info(`Going on with the release of ${idsOf(journal)}.`);
  return journal;
}

function whyNothing({ context }: Site, [first]: Candidate[]): string {
  if (context.members || !first) return "Every public member is released already. There is nothing to do.";
  const { spec, version, wanted } = first;
  return wanted === "asked"
    ? `${spec.name}@${version} is released already. There is nothing to do.`
    : `There is no commit since ${tagOf(spec, version)}, so nothing to release.`;
}

/** The site with its projects loaded anew, after an undo has changed their files. */
async function reloaded(site: Site): Promise<Site> {
  const { context } = site;
  const { members } = context;
  if (members) {
    const all = await Promise.all(members.all.map((spec) => spec.reload()));
    Object.assign(members, {
      all,
      selected: all.filter(({ root }) => members.selected.some((spec) => spec.root === root)),
    });
  }
  return { ...site, context: context.on(await context.spec.reload()) };
}

async function complete(site: Site, journal: Journal, request: Request): Promise<number> {
  const { context } = site;
  const released = await finish(site, journal, request.otp).catch(async (cause: unknown) => {
    const reason = context.signal.aborted ? "Interrupted." : String((cause as Error | undefined)?.message ?? cause);
    if (isPastReturn(journal)) throw new HoeError(`${reason}\n\n${howToFinish(journal)}`, { cause });
    await undo(site, journal);
    throw new HoeError(`${reason}\n\nNothing was published, and the project is as it was.`, { cause });
  });
  for (const { name, version } of released) context.print(`Released ${name}@${version}`);
  if (journal.items.every((item) => item.upload === "done")) return (site.journals.remove(), released.length);
  context.print(howToFinish(journal));
  return journal.items.length;
}

async function run(site: Site, request: Request): Promise<void> {
  const { context } = site;
  const earlier = site.journals.read();
  if (earlier && context.dryRun) return context.print(statusOf(earlier));
  if (request.abort) return earlier ? abort(site, earlier, request) : context.print(statusOf(earlier));
  if (earlier && isPastReturn(earlier))
    return void (await complete(site, await resume(site, earlier, request), request));

  // A run that was killed before it published is taken back, and begun again.
  const isBumped = earlier !== undefined && (await undo(site, earlier)) && earlier.command === request.command;
  const fresh = earlier ? await reloaded(site) : site;
  const candidates = await findCandidates(
    fresh.context,
    isBumped ? { ...request, level: undefined, version: earlier.items[0]?.version } : request,
  );
  const journal = await start(fresh, candidates, request, earlier);
  if (journal && context.dryRun) return;
  if (!journal || (await complete(fresh, journal, request)) === 0) context.print(whyNothing(site, candidates));
}

export async function release(context: TaskContext, options: ReleaseOptions): Promise<void> {
  const request = readRequest(context, options);
  if (!context.spec.hasPlugin("package"))
    throw new HoeError("release needs the package plugin, which the Hoefile leaves out.");
  const site = await siteOf(context);
  if (request.status) return context.print(statusOf(site.journals.read()));
  const specs = context.members?.all ?? [context.spec];
  if (context.dryRun) return run(site, request);
  await withLock(site.lockFolder, () => run(site, request));
  // A later task on the same command line, such as announce, has to see what was released.
  for (const spec of specs) {
    spec.refresh();
    if (spec.explain("version").version?.source.startsWith("Hoefile")) spec.version = (await spec.reload()).version;
  }
}
