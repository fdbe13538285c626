// The History entries of a bump.
import type { Change } from "hoe-ts";
import { type Background, type CommitChange, reviseHistoryText } from "#internal";
import semver from "semver";
import type { PackageFacts, ProjectFacts } from "../survey/facts.js";
import { commitsOf } from "./bumps.js";
import type { EditedFiles } from "./edited-files.js";

interface Wanted {
  version: string;
  date: string;
  /** From change files. They stand in place of the commits. */
  notes: string | undefined;
}

interface Written {
  entry: string;
  warnings: string[];
}

/** A final version tells of all that its prereleases brought. */
function spanOf(pkg: PackageFacts, version: string): { since: string | undefined; changes: CommitChange[] } {
  const sinceFinal = semver.prerelease(version) ? undefined : pkg.past.background?.sinceFinal;
  return sinceFinal ?? { since: pkg.past.since, changes: commitsOf(pkg) };
}

function backgroundOf(facts: ProjectFacts, pkg: PackageFacts, { version, date }: Wanted): Background {
  const { past, tagPrefix } = pkg;
  return {
    repositories: past.background?.repositories,
    earlier: past.background?.earlier,
    ...(facts.hasGit && !past.fault && { tagPrefix, since: spanOf(pkg, version).since }),
    from: pkg.version,
    now: date === facts.today ? facts.now : undefined,
  };
}

/** `needs` are the ranges that have moved. A package whose commits cannot be read, and that has no History, gets no entry. */
export function writeEntry(
  edited: EditedFiles,
  facts: ProjectFacts,
  pkg: PackageFacts,
  wanted: Wanted,
  needs: Change[],
): Written | undefined {
  const { history, newHistory } = pkg.places;
  const isDrafted = wanted.notes === undefined;
  const file = history?.file ?? (isDrafted ? undefined : newHistory);
  if (file === undefined && isDrafted && pkg.past.fault) return undefined;
  const before = (file && edited.read(file)) || (isDrafted ? "" : `# ${pkg.name}\n`);
  // With no History to write in, the entry still serves as the forge release's notes.
  const revised = reviseHistoryText(before, file ?? "History.md", {
    ...wanted,
    ...backgroundOf(facts, pkg, wanted),
    changes: () => [...spanOf(pkg, wanted.version).changes, ...needs],
    known: pkg.past.changes,
  });
  if (file !== undefined) edited.write(file, revised.text);
  return revised;
}

/** Under lockstep, the root's History tells of all members' changes. */
export function writeSharedEntry(
  edited: EditedFiles,
  facts: ProjectFacts,
  moved: PackageFacts[],
  wanted: Wanted,
): Written {
  // A commit that touches two members is among the changes of both.
  const distinct = (changes: CommitChange[]): CommitChange[] => [
    ...new Map(changes.map((each) => [each.commit + each.text, each])).values(),
  ];
  const { file = "History.md" } = facts.shared?.history ?? {};
  const revised = reviseHistoryText(facts.files[file]?.text ?? "", file, {
    ...wanted,
    ...backgroundOf(facts, moved[0] as PackageFacts, wanted),
    earlier: distinct(moved.flatMap(({ past }) => past.background?.earlier ?? [])),
    changes: () => distinct(moved.flatMap((pkg) => spanOf(pkg, wanted.version).changes)),
    known: distinct(moved.flatMap(({ past }) => past.changes)),
  });
  if (facts.shared?.history) edited.change(file, () => revised.text);
  return revised;
}
