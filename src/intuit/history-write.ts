import type { Change } from "./commits.js";
import { draftBody } from "./entry-body.js";
import { advance, draftHead } from "./entry-head.js";
import { type History, type HistoryEntry, parseHistory } from "./history.js";
import { isRdoc } from "./rdoc.js";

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

/** Keep a Changelog's link definitions: the new version gets one, and `[Unreleased]` starts from it. */
function advanceLinks(text: string, was: string | undefined, now: string): string {
  const pending = /^\[unreleased\]: +(\S{1,2000}?)(\d+\.\d+\.\d+[\w.-]{0,100}?)(\.{2,3})([\w/-]+)(?=\s|$)/im.exec(text);
  const labelled = (version: string): number =>
    Math.max(...["", "v"].map((prefix) => text.indexOf(`\n[${prefix}${version}]: `)));
  if (labelled(now) >= 0) return text;
  if (pending) {
    const [line, base = "", old = "", dots = ""] = pending;
    const prefix = base.split("/compare/")[1] ?? /[^/]*$/.exec(base)?.[0] ?? "";
    const label = text.includes(`\n[v${old}]: `) ? `v${now}` : now;
    const moved = line.replace(old + dots, () => now + dots);
    return splice(
      text,
      pending.index,
      pending.index + line.length,
      `${moved}\n[${label}]: ${base}${old}${dots}${prefix}${now}`,
    );
  }
  const at = was === undefined ? -1 : labelled(was);
  const model = text.slice(at + 1).split("\n", 1)[0] ?? "";
  return at < 0 || was === undefined ? text : splice(text, at, at, `\n${advance(model, was, now)}`);
}

/** Where a new entry goes among the others, and with how much space. */
function insert(text: string, { entries, latest, isOldestFirst }: History, entry: string, version: string): string {
  const [first, second] = entries;
  if (!latest || !first)
    return `${text}${text.trim() === "" || text.endsWith("\n\n") ? "" : text.endsWith("\n") ? "\n" : "\n\n"}${entry}\n`;
  const usual = latest.style.form === "item" || latest.style.form === "yaml" ? "\n" : "\n\n";
  const gap = (second && /^\n+/.exec(text.slice(first.end, second.start))?.[0]) || usual;
  if (isOldestFirst) return splice(text, latest.end, latest.end, gap + entry);
  const anchor = /<a (?:name|id)=[^\n]*\n+$/.exec(text.slice(Math.max(0, latest.start - 200), latest.start))?.[0] ?? "";
  const start = latest.start - anchor.length;
  return splice(text, start, start, advance(anchor, latest.style.rawVersion ?? "", version) + entry + gap);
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
      !/^(?:[#=]+ .*|changes:|[-*_( ]*(?:nothing(?: yet)?|none|n\/a|tb[ad])?[.)_*]*)$/i.test(line.trim().slice(0, 100)),
  );
}

/** `reviseHistory`, for a caller that has the changes at hand. `changes` is called only if an entry has to be drafted.
 * `notes` are Markdown to have in place of a draft. They follow whatever the History has for the version. */
export function reviseHistoryText(
  text: string,
  file: string,
  release: Omit<NewEntry, "changes"> & { changes(): Change[]; notes?: string | undefined },
): RevisedHistory {
  const { version, date, notes } = release;
  const history = parseHistory(text);
  const { entries, latest, isOldestFirst } = history;
  const own = entries.find((entry) => entry.version === version);
  const added = notes === undefined ? "" : `\n\n${notes}`;
  if (own && !own.isUnreleased && !release.alwaysDraft)
    return { text: splice(text, own.end, own.end, added), entry: own.text + added };

  const newestFirst = isOldestFirst ? entries.toReversed() : entries;
  const pending = own ?? (newestFirst[0]?.isUnreleased ? newestFirst[0] : undefined);
  const pendingHead = pending ? text.slice(pending.start, pending.bodyStart) : "";
  const isBracketed = BRACKETED.test(pendingHead);
  const marker = /^[#=]+ /.exec(pendingHead)?.[0] ?? (isRdoc(text, file) ? "=== " : "## ");
  const head =
    draftHead(history, version, date) ??
    (isBracketed ? `${marker}[${version}] - ${date}` : `${marker}${version}${added ? "" : ` / ${date}`}`);
  const isPromoted = pending !== undefined && !release.alwaysDraft && hasContent(text, pending);
  const models = newestFirst.filter((entry) => !entry.isUnreleased);
  const body = isPromoted
    ? text.slice(pending.bodyStart, pending.end) + added
    : added || draftBody(release.changes(), models, marker.startsWith("=") ? "* " : "- ");
  const entry = head + body;

  const revised = pending
    ? replacePending(text, pending, entry, isPromoted, isOldestFirst)
    : insert(text, history, entry, version);
  return { text: advanceLinks(revised, latest?.style.rawVersion, version), entry };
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
  const revised = reviseHistoryText(text, file, { ...release, changes: noChanges });
  if (!isDrafted) return revised;
  const changes = await release.changes();
  return reviseHistoryText(text, file, { ...release, changes: () => changes });
}
