import path from "node:path";
import { HoeError, withTemporaryFolder } from "hoe-ts";
import { tagOf } from "./bump/plan.js";
import type { Candidate } from "./candidates.js";
import type { Item, Journal } from "./journal.js";
import type { GitFacts } from "./preflight-git.js";
import { preflight, type Surveyed } from "./preflight.js";
import { build, check, commitBumps, type Entry, keep, requireUntouched, startDownload } from "./prepare.js";
import { planTable } from "./report.js";
import type { Request } from "./request.js";
import { inGit, runHooks, type Site } from "./site.js";
import { undo } from "./undo.js";

function itemOf({ git, top }: Site, { spec, version, distTag, statesDistTag, tagged }: Surveyed): Item {
  const folder = path.relative(top, spec.root).replaceAll(path.sep, "/");
  const tag = git ? tagOf(spec, version) : null;
  return {
    name: spec.name,
    version,
    folder,
    tag,
    ownsTag: !tagged,
    distTag,
    statesDistTag,
    tarball: null,
    integrity: null,
    notes: "",
    upload: "none",
  };
}

function journalOf(request: Request, facts: GitFacts, items: Item[], earlier: Journal | undefined): Journal {
  const { command, registry, access, provenance, stage } = request;
  const base = facts.head ?? null;
  return {
    version: 1,
    command,
    settings: { registry, access, provenance, stage },
    branch: facts.branch ?? null,
    remotes: facts.remotes.map(({ name }) => name),
    base,
    message: null,
    edits: [],
    commit: base,
    isInGit: false,
    items,
    // The hooks that a killed run finished need not run again on the same commit.
    done: earlier?.base === base && earlier.command === command ? earlier.done : [],
  };
}

async function confirm({ context }: Site, request: Request): Promise<void> {
  if (request.yes || request.version !== undefined) return;
  if (!(await context.confirm("Publish? This cannot be undone."))) throw new HoeError("Cancelled.");
}

/** All that can refuse, and can be taken back: bump, build, test, pack, check, ask and tag. */
async function getReady(site: Site, journal: Journal, entries: Entry[], request: Request): Promise<void> {
  const { context, git } = site;
  // A version that is asked for, and was not published from its tag's commit, is packed again to compare.
  const isInDoubt = ({ wanted, tagged, published }: Entry): boolean =>
    wanted === "asked" && (!tagged || published?.gitHead !== tagged);
  const open = entries.filter((entry) => !entry.isOut || isInDoubt(entry));
  await commitBumps(site, journal, open);
  if (context.members && open.some((entry) => !entry.published))
    await runHooks(site, journal, context, ["prerelease", "release_sanity"]);
  for (const entry of open) entry.packed = await build(site, journal, entry);
  const siblings = open.flatMap(({ packed }) => (context.members && packed ? packed.file : []));
  for (const entry of open)
    if (entry.packed) await check(context.on(entry.spec), entry, entry.packed, request, siblings);
  await requireUntouched(site, journal);
  if (open.length > 0) (context.dryRun ? context.print : context.info)(planTable(open, journal));
  if (context.dryRun) return context.info("Dry run: nothing was committed, tagged, published or pushed.");
  if (open.some((entry) => !entry.published)) await confirm(site, request);

  for (const entry of entries) await keep(site, entry);
  await inGit(site, journal, async () => {
    for (const { tag, ownsTag, name, version } of journal.items)
      if (ownsTag && tag !== null) await git?.tag(tag, `${name} ${version}`);
  });
  for (const { item, published, isOut } of entries.filter((entry) => entry.published)) {
    item.upload = "done";
    if (!isOut && published?.gitHead && published.gitHead !== journal.commit) {
      context.warn(
        `${item.name}@${item.version} was published from ${published.gitHead}, which was never pushed. Its files are the same as this commit's.`,
      );
    }
    // npm's scripts follow the upload at once, so they are taken to have run.
    journal.done.push(`${item.name} publish`, `${item.name} postpublish`, ...(isOut ? [`${item.name} was out`] : []));
  }
  site.journals.write(journal);
}

/** Takes a release up to the upload, and gives its journal; or nothing, if there is nothing to do. A failure leaves no trace. */
export async function start(
  site: Site,
  candidates: Candidate[],
  request: Request,
  earlier: Journal | undefined,
): Promise<Journal | undefined> {
  const { context } = site;
  const { facts, surveyed: relevant } = await context.step("preflight", (step) =>
    preflight({ ...site, context: step }, candidates, request),
  );

  if (!site.git) context.info("This is not a git repository, so nothing is tagged or pushed.");
  else if (facts.remotes.length === 0) context.info("The repository has no remote, so nothing is pushed.");
  if (relevant.length === 0) return undefined;

  const needsAsking =
    request.version === undefined && !request.yes && !context.dryRun && relevant.some((each) => !each.published);
  if (needsAsking && !context.interactive)
    throw new HoeError(`There is no terminal to confirm on. Run: ${request.command} --yes`, { usage: true });

  return withTemporaryFolder(async (scratch) => {
    const entries: Entry[] = [];
    // One download after another, behind the build.
    for (const each of relevant) {
      const download = startDownload(
        site,
        each,
        request,
        path.join(scratch, String(entries.length)),
        entries.at(-1)?.download,
      );
      entries.push({ ...each, item: itemOf(site, each), download });
    }
    const journal = journalOf(
      request,
      facts,
      entries.map(({ item }) => item),
      earlier,
    );
    try {
      if (!context.dryRun) site.journals.write(journal);
      await getReady(site, journal, entries, request);
      return context.dryRun && entries.every((entry) => entry.isOut) ? undefined : journal;
    } catch (error) {
      if (!context.dryRun) await undo(site, journal);
      throw error;
    } finally {
      await Promise.allSettled(entries.map((entry) => entry.download));
    }
  });
}
