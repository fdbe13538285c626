// History entries from change files, worded as the default writer of changesets words them.
import { type ChangeFacts, type ChangeFile, highest, type Level } from "../change-files/types.js";
import { isFollowed } from "./file-ranges.js";
import type { FilePlan } from "./from-files.js";
import type { Move } from "./moves.js";

/** What one entry has to say. */
export interface Notes {
  /** The package's folder. */
  folder: string;
  own: { file: ChangeFile; level: Level }[];
  /** The members that it needs and that have moved, and the files that moved them. */
  updated: Move[];
  causes: ChangeFile[];
}

export function notesFor(name: string, { moves, files }: FilePlan, { members, rules }: ChangeFacts): Notes {
  const { folder = "", links = [] } = members.find((member) => member.name === name) ?? {};
  const updated = moves.filter((move) => {
    const [link] = ["dependencies", "peerDependencies"].flatMap((field) =>
      links.filter((each) => each.name === move.name && each.field === field),
    );
    return link && isFollowed(link, move, rules);
  });
  return {
    folder,
    own: files.map((file) => ({ file, level: file.levels[name] ?? "none" })).filter(({ level }) => level !== "none"),
    updated,
    causes: files.filter((file) => updated.some(({ causes }) => causes.includes(file))),
  };
}

/** The notes for the root's History, under lockstep. */
export function sharedNotes(folder: string, { files }: FilePlan): Notes {
  const own = files.map((file) => ({ file, level: highest(Object.values(file.levels)) }));
  return { folder, own: own.filter(({ level }) => level !== "none"), updated: [], causes: [] };
}

/** Items follow each other directly, unless one of them asks for a blank line by starting or ending with line ends. */
function joinItems(items: string[]): string {
  const lineEndsAt = (item: string | undefined, edge: RegExp): number => edge.exec(item ?? "")?.[0].length ?? 0;
  const gapBefore = (at: number): string =>
    at === 0 || lineEndsAt(items[at - 1], /(?<!\n)\n*$/) + lineEndsAt(items[at], /^\n*/) > 1 ? "\n\n" : "\n";
  return items.map((item, at) => gapBefore(at) + item.trim()).join("");
}

/** An entry's body. `lines` has one for each of the package's own notes, and last one for its updated dependencies. */
export function bodyOf({ own }: Notes, lines: string[]): string {
  const sections = (["Major", "Minor", "Patch"] as const).flatMap((title) => {
    const items = lines.filter((line, at) => line && (own[at]?.level ?? "patch") === title.toLowerCase());
    return items.length > 0 ? `### ${title} Changes${joinItems(items)}` : [];
  });
  return sections.join("\n\n").replace(/^ +$/gm, "") || "No changes in this release.";
}

export function defaultLines({ own, updated, causes }: Notes): string[] {
  const short = ({ commit }: ChangeFile): string | undefined => commit?.slice(0, 7);
  const item = (file: ChangeFile): string =>
    `- ${short(file) ? `${short(file)}: ` : ""}${file.note
      .split("\n")
      .map((line) => line.trimEnd())
      .join("\n  ")}`;
  const dependencies = [
    ...causes.map((file) => `- Updated dependencies${short(file) ? ` [${short(file)}]` : ""}`),
    ...updated.map(({ name, to }) => `  - ${name}@${to}`),
  ];
  return [...own.map(({ file }) => item(file)), dependencies.join("\n")];
}
