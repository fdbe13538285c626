import fs from "node:fs";
import path from "node:path";
import { HoeError, openRegistry, type Packed, type TaskContext, today, toMarkdown } from "hoe-ts";
import { Edits } from "./bump/edits.js";
import { pretendBump, reloadBumped, writeBump, writeRanges } from "./bump/write.js";
import type { Item, Journal } from "./journal.js";
import type { Surveyed } from "./preflight.js";
import { requireSame } from "./publish/publish.js";
import type { Request } from "./request.js";
import { inGit, runHooks, type Site } from "./site.js";

/** A package on its way through a release. */
export interface Entry extends Surveyed {
  item: Item;
  /** The registry's tarball: of this version if it is there, else of the one before. It is fetched meanwhile. */
  download: Promise<string | undefined>;
  packed?: Packed;
}

export function startDownload(
  { context }: Site,
  each: Surveyed,
  request: Request,
  folder: string,
  after?: Promise<unknown>,
): Entry["download"] {
  const version = each.published?.version ?? each.previous;
  const registry = openRegistry(context.on(each.spec), request.registry);
  const download = Promise.allSettled([after]).then(() =>
    version === undefined ? undefined : registry.download(each.spec.name, version, folder),
  );
  // It is awaited later, if the release gets that far.
  download.catch(() => {});
  return download;
}

/** A version that is out was dated on its day, and a fresh clone has to write the same. */
function dateFor({ published, version }: Entry): string {
  const time = (published?.time as Record<string, string> | undefined)?.[version];
  return today(time === undefined ? undefined : new Date(time));
}

async function commitMessage({ context, git }: Site, entries: Entry[]): Promise<string> {
  const tags = entries.map(({ item }) => item.tag ?? item.version).join(", ");
  const subjects = (await git?.list(["log", "-10", "--no-merges", "--no-show-signature", "--format=%s"])) ?? [];
  // A commit hook may insist on the convention.
  const isConventional =
    subjects.filter((subject) => /^[a-z]+(?:\(.*\))?!?: /.test(subject)).length * 2 > subjects.length;
  const template = context.spec.releaseCommitMessage ?? (isConventional ? "chore(release): %s" : "Release %s");
  const isLong = tags.length > 50 && entries.length > 1;
  const subject = template.replaceAll("%s", () => (isLong ? `${entries.length} packages` : tags));
  // The last line keeps a member whose ranges merely moved from counting as changed.
  return [subject, isLong && tags.replaceAll(", ", "\n"), context.members && "Released-by: hoe"]
    .filter(Boolean)
    .join("\n\n");
}

/** Raises the versions and commits that, having first put in the journal how to take it back. */
export async function commitBumps(site: Site, journal: Journal, entries: Entry[]): Promise<void> {
  const { context, git, top } = site;
  const bumped = entries.filter((entry) => entry.bump);
  const edits = new Edits();
  for (const entry of bumped) {
    const written = entry.bump && (await writeBump(entry.bump, edits, dateFor(entry)));
    if (written && (context.dryRun || context.interactive)) context.on(entry.spec).info(`\n${written}\n\n`);
  }
  const bumps = bumped.flatMap((entry) => entry.bump ?? []);
  writeRanges(context, bumps, edits);
  if (context.dryRun) return bumps.forEach((bump) => pretendBump(bump, edits));
  const { changed } = edits;
  if (changed.length === 0) return;
  journal.edits = changed.map(([file, after]) => ({
    file: path.relative(top, file).replaceAll(path.sep, "/"),
    before: fs.readFileSync(file, "base64"),
    after,
  }));
  journal.message = await commitMessage(site, bumped);
  site.journals.write(journal);
  await edits.apply(async () => {
    for (const entry of entries) entry.spec = await (entry.bump ? reloadBumped(entry.bump) : entry.spec.reload());
  });
  if (!git) return;
  // A lock file that git ignores is raised, but not committed.
  const tracked = await git.list([
    "ls-files",
    "-z",
    "--full-name",
    "--",
    ...journal.edits.map(({ file }) => `:(top,literal)${file}`),
  ]);
  const paths = tracked.map((file) => `:(top,literal)${file}`);
  await inGit(site, journal, async () => {
    await git.run(["commit", "--quiet", "--message", journal.message ?? "", "--", ...paths], { interactive: true });
    journal.commit = (await git.commitOf("HEAD")) ?? null;
  });
}

/** Runs the gates, and packs. A version that is published passed its gates then, and is only packed to compare. */
export async function build(site: Site, journal: Journal, entry: Entry): Promise<Packed> {
  const { spec, published } = entry;
  const context = site.context.on(spec);
  if (!published) {
    await runHooks(site, journal, context, ["prerelease", "release_sanity"]);
    await context.run(spec.hasPlugin("test") ? "test" : "build");
  }
  if (spec.workingPackageJson.scripts?.prepublishOnly) {
    await context.step("prepublishOnly", (step) => step.script("prepublishOnly", { lifecycle: true }));
  }
  const packed = await context.run("package", journal.commit ? [`--git-head=${journal.commit}`] : []);
  if (packed.packageJson.version !== entry.version)
    throw new HoeError(`A script changed the version to ${packed.packageJson.version} during the release.`);
  if (spec.hasPlugin("debug") && !published) await context.run("check_manifest");
  return packed;
}

/** Proves the tarball, and shows how it differs from the last one. */
export async function check(
  context: TaskContext,
  entry: Entry,
  packed: Packed,
  request: Request,
  siblings: string[],
): Promise<void> {
  const { published } = entry;
  if (published) return requireSame(context, published, packed.file, packed.integrity, request.registry);
  const registry = request.registry ? [`--registry=${request.registry}`] : [];
  await context.run("check_package", [
    packed.file,
    ...request.skip.map((name) => `--skip=${name}`),
    ...siblings.map((file) => `--with=${file}`),
    ...registry,
  ]);
  const previous = await entry.download.catch(
    (error: Error) => void context.warn(`There is no diff to show: ${error.message}`),
  );
  if (previous) await context.run("diff", [previous, "--short", `--tarball=${packed.file}`]);
}

/** What is tagged has to be what was packed. */
export async function requireUntouched({ git }: Site, journal: Journal): Promise<void> {
  const changed = (await git?.uncommitted())?.filter((line) => !line.startsWith("??")) ?? [];
  if (changed.length > 0)
    throw new HoeError(
      `The build or a hook changed tracked files, so the tag would not match the package. Commit them; after hoe bump, if they hold the version.\n${changed.join("\n")}`,
    );
  if (git && (await git.commitOf("HEAD")) !== journal.commit)
    throw new HoeError("A commit was made during the release, so the tag would not match the package.");
}

/** Keeps, beside the journal, the tarball that is or will be on the registry, and the notes for the forge. */
export async function keep({ journals }: Site, { item, spec, packed, published, download }: Entry): Promise<void> {
  const isOurs = packed !== undefined && (!published || published.dist.integrity === packed.integrity);
  item.tarball = journals.keep(isOurs ? packed.file : ((await download) ?? ""));
  item.integrity = isOurs ? packed.integrity : (published?.dist.integrity ?? null);
  if (isOurs && packed.signature) journals.keep(packed.signature);
  item.notes = toMarkdown(spec.changes ?? "", spec.historyFile ?? "");
}
