import { type Head, headAbove, headOf, type Marked, markOf } from "./history-heads.js";

export interface Line extends Marked {
  number: number;
  head: Head | undefined;
}
export type HeadLine = Line & { head: Head };

export const isHeading = ({ form }: Marked): boolean => form === "heading" || form === "setext";

/** The marked lines that are outside code fences, comments and front matter, and are headings or name a version. */
export function markedLines(lines: string[]): Line[] {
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
      const head =
        mark && (headOf(mark) ?? (isHeading(mark) ? headAbove(mark, lines.slice(number + 1, number + 3)) : undefined));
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

/** "tidy 1.2.0" opens an entry; "Upgrading to 1.2.0" does not. */
function withLikelyLeads(named: HeadLine[]): HeadLine[] {
  const leads = new Map<string, number>();
  for (const { head } of named) leads.set(head.lead, (leads.get(head.lead) ?? 0) + 1);
  const hasPlain = named.some(({ head }) => head.lead === "" && head.rawVersion);
  const isPhrase = (lead: string): boolean =>
    lead.split(" ").length > 3 || /\b(?:to|from|since|before|prior|with|and|than|for)$|^(?:upgrad|migrat)/i.test(lead);
  const isUsual = (lead: string): boolean => !hasPlain || (leads.get(lead) ?? 0) > (leads.get("") ?? 0);
  return named.filter(
    ({ head: { lead, date } }) => lead === "" || (!isPhrase(lead) && (date !== undefined || isUsual(lead))),
  );
}

/** The line that shows how this file marks its entries. */
function modelOf(likely: HeadLine[]): HeadLine | undefined {
  const versioned = likely.filter(({ head }) => head.rawVersion);
  const [first = likely[0]] = versioned;
  const items = versioned.filter(({ form }) => form === "item");
  const isList = first?.form === "item" && first.head.date !== undefined && items.length > versioned.length / 2;
  return isList ? first : (versioned.find(({ form }) => form !== "item") ?? first);
}

/** A file may change its style over the years, but a line in another style has to be unmistakable. */
function fits(line: HeadLine, model: HeadLine | undefined, isFirst: boolean): boolean {
  const { form, level, head } = line;
  if (form === model?.form) return form !== "item" || level === model.level;
  return (
    isHeading(line) ||
    (form !== "item" && head.trail === "" && (head.date !== undefined || (head.isUnreleased && isFirst)))
  );
}

/** Of the lines that name a version, those that open entries. */
export function chooseHeads(marked: Line[], lines: string[]): HeadLine[] {
  const named = marked.filter((line): line is HeadLine => line.head !== undefined);
  const likely = withLikelyLeads(named.filter((line) => isHeading(line) || standsAlone(line, lines)));
  const model = modelOf(likely);
  const heads: HeadLine[] = [];
  for (const line of likely) {
    const { level, head } = line;
    const previous = heads.at(-1);
    const isDeeper = previous !== undefined && isHeading(line) && isHeading(previous) && level > previous.level;
    // "### 2.0 migration" and "### Next" are parts of the entry above them.
    if (!fits(line, model, !previous) || (isDeeper && !head.date && (head.trail !== "" || !head.rawVersion))) continue;
    // "## 2.1" directly above "### 2.1.3" only groups entries.
    const isGroup =
      isDeeper &&
      head.rawVersion?.startsWith(`${previous.head.rawVersion}.`) &&
      lines.slice(previous.number + 1, line.number).every((each) => each.trim() === "");
    if (isGroup) heads.pop();
    heads.push(line);
  }
  return heads;
}
