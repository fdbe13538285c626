import { findDate, likelyOrders, type Order, settle, type WrittenDate } from "./dates.js";
import { type Form, type Head, headOf, isUnderline, type Marked, markOf } from "./history-heads.js";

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
  dateOrders: Order[];
}

interface Line extends Marked {
  number: number;
  head: Head | undefined;
}
type HeadLine = Line & { head: Head };

const isHeading = ({ form }: Marked): boolean => form === "heading" || form === "setext";

/** The marked lines that are outside code fences, comments and front matter, and are headings or name a version. */
function markedLines(lines: string[]): Line[] {
  const marked: Line[] = [];
  let closer: string | undefined =
    lines[0] === "---" && /^[a-z]+: /.test(lines[1] ?? "") && lines.slice(2, 40).includes("---") ? "---" : undefined;
  const lastFence = lines.findLastIndex((line) => /^(?:```|~~~)/.test(line.trimStart()));
  lines.forEach((line, number) => {
    const text = line.trim();
    if (closer !== undefined) {
      if (closer === "-->" ? text.includes(closer) : number > 0 && text.startsWith(closer)) closer = undefined;
    } else if (text.startsWith("<!--") && !text.includes("-->")) {
      closer = "-->";
    } else if (number < lastFence && /^(?:`{3,}[^`]*$|~~~[a-z])/.test(text.slice(0, 200))) {
      closer = text.slice(0, 3);
    } else if (text !== "" && !/^\[[^\]]{1,200}\]: /.test(text)) {
      const mark = markOf(line, lines[number + 1]);
      const head = mark && headOf(mark);
      if (mark && (head || isHeading(mark))) marked.push({ ...mark, number, head });
    }
  });
  return marked;
}

/** Whether a line that is no heading reads as an entry's head and not as a sentence that starts with a version. */
function standsAlone({ head, words, form, number }: HeadLine, lines: string[]): boolean {
  const isSetOff = form !== "plain" || !/^[\p{L}\d].*[\p{L},]$/u.test(lines[number - 1]?.slice(-200).trimEnd() ?? "");
  if (head.lead !== "")
    return form !== "item" && head.lead.split(" ").length <= 2 && head.date !== undefined && head.trail === "";
  const hasSeparator = /\d(?:[:(]| [-–—:(/]|$)/.test(words.slice(0, 60));
  return (
    (head.trail === "" && (isSetOff || !words.endsWith("."))) ||
    (isSetOff && (head.date !== undefined || head.isUnreleased || hasSeparator))
  );
}

/** Of the lines that name a version, those that open entries. */
function chooseHeads(marked: Line[], lines: string[]): HeadLine[] {
  const named = marked
    .filter((line): line is HeadLine => line.head !== undefined)
    .filter((line) => isHeading(line) || standsAlone(line, lines));
  const leads = new Map<string, number>();
  for (const { head } of named) leads.set(head.lead, (leads.get(head.lead) ?? 0) + 1);
  const hasPlain = named.some(({ head }) => head.lead === "" && head.rawVersion);
  // "tidy 1.2.0" opens an entry; "Upgrading to 1.2.0" does not.
  const likely = named.filter(({ head: { lead, date } }) => {
    if (lead === "") return true;
    if (
      lead.split(" ").length > 3 ||
      /\b(?:to|from|since|before|prior|with|and|than|for)$|^(?:upgrad|migrat)/i.test(lead)
    )
      return false;
    return date !== undefined || !hasPlain || (leads.get(lead) ?? 0) > (leads.get("") ?? 0);
  });
  const versioned = likely.filter(({ head }) => head.rawVersion);
  const first = versioned.find(({ form }) => form !== "item") ?? versioned[0] ?? likely[0];
  const isList =
    versioned[0]?.form === "item" &&
    versioned.filter(({ form }) => form === "item").length > versioned.length / 2 &&
    versioned[0].head.date !== undefined;
  const model = isList ? versioned[0] : first;

  const heads: HeadLine[] = [];
  for (const line of likely) {
    const { form, level, head } = line;
    const previous = heads.at(-1);
    const fits =
      form === model?.form
        ? form !== "item" || level === model.level
        : isHeading(line) ||
          (form !== "item" && head.trail === "" && (head.date !== undefined || (head.isUnreleased && !previous)));
    const isDeeper = previous !== undefined && isHeading(line) && isHeading(previous) && level > previous.level;
    // "### 2.0 migration" and "### Next" are parts of the entry above them.
    if (!fits || (isDeeper && !head.date && (head.trail !== "" || !head.rawVersion))) continue;
    // "## 2.1" directly above "### 2.1.3" only groups entries.
    const isGroup =
      isDeeper &&
      head.rawVersion?.startsWith(`${previous.head.rawVersion}.`) &&
      lines.slice(previous.number + 1, line.number).every((each) => each.trim() === "");
    heads.splice(isGroup ? -1 : heads.length, 1, line);
  }
  return heads;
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

/** Parses a History or changelog in any of the usual formats. */
export function parseHistory(text: string): History {
  const lines = text.split("\n");
  const offsets = [0];
  for (const line of lines) offsets.push((offsets.at(-1) ?? 0) + line.length + 1);
  const endOf = (number: number): number => (offsets[number] ?? 0) + (lines[number]?.length ?? 0);
  const marked = markedLines(lines);
  const heads = chooseHeads(marked, lines);
  const headings = marked.filter(isHeading);

  let passed = 0;
  const entries = heads.map(({ number, form, level, head }, at): HistoryEntry => {
    let limit = heads[at + 1]?.number ?? lines.length;
    for (let heading = headings[passed]; heading && heading.number < limit; heading = headings[++passed]) {
      const closes =
        (form === "heading" &&
          heading.level < level &&
          heading.form === "heading" &&
          !/^(?:\W*)(?:bug|feat|break|fix|perf)/i.test(heading.words)) ||
        (heading.level <= level && /^(?:older|previous|earlier|prior|licen[cs]e|change ?log)/i.test(heading.words));
      if (heading.number > number && closes) limit = heading.number;
    }
    // Link definitions, rules and the next entry's anchor are not part of this one.
    let last = limit - 1;
    const headEnd = number + (isUnderline(lines[number + 1]) ? 1 : 0);
    while (
      last > headEnd &&
      /^(?:$|\[[^\]]{1,200}\]: |<a (?:name|id)=|<!--.*-->$|[-*_]{3,}$)/.test(lines[last]?.trim().slice(0, 300) ?? "")
    )
      last--;
    const opening = [1, 2].map((step) => headEnd + step).find((each) => each <= last && lines[each]?.trim());
    const below = head.date || opening === undefined ? undefined : dateLine(lines[opening]);
    const isUndated =
      opening !== undefined &&
      /^\s+date:\s+["']?(?:tb[ad]|unreleased|[?xy]{4})/i.test(lines[opening]?.slice(0, 100) ?? "");
    const lastOfHead = (below || isUndated) && opening !== undefined ? opening : headEnd;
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
  });

  const released = entries.filter((entry) => !entry.isUnreleased);
  const isOldestFirst = rises(released);
  const newestFirst = isOldestFirst ? released.toReversed() : released;
  const dateOrders = likelyOrders(newestFirst.flatMap((entry) => entry.style.date ?? []));
  for (const entry of released) entry.date = entry.style.date ? settle(entry.style.date, dateOrders) : null;
  return { entries, latest: newestFirst[0], isOldestFirst, dateOrders };
}
