// The new text of each file that a bump changes. Nothing is written here.
import path from "node:path";
import { editJson, HoeError, type Link } from "hoe-ts";
import { movedRange } from "#internal";
import type { ChangeFacts } from "../change-files/types.js";
import type { Intent } from "../request.js";
import type { PackageFacts, ProjectFacts } from "../survey/facts.js";
import { outgrownBy, type Versions } from "./bumps.js";
import { EditedFiles } from "./edited-files.js";
import { writeEntry, writeSharedEntry } from "./entries.js";
import { bodyOf, defaultLines, type Notes, notesFor, sharedNotes } from "./file-notes.js";
import { followedRange } from "./file-ranges.js";
import { type FilePlan, planBesideFiles, planFromFiles } from "./from-files.js";
import type { Edit } from "./types.js";
import { clearUsedFiles } from "./used-files.js";

function writeVersion(edited: EditedFiles, { folder, version: from = "", places }: PackageFacts, to: string): void {
  if (places.packageJson) edited.change(places.packageJson, (text) => editJson(text, ["version"], to));
  edited.changeLocks(folder, ["version"], from, to);
  for (const { file, key } of places.copies) edited.change(file, (text) => editJson(text, [key], to));
  // From the end, so that each offset still holds.
  for (const { file, offset } of places.constants.filter(({ version }) => version === from).reverse())
    edited.change(file, (text) => text.slice(0, offset) + to + text.slice(offset + from.length));
  if (!places.hoefile) return;
  const { file, line } = places.hoefile;
  const raised = (text: string): string =>
    text.replace(/(?<=version\s*=\s*["'`])[^"'`]+/, (found) => (found === from ? to : found));
  edited.change(file, (text) =>
    text
      .split("\n")
      .map((each, at) => (at + 1 === line ? raised(each) : each))
      .join("\n"),
  );
}

/** Gives the range that a link of the package in `folder` has after the bump. */
type RangeRule = (link: Link, folder: string) => string;

/** A bump from commits moves a range only where it no longer fits. */
function whereOutgrown({ packages }: ProjectFacts, versions: Versions): RangeRule {
  const before = new Map(packages.map(({ name, version }) => [name, version]));
  return ({ name, range }) => {
    const [from, to] = [before.get(name), versions.get(name)];
    return from && to ? movedRange(range, from, to) : range;
  };
}

/** Change files move the ranges of each member that is in their plan, and of the root. */
function asFilesSay({ members, rules }: ChangeFacts, { moves }: FilePlan): RangeRule {
  const byName = new Map(moves.map((move) => [move.name, move]));
  const staying = new Set(members.filter(({ name }) => !byName.has(name)).map(({ folder }) => folder));
  return (link, folder) => {
    const move = byName.get(link.name);
    if (!move || staying.has(folder)) return link.range;
    return followedRange(link, move, rules);
  };
}

/** Moves the ranges that members and the root have on the bumped packages. Gives whether any has moved. */
function writeRanges(edited: EditedFiles, facts: ProjectFacts, rule: RangeRule): boolean {
  let hasMoved = false;
  for (const { folder, links } of facts.dependents) {
    for (const link of links) {
      const { field, key, range } = link;
      const moved = rule(link, folder);
      if (moved === range) continue;
      edited.change(path.posix.join(folder, "package.json"), (text) => editJson(text, [field, key], moved));
      edited.changeLocks(folder, [field, key], range, moved);
      hasMoved = true;
    }
  }
  return hasMoved;
}

type DayOf = (pkg: PackageFacts) => string;

export interface PlannedEdits {
  edits: Edit[];
  /** Each bumped package's History entry, by name. */
  entries: Map<string, string>;
  /** The entry for all members together, under lockstep. */
  sharedEntry: string | undefined;
  /** The package manager has to bring its lock file in line with the edits. */
  isLockStale: boolean;
  /** What each entry that comes from change files has to say, by name. */
  notes: Map<string, Notes>;
  warnings: string[];
}

/** The key of the shared entry's notes, which no package can have for a name. */
const SHARED = "/";

/** Under lockstep the root keeps the version too. */
function writeSharedVersion(edited: EditedFiles, facts: ProjectFacts, version: string): void {
  for (const { file, key } of facts.shared?.copies ?? []) {
    if (path.posix.basename(file) === "package.json") edited.changeLocks(facts.lockFolder, [key], "", version);
    edited.change(file, (text) => editJson(text, [key], version));
  }
}

/** `dayOf` gives the date of a package's entry. */
export function planEdits(facts: ProjectFacts, versions: Versions, intent: Intent, dayOf: DayOf): PlannedEdits {
  const edited = new EditedFiles(facts);
  const [entries, notes] = [new Map<string, string>(), new Map<string, Notes>()];
  const changeFiles = versions.size > 0 ? facts.changeFiles : undefined;
  let rangeRule = whereOutgrown(facts, versions);
  if (changeFiles) {
    const isAuto = intent.level === "auto";
    const planned = isAuto ? planFromFiles(facts, changeFiles, intent) : planBesideFiles(changeFiles, versions);
    const all = [...versions.keys()].map((name): [string, Notes] => [name, notesFor(name, planned, changeFiles)]);
    if (facts.shared) all.push([SHARED, sharedNotes(facts.lockFolder, planned)]);
    for (const [name, each] of all) if (isAuto || each.own.length > 0) notes.set(name, each);
    if (isAuto) rangeRule = asFilesSay(changeFiles, planned);
    clearUsedFiles(edited, changeFiles, planned);
  }
  const bodyFor = (name: string): string | undefined => {
    const own = notes.get(name);
    return own && (facts.bodies?.[name] ?? bodyOf(own, defaultLines(own)));
  };
  const moved = facts.packages.filter(({ name }) => versions.has(name));
  const warnings: string[] = [];
  for (const pkg of moved) {
    const version = versions.get(pkg.name) ?? "";
    if (!pkg.isPlaceholder) writeVersion(edited, pkg, version);
    const wanted = { version, date: dayOf(pkg), notes: bodyFor(pkg.name) };
    const written = writeEntry(edited, facts, pkg, wanted, outgrownBy(facts, pkg, versions));
    if (written) entries.set(pkg.name, written.entry);
    warnings.push(...(written?.warnings ?? []));
  }
  let sharedEntry: string | undefined;
  if (facts.shared && moved[0]) {
    const version = versions.get(moved[0].name) ?? "";
    writeSharedVersion(edited, facts, version);
    const written = writeSharedEntry(edited, facts, moved, { version, date: dayOf(moved[0]), notes: bodyFor(SHARED) });
    sharedEntry = written.entry;
    warnings.push(...written.warnings);
  }
  const isLockStale = writeRanges(edited, facts, rangeRule) && facts.hasOpaqueLock === true;
  return { edits: edited.edits, entries, sharedEntry, isLockStale, notes, warnings };
}

/** Gives a package whose version is a placeholder its real one, for its build and its tarball. */
export function passingEdit({ files }: ProjectFacts, { places }: PackageFacts, version: string, edits: Edit[]): Edit {
  const file = places.packageJson ?? "";
  if (edits.some((edit) => edit.file === file))
    throw new HoeError(
      `${file} has a placeholder for its version, and a range that has to move. Use workspace:^ for the range.`,
    );
  return {
    file,
    before: files[file]?.bytes ?? "",
    after: editJson(files[file]?.text ?? "{}", ["version"], version),
    isPassing: true,
  };
}
