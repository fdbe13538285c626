// Gives a History an entry for a new version, in the file's own style.
import type { Change, CommitChange } from "../intuit/commits.js";
import { type History, type HistoryEntry, parseHistory } from "../intuit/history.js";
import { isRdoc } from "../intuit/rdoc.js";
import type { Background } from "./background.js";
import { isCompareLine, layOut } from "./body.js";
import { draftHead } from "./head.js";
import { draftGroups } from "./items.js";
import { advance, compareLink, readPage, replaceAddresses, type EntryLinks, linksFor } from "./links.js";
import { readPrecedent } from "./precedent.js";
import { defineReferences } from "./references.js";
import { farEntryWarnings, untoldWarnings } from "./warnings.js";

/** The release that a History entry is wanted for. */
export interface NewEntry {
  version: string;
  /** YYYY-MM-DD. */
  date: string;
  /** Asked for only if the entry has to be drafted. */
  changes(): Promise<Change[]>;
  /** Drafts from the commits even if the History has the entry, or an unreleased section. */
  alwaysDraft?: boolean;
}

/** A History with an entry for a new version. */
export interface RevisedHistory {
  text: string;
  /** The entry alone, with its heading. */
  entry: string;
}

const BRACKETED = /^#+ \[unreleased\]/i;

const splice = (text: string, from: number, to: number, added: string): string =>
  text.slice(0, from) + added + text.slice(to);

/** Where a new entry goes among the others, and with how much space. */
function insert(
  text: string,
  { entries, latest, isOldestFirst }: History,
  entry: string,
  renew: (text: string) => string,
): string {
  const [first, second] = entries;
  if (!latest || !first)
    return `${text}${text.trim() === "" || text.endsWith("\n\n") ? "" : text.endsWith("\n") ? "\n" : "\n\n"}${entry}\n`;
  const usual = latest.style.form === "item" || latest.style.form === "yaml" ? "\n" : "\n\n";
  const gap = (second && /^\n+/.exec(text.slice(first.end, second.start))?.[0]) || usual;
  if (isOldestFirst) return splice(text, latest.end, latest.end, gap + entry);
  const anchor = /<a (?:name|id)=[^\n]*\n+$/.exec(text.slice(Math.max(0, latest.start - 200), latest.start))?.[0] ?? "";
  const start = latest.start - anchor.length;
  return splice(text, start, start, renew(anchor) + entry + gap);
}

/** Puts an entry where an unreleased section is. Keep a Changelog always has one, and an empty one is there to stay. */
function replacePending(
  text: string,
  pending: HistoryEntry,
  entry: string,
  isPromoted: boolean,
  isOldestFirst: boolean,
): string {
  const stays =
    pending.version === null &&
    (BRACKETED.test(pending.text) || !isPromoted || /keep ?a ?changelog/i.test(text.slice(0, 2000)));
  const kept = text.slice(pending.start, isPromoted ? pending.bodyStart : pending.end);
  const parts = !stays ? [entry] : isOldestFirst ? [entry, kept] : [kept, entry];
  return splice(text, pending.start, pending.end, parts.join("\n\n"));
}

