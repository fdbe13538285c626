import { findDate, type WrittenDate } from "./dates.js";

/** How the line that opens an entry is marked. `heading` covers `#`, `=` and `<h2>`. */
export type Form = "heading" | "setext" | "bold" | "plain" | "item" | "yaml";

/** A line that is marked like the start of an entry. */
export interface Marked {
  form: Form;
  /** A heading's level, or an item's indentation. */
  level: number;
  /** Its words, without markup or link targets. */
  words: string;
}

/** What such a line says. */
export interface Head {
  /** As written, such as `1.2`. */
  rawVersion: string | undefined;
  date: WrittenDate | undefined;
  isUnreleased: boolean;
  /** Words before the version that do not plainly mean "version": a project's name, or a sentence's start. */
  lead: string;
  /** Words after the version, other than the date. */
  trail: string;
}

/** A longer line is cut: whatever makes it an entry's head stands at its start. */
const REACH = 600;
const VERSION =
  /(?<![\w.])[vV]?\.?(\d{1,9}(?:\.\d{1,9}){1,3}(?:(?:-|\.?(?=alpha|beta|rc|pre))[a-zA-Z\d]+(?:[.-][a-zA-Z\d]+){0,6})?(?:\+[\w.-]+)?)(?![\w]|\.[\dx*])/;
const UNRELEASED_ALONE =
  /^(?:(?:current|version|changes in) )?(?:un-?released?|not (?:yet )?released(?: yet)?|v?next|head|master|main|trunk|upcoming|pending|(?:in )?(?:dev|development|progress)|tb[ad]|wip|x\.[xy]\.[xz])(?: (?:changes?|release|version|branch|major|minor|patch|unreleased|tb[ad]))*$/i;
const NO_DATE_YET = /(?:\?{4}|y{4}|x{4}|\d{2}[\dx?]{2})[-/.](?:[\dmx?]{2}[-/.])(?:\?\?|dd|xx)|\?{3}/i;
const UNRELEASED_AFTER =
  /^(?:tb[ad]|un-?released|not (?:yet )?released|(?:in|under) (?:development|progress)|upcoming|pending|next|head|wip|dev|unpublished|to be (?:released|announced)|coming soon)(?: yet)?$|\bunreleased\b/i;

function wordsOf(text: string): string {
  return text
    .replace(/\]\([^()]*\)|\]\[[^\]]*\]|\[https?:[^\]]*\]/g, "]")
    .replace(/<\/?[a-z][^<>@]*>|https?:\/\/\S+|(?<!\S):[a-z_]+:|\{#[^}]*\}/g, " ")
    .replace(/[*`[\]{}\\]|(?<!\w)_|_(?!\w)/g, "")
    .trim();
}

export const isUnderline = (line: string | undefined): boolean =>
  /^(?:={2,}|-{3,}|~{3,})$/.test(line?.slice(0, REACH).trim() ?? "");

/** How a line is marked, if it could open an entry or is a heading of any kind. */
export function markOf(whole: string, next: string | undefined): Marked | undefined {
  const line = whole.slice(0, REACH).trimEnd();
  const heading = /^ {0,3}(#{1,6}|={1,6})(?![#=])(?: +|(?=v?\d+\.|\[))(.*)|^<h([1-6])[^<>]*>(.*)/.exec(line);
  if (heading) {
    const words = wordsOf(heading[2] ?? heading[4] ?? "").replace(/ [#=]{1,6}$/, "");
    return { form: "heading", level: heading[1]?.length ?? Number(heading[3]), words };
  }
  const item = /^( {0,3})[*+-] +(.*)/.exec(line);
  if (item) return { form: "item", level: item[1]?.length ?? 0, words: wordsOf(item[2] ?? "") };
  if (isUnderline(next) && /\w/.test(line))
    return { form: "setext", level: next?.trim().startsWith("=") ? 1 : 2, words: wordsOf(line) };
  if (!/^\S/.test(line)) return undefined;
  const isYaml = /^["']?[\w.+-]+["']?:$/.test(line) && /^\s+(?:date|changes):/.test(next?.slice(0, REACH) ?? "");
  return { form: isYaml ? "yaml" : /^(?:\*\*|__)/.test(line) ? "bold" : "plain", level: 0, words: wordsOf(line) };
}

const bare = (text: string): string => (text.match(/[\p{L}\d@][\p{L}\d@./'-]*/gu) ?? []).join(" ");

/** Reads a marked line as an entry's head. Gives nothing unless it names a version or says "unreleased". */
export function headOf({ words }: Marked): Head | undefined {
  if (!/\d\.\d/.test(words) && words.length > 60) return undefined;
  const placeholder = NO_DATE_YET.exec(words)?.[0];
  let date = findDate(words);
  let rest = words.replace(date?.raw ?? placeholder ?? "", " ");
  // A calendar version, such as 2024.10.1, looks like a date.
  if (date && !VERSION.test(rest) && /^\d{4}\./.test(date.raw)) {
    const version = date.raw;
    date = findDate(rest);
    rest = `${version} ${rest.replace(date?.raw ?? "", " ")}`;
  }
  const match = VERSION.exec(rest);
  const before = bare(rest.slice(0, match?.index));
  if (!match) {
    return UNRELEASED_ALONE.test(before)
      ? { rawVersion: undefined, date, isUnreleased: true, lead: "", trail: "" }
      : undefined;
  }
  const trail = bare(rest.slice(match.index + match[0].length)).replace(/^(?:released(?: on)?|on)$/i, "");
  const isAnnounced = UNRELEASED_ALONE.test(before);
  const isPlainLead =
    isAnnounced ||
    /^(?:(?:changes (?:in|for) |new in |release notes for )?(?:version|release|ver\.?|v)?|\S+@|版本)$/i.test(before);
  return {
    rawVersion: match[1],
    date,
    isUnreleased:
      isAnnounced ||
      UNRELEASED_AFTER.test(trail) ||
      (placeholder !== undefined && !date) ||
      (match[1] ?? "").endsWith("-SNAPSHOT"),
    lead: isPlainLead ? "" : before,
    trail,
  };
}

/** release-plan names the version below a heading that has only the date, as in `* tidy 1.2.0 (minor)`. */
export const PLANNED_VERSION = /^(?:[*-] )?\S{1,214} (\d+\.\d+\.\d+\S{0,50}) \((?:major|minor|patch)\)$/;

export function headAbove({ words }: Marked, below: string[]): Head | undefined {
  const date = words.length < 60 ? findDate(words) : undefined;
  const rawVersion = date && PLANNED_VERSION.exec(below.find((line) => line.trim())?.trimEnd() ?? "")?.[1];
  return rawVersion ? { rawVersion, date, isUnreleased: false, lead: "", trail: "" } : undefined;
}
