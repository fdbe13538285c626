// What the user should know before an entry is written.
import { lineAt } from "../host/text.js";
import { type CommitChange, splitPull } from "../intuit/commits.js";
import type { HistoryEntry } from "../intuit/history.js";

/** A file with no more lines than this has only a title and some opening words. */
const PREAMBLE_LINES = 15;

/** If hoe has misread the file, the new entry goes to the wrong place in it. Many files skip patches and prereleases. */
export function farEntryWarnings(text: string, file: string, latest: HistoryEntry | undefined, from = ""): string[] {
  const minorOf = (version: string): string => version.split(".", 2).join(".");
  if (!/^\d+\.\d+\.\d+$/.test(from) || from === "0.0.0" || minorOf(latest?.version ?? "") === minorOf(from)) return [];
  if (latest)
    return [
      `${file}:${lineAt(text, latest.start)}: the newest entry that hoe can read is ${latest.version}, but the project is at ${from}. The new entry goes next to that one, so check its place. If you no longer keep this file, put s.writeHistory = false in the Hoefile.`,
    ];
  const isUnread = text.split("\n").filter(Boolean).length > PREAMBLE_LINES && !/unreleased/i.test(text);
  return isUnread ? [`${file} has no entry that hoe can read, so the new one goes at its end. Check its place.`] : [];
}

/** The stems of a text's longer words, so that "dropped" matches "drop". */
const stemsOf = (text: string): string[] =>
  (text.toLowerCase().match(/\p{L}{4,}|\d+/gu) ?? []).map((word) => word.slice(0, 4));

/** Whether a text names a change's pull request or commit, or has most of its words. */
export function mentions(text: string, { subject, text: whole, footer, commit }: CommitChange): boolean {
  const { words, pull } = splitPull(subject ?? whole);
  const written = new Set(stemsOf(text));
  const hasMost = (stems: string[]): boolean => stems.filter((stem) => written.has(stem)).length * 2 > stems.length;
  const isNamed = (pull && new RegExp(`${pull}\\b`).test(text)) || (commit && text.includes(commit.slice(0, 7)));
  return Boolean(isNamed) || text.includes(words) || hasMost(stemsOf(words)) || hasMost(stemsOf(footer ?? ""));
}

export function untoldWarnings(file: string, entry: string, changes: CommitChange[]): string[] {
  const body = entry.slice(entry.indexOf("\n"));
  return changes
    .filter((change) => change.kind === "breaking" && !mentions(body, change))
    .map(({ text }) => `${file}: the unreleased section does not seem to mention a breaking commit: ${text}`);
}
