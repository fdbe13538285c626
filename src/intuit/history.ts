import { findDate, likelyOrders, type DateOrder, settle, type WrittenDate } from "./dates.js";
import { type Form, isUnderline, PLANNED_VERSION } from "./history-heads.js";
import { chooseHeads, type HeadLine, isHeading, type Line, markedLines } from "./history-lines.js";

export interface HistoryEntry {
  /** With three parts. `null` for a section such as "Unreleased". */
  version: string | null;
  /** YYYY-MM-DD. */
  date: string | null;
  isUnreleased: boolean;
  /** The entry with its heading. It lies from `start` to `end` in the file's text. */
  text: string;
  start: number;
  /** Where the heading, with its underline or its date line, has ended. */
  bodyStart: number;
  /** How many lines lie before that. */
  headLines: number;
  end: number;
  /** How the heading is written. */
  style: { form: Form; level: number; rawVersion: string | undefined; date: WrittenDate | undefined };
}

export interface History {
  /** In the file's order. */
  entries: HistoryEntry[];
  /** The newest released entry. */
  latest: HistoryEntry | undefined;
  isOldestFirst: boolean;
  /** The orders in which the file's all-number dates may be written. */
  dateOrders: DateOrder[];
}

function normalize(raw: string): string {
  const [, numbers = "", tail = ""] = /^(\d+(?:\.\d+)*)(.*)/.exec(raw) ?? [];
  return `${numbers}${numbers.split(".").length === 2 ? ".0" : ""}${tail.replace(/^\.?(?=[a-z])/i, "-")}`;
}

/** Whether more neighbours rise than fall: by their dates where those are plain, else by their versions. */
function rises(entries: HistoryEntry[]): boolean {
  const key = ({ version }: HistoryEntry): string =>
    `${version?.replace(/\d+/g, (digits) => digits.padStart(10, "0")).replace(/^[\d.]+$/, "$&~")}`;
  const day = ({ style }: HistoryEntry): string | undefined =>
    style.date?.isNumeric ? undefined : Object.values(style.date?.readings ?? {})[0];
  let balance = 0;
  entries.forEach((entry, at) => {
    const above = entries[at - 1];
    if (!above) return;
    const byDay = day(entry) && day(above) && day(entry) !== day(above);
    const [lower, upper] = byDay ? [day(entry) ?? "", day(above) ?? ""] : [key(entry), key(above)];
    balance += Number(lower > upper) - Number(lower < upper);
  });
  return balance > 0;
}

/** A date that has the first line of an entry's body to itself, as in `date: 2026-01-31` or `* 31/01/26`. */
function dateLine(written: string | undefined): WrittenDate | undefined {
  const line = written !== undefined && written.length < 100 ? written.replaceAll("_", " ") : undefined;
  const date = line === undefined ? undefined : findDate(line);
  const rest =
    date &&
    line
      ?.replace(date.raw, "")
      .replace(
        /<\/?\w+>|\b(?:date|released?|on|published|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|GMT|UTC)\b/gi,
        "",
      );
  return rest !== undefined && !/\p{L}/u.test(rest) ? date : undefined;
}

/** Whether a heading that is no entry's still ends the entry above it. */
function closes(heading: Line, { form, level }: HeadLine): boolean {
  const isHigher = form === "heading" && heading.form === "heading" && heading.level < level;
  if (isHigher) return !/^\W*(?:bug|feat|break|fix|perf)/i.test(heading.words);
  return heading.level <= level && /^(?:older|previous|earlier|prior|licen[cs]e|change ?log)/i.test(heading.words);
}

/** Link definitions, rules and the next entry's anchor are not part of an entry. */
const isTrailing = (line = ""): boolean =>
  /^(?:$|\[[^\]]{1,200}\]: |<a (?:name|id)=|<!--.*-->$|[-*_]{3,}$)/.test(line.trim().slice(0, 300));

/** The entry that runs from its head to before the line `limit`. Its date is settled later, with all the others. */
function entryOf(
  { number, form, level, head }: HeadLine,
  limit: number,
  lines: string[],
  offsets: number[],
): HistoryEntry {
  const endOf = (line: number): number => (offsets[line + 1] ?? 0) - 1;
  const headEnd = number + (isUnderline(lines[number + 1]) ? 1 : 0);
  let last = limit - 1;
  while (last > headEnd && isTrailing(lines[last])) last--;
  const opening = [headEnd + 1, headEnd + 2].find((each) => each <= last && lines[each]?.trim()) ?? -1;
  const below = head.date ? undefined : dateLine(lines[opening]);
  const isUndated = /^\s+date:\s+["']?(?:tb[ad]|unreleased|[?xy]{4})/i.test(lines[opening]?.slice(0, 100) ?? "");
  const isVersionBelow =
    !lines[number]?.includes(head.rawVersion ?? "") && PLANNED_VERSION.test(lines[opening]?.trimEnd() ?? "");
  const lastOfHead = below || isUndated || isVersionBelow ? opening : headEnd;
  return {
    version: head.rawVersion === undefined ? null : normalize(head.rawVersion),
    date: null,
    isUnreleased: head.isUnreleased || isUndated,
    text: lines
      .slice(number, last + 1)
      .map((line) => line.trimEnd())
      .join("\n"),
    start: offsets[number] ?? 0,
    bodyStart: endOf(lastOfHead),
    headLines: lastOfHead - number + 1,
    end: endOf(last),
    style: { form, level, rawVersion: head.rawVersion, date: head.date ?? below },
  };
}

/** Among entries with whole dates, a newest one with only a year or a quarter, as in `2.0.0 / 2027`, is still planned. */
function markPlanned(entries: HistoryEntry[], heads: HeadLine[]): void {
  const dated = entries.findIndex(({ style }) => style.date);
  const latestYear = Number.parseInt(Object.values(entries[dated]?.style.date?.readings ?? {})[0] ?? "");
  for (const [at, entry] of entries.slice(0, Math.max(dated, 0)).entries()) {
    const year = /^(?:(?:Q[1-4]|early|mid|late|spring|summer|autumn|fall|winter) )?(20\d\d)(?:[ -]Q[1-4])?$/i.exec(
      heads[at]?.head.trail ?? "",
    )?.[1];
    if (Number(year) >= latestYear) entry.isUnreleased = true;
  }
}

/** Parses a History or changelog in any of the usual formats. */
export function parseHistory(text: string): History {
  const lines = text.split("\n");
  const offsets = [0];
  for (const line of lines) offsets.push((offsets.at(-1) ?? 0) + line.length + 1);
  const marked = markedLines(lines);
  const heads = chooseHeads(marked, lines);
  const headings = marked.filter(isHeading);

  let passed = 0;
  const entries = heads.map((line, at) => {
    let limit = heads[at + 1]?.number ?? lines.length;
    for (let heading = headings[passed]; heading && heading.number < limit; heading = headings[++passed]) {
      if (heading.number > line.number && closes(heading, line)) limit = heading.number;
    }
    return entryOf(line, limit, lines, offsets);
  });

  markPlanned(entries, heads);
  const released = entries.filter((entry) => !entry.isUnreleased);
  const isOldestFirst = rises(released);
  const newestFirst = isOldestFirst ? released.toReversed() : released;
  const dateOrders = likelyOrders(newestFirst.flatMap((entry) => entry.style.date ?? []));
  for (const entry of released) entry.date = entry.style.date ? settle(entry.style.date, dateOrders) : null;
  return { entries, latest: newestFirst[0], isOldestFirst, dateOrders };
}
