// The new text of each file that a bump changes. Nothing is written here.
import path from "node:path";
import { type Change, editJson, HoeError } from "hoe-ts";
import { editLockFile, movedRange, REPEATING_LOCK_FILES, reviseHistoryText } from "#internal";
import type { PackageFacts, ProjectFacts } from "../survey/facts.js";
import { commitsOf, outgrownBy, type Versions } from "./bumps.js";
import type { Edit } from "./types.js";

/** The project's files, with the edits so far. */
class Drafts {
  readonly #facts: ProjectFacts;
  readonly #texts = new Map<string, string>();

  constructor(facts: ProjectFacts) {
    this.#facts = facts;
  }

  get edits(): Edit[] {
    return [...this.#texts].flatMap(([file, after]) => {
      const before = this.#facts.files[file];
      return before && before.text !== after ? [{ file, before: before.bytes, after }] : [];
    });
  }

  /** A file that does not exist is left alone. */
  change(file: string, edit: (text: string) => string): void {
    const text = this.#texts.get(file) ?? this.#facts.files[file]?.text;
    if (text !== undefined) this.#texts.set(file, edit(text));
  }

  /** Repeats a change to the package.json in `folder` in each lock file. */
  changeLocks(folder: string, keys: string[], from: string, to: string): void {
    const { lockFolder } = this.#facts;
    const change = { folder: path.posix.relative(`/${lockFolder}`, `/${folder}`), keys, from, to };
    for (const name of REPEATING_LOCK_FILES)
      this.change(path.posix.join(lockFolder, name), (text) => editLockFile(name, text, change));
  }
}

function writeVersion(drafts: Drafts, { folder, version: from = "", places }: PackageFacts, to: string): void {
  if (places.packageJson) drafts.change(places.packageJson, (text) => editJson(text, ["version"], to));
  drafts.changeLocks(folder, ["version"], from, to);
  for (const { file, key } of places.copies) drafts.change(file, (text) => editJson(text, [key], to));
  // From the end, so that each offset still holds.
  for (const { file, offset } of places.constants.filter(({ version }) => version === from).reverse())
    drafts.change(file, (text) => text.slice(0, offset) + to + text.slice(offset + from.length));
  if (!places.hoefile) return;
  const { file, line } = places.hoefile;
  const raised = (text: string): string =>
    text.replace(/(?<=version\s*=\s*["'`])[^"'`]+/, (found) => (found === from ? to : found));
  drafts.change(file, (text) =>
    text
      .split("\n")
      .map((each, at) => (at + 1 === line ? raised(each) : each))
      .join("\n"),
  );
}

/** Moves the ranges that members and the root have on the bumped packages, where they no longer fit. */
function writeRanges(drafts: Drafts, facts: ProjectFacts, versions: Versions): boolean {
  const before = new Map(facts.packages.map(({ name, version }) => [name, version]));
  let hasMoved = false;
  for (const { folder, links } of facts.dependents) {
    for (const { name, field, key, range } of links) {
      const [from, to] = [before.get(name), versions.get(name)];
      const moved = from && to ? movedRange(range, from, to) : range;
      if (moved === range) continue;
      drafts.change(path.posix.join(folder, "package.json"), (text) => editJson(text, [field, key], moved));
      drafts.changeLocks(folder, [field, key], range, moved);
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
}

/** Under lockstep the root keeps the version too, and a History of all members' changes. Gives that entry. */
function writeShared(drafts: Drafts, facts: ProjectFacts, versions: Versions, dayOf: DayOf): string | undefined {
  const moved = facts.packages.filter(({ name }) => versions.has(name));
  const [version] = versions.values();
  if (!facts.shared || !moved[0] || version === undefined) return undefined;
  for (const { file, key } of facts.shared.copies) {
    if (path.posix.basename(file) === "package.json") drafts.changeLocks(facts.lockFolder, [key], "", version);
    drafts.change(file, (text) => editJson(text, [key], version));
  }
  // A commit that touches two members is among the changes of both.
  const changes = (): Change[] => [...new Map(moved.flatMap(commitsOf).map((each) => [each.text, each])).values()];
  const { file = "History.md" } = facts.shared.history ?? {};
  const revised = reviseHistoryText(facts.files[file]?.text ?? "", file, { version, date: dayOf(moved[0]), changes });
  if (facts.shared.history) drafts.change(file, () => revised.text);
  return revised.entry;
}

/** `dayOf` gives the date of a package's entry. */
export function planEdits(facts: ProjectFacts, versions: Versions, dayOf: DayOf): PlannedEdits {
  const drafts = new Drafts(facts);
  const entries = new Map<string, string>();
  for (const pkg of facts.packages) {
    const version = versions.get(pkg.name);
    if (version === undefined) continue;
    if (!pkg.isPlaceholder) writeVersion(drafts, pkg, version);
    const changes = (): Change[] => [...commitsOf(pkg), ...outgrownBy(facts, pkg, versions)];
    const revise = (text: string, file: string): string => {
      const revised = reviseHistoryText(text, file, { version, date: dayOf(pkg), changes });
      entries.set(pkg.name, revised.entry);
      return revised.text;
    };
    const { file } = pkg.places.history ?? {};
    if (file !== undefined) drafts.change(file, (text) => revise(text, file));
    // With no History to write in, the entry still serves as the forge release's notes.
    else if (!pkg.past.fault) revise("", "History.md");
  }
  const sharedEntry = writeShared(drafts, facts, versions, dayOf);
  const isLockStale = writeRanges(drafts, facts, versions) && facts.hasOpaqueLock === true;
  return { edits: drafts.edits, entries, sharedEntry, isLockStale };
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