/** Whether anything but subheadings and placeholders stands under a heading. */
function hasContent(text: string, entry: HistoryEntry): boolean {
  const lines = text.slice(entry.bodyStart, entry.end).split("\n");
  return lines.some(
    (line) =>
      !isCompareLine(line) &&
      !/^(?:[#=]+ .*|changes:|[-*_( ]*(?:nothing(?: yet)?|none|n\/a|tb[ad])?[.)_*]*)$/i.test(line.trim().slice(0, 100)),
  );
}

/** The section that is to become a version's entry. One that is planned for a later major stays as it is. */
function findPending({ entries, isOldestFirst }: History, version: string): HistoryEntry | undefined {
  const newest = entries.at(isOldestFirst ? -1 : 0);
  const isLater = Number.parseInt(newest?.version ?? "0") > Number.parseInt(version);
  return entries.find((entry) => entry.version === version) ?? (newest?.isUnreleased && !isLater ? newest : undefined);
}

/** The heading for a file that has no released entry to show the form. */
function firstHead(marker: string, pendingHead: string, { version, date, notes }: Revision, links: EntryLinks): string {
  if (BRACKETED.test(pendingHead)) return `${marker}[${version}] - ${date}`;
  if (notes !== undefined) return marker + version;
  return `${marker}${links.isKnownHost && marker.startsWith("#") ? `[${version}](${compareLink(links)})` : version} / ${date}`;
}

/** An unreleased section's comparison ends at the branch. As an entry, it ends at the tag. */
function promoted(body: string, links: EntryLinks): string {
  const isOpen = (url: string): boolean =>
    readPage(url)?.page === "compare" && /\.\.(?:HEAD|main|master|develop)$/.test(url);
  return replaceAddresses(body, (url) => (isOpen(url) ? compareLink(links) : url));
}

export interface Revision extends Omit<NewEntry, "changes">, Background {
  /** Called only if an entry has to be drafted. */
  changes(): CommitChange[];
  /** The changes, as far as they are known. An entry that was written by hand is held against them. */
  known?: CommitChange[] | undefined;
  /** Markdown to have in place of a draft. It follows whatever the History has for the version. */
  notes?: string | undefined;
}

/** `reviseHistory`, for a caller that has the changes and their background at hand. */
export function reviseHistoryText(
  text: string,
  file: string,
  revision: Revision,
): RevisedHistory & { warnings: string[] } {
  const { version, date, notes, alwaysDraft, known = [] } = revision;
  const history = parseHistory(text);
  const { entries, latest, isOldestFirst } = history;
  const pending = findPending(history, version);
  const added = notes === undefined ? "" : `\n\n${notes}`;
  if (pending && !pending.isUnreleased && !alwaysDraft)
    return { text: splice(text, pending.end, pending.end, added), entry: pending.text + added, warnings: [] };

  const models = (isOldestFirst ? entries.toReversed() : entries).filter((entry) => !entry.isUnreleased);
  const was = latest?.style.rawVersion;
  const links = linksFor(`${latest?.text ?? ""}\n${text}`, was, version, revision);
  const renew = (line: string): string => (was === undefined ? line : advance(line, was, version, links));
  const pendingHead = pending ? text.slice(pending.start, pending.bodyStart) : "";
  const marker = /^[#=]+ /.exec(pendingHead)?.[0] ?? (isRdoc(text, file) ? "=== " : "## ");
  const head =
    draftHead(history, models, version, { day: date, now: revision.now }, links) ??
    firstHead(marker, pendingHead, revision, links);
  const draft = (): string => {
    const precedent = readPrecedent(models, revision.earlier ?? []);
    const isMarkdown = !marker.startsWith("=") && latest?.style.form !== "yaml" && !/\.txt$/i.test(file);
    const groups = draftGroups(revision.changes(), precedent, {
      ...links,
      isKnownHost: links.isKnownHost && isMarkdown,
    });
    return layOut(groups, precedent, {
      form: latest?.style.form,
      usualBullet: marker.startsWith("=") ? "* " : "- ",
      renew,
    });
  };
  const isPromoted = pending !== undefined && !alwaysDraft && hasContent(text, pending);
  const entry =
    head + (isPromoted ? promoted(text.slice(pending.bodyStart, pending.end), links) + added : added || draft());
  const revised = pending
    ? replacePending(text, pending, entry, isPromoted, isOldestFirst)
    : insert(text, history, entry, renew);
  return {
    text: defineReferences(revised, entry, { was, now: version }, links, isOldestFirst),
    entry,
    warnings: [
      ...farEntryWarnings(text, file, latest, revision.from),
      ...(isPromoted && !added ? untoldWarnings(file, entry, known) : []),
    ],
  };
}

/**
 * Gives a History an entry for a new version, in the file's own style, and changes nothing else. An entry that is there
 * is kept, an unreleased section is promoted, and otherwise one is drafted from the commits.
 */
export async function reviseHistory(text: string, file: string, release: NewEntry): Promise<RevisedHistory> {
  let isDrafted = false;
  const noChanges = (): Change[] => {
    isDrafted = true;
    return [];
  };
  const { version, date, alwaysDraft } = release;
  const revise = (changes: () => Change[]): RevisedHistory => {
    const revised = reviseHistoryText(text, file, { version, date, alwaysDraft, changes });
    return { text: revised.text, entry: revised.entry };
  };
  const kept = revise(noChanges);
  if (!isDrafted) return kept;
  const changes = await release.changes();
  return revise(() => changes);
}
