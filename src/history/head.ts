// A new entry's heading, spelt like those before it.
import { spellLike } from "../intuit/dates.js";
import { isUnderline } from "../intuit/history-heads.js";
import type { History, HistoryEntry } from "../intuit/history.js";
import { advance, type EntryLinks } from "./links.js";

const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
const WEEKDAY = /\b(?:Sun|Mon|Tues?|Wed(?:nes)?|Thu(?:rs)?|Fri|Sat(?:ur)?)(day)?\b/;
const TIME = /(?<![\d:+-])\d\d:\d\d(:\d\d)?(?:\.\d+)?(?= ?(GMT|UTC|Z|[+-]\d\d:?\d\d)?)/;

export interface Moment {
  /** YYYY-MM-DD. */
  day: string;
  /** In milliseconds. */
  now: number | undefined;
}

/** The day and the time, in the zone that a line states. Without the time, that is the day's start. */
function clockFor(line: string, { day, now }: Moment): string {
  const [time, , zone] = TIME.exec(line) ?? [];
  if (time === undefined || now === undefined) return `${day}T00:00:00`;
  const [, sign, hours = "0", minutes = "0"] = /([+-])(\d\d):?(\d\d)/.exec(zone ?? "") ?? [];
  const offset = zone
    ? (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes))
    : -new Date(now).getTimezoneOffset();
  return new Date(now + offset * 60_000).toISOString();
}

function redate(line: string, { style: { date } }: HistoryEntry, { dateOrders }: History, moment: Moment): string {
  if (!date || !line.includes(date.raw)) return line;
  const clock = clockFor(line, moment);
  const weekday = WEEKDAYS[new Date(clock.slice(0, 10)).getUTCDay()] ?? "";
  return line
    .replace(date.raw, spellLike(date, dateOrders, clock.slice(0, 10)))
    .replace(WEEKDAY, (_, isLong?: string) => (isLong ? weekday : weekday.slice(0, 3)))
    .replace(TIME, (_, seconds?: string) => clock.slice(11, seconds ? 19 : 16));
}

function levelOf(version: string): string {
  return /^\d+\.0\.0\b/.test(version) ? "major" : /^\d+\.\d+\.0\b/.test(version) ? "minor" : "patch";
}

/** Many files give a patch a lower heading than a minor, and some give a major a higher one. */
function depthFor(version: string, models: HistoryEntry[]): number | undefined {
  const recent = models.slice(0, 30).filter(({ style }) => style.form === "heading");
  const [latest] = recent;
  const isPatch = (each: string | null): boolean => levelOf(each ?? "") === "patch";
  const like = recent.find((entry) => isPatch(entry.version) === isPatch(version));
  if (!like || !latest) return latest?.style.level;
  const older = recent.slice(recent.indexOf(like) + 1);
  const shiftOf = ({ version: own, style }: HistoryEntry): number =>
    style.level - (older.find((entry) => isPatch(entry.version) === isPatch(own))?.style.level ?? style.level);
  // If the other kind's depth has changed, the file has a new style. `like` has that style only if it has moved as far.
  if (shiftOf(latest) !== 0 && shiftOf(latest) !== shiftOf(like)) return latest.style.level;
  const isInOrder = isPatch(version) ? like.style.level >= latest.style.level : like.style.level <= latest.style.level;
  return isInOrder ? like.style.level : latest.style.level;
}

/** Drops what follows the version and the date, such as a release's nickname, but keeps the markup that closes. */
function withoutTrail(line: string, marks: string[]): string {
  const end = Math.max(...marks.map((mark) => (line.includes(mark) ? line.lastIndexOf(mark) + mark.length : 0)));
  const rest = line.slice(end);
  const kept = /^(?:[\])*_`"':]|\([^()\s]*\/[^()\s]*\)|\[\]|<\/\w+>)*/.exec(rest)?.[0] ?? "";
  const trail = rest.slice(kept.length);
  const closer = /(?:\*\*|__|<\/\w+>| #+| =+)$/.exec(trail)?.[0] ?? "";
  const isInsideBrackets =
    line.slice(0, end + kept.length).split("(").length > line.slice(0, end + kept.length).split(")").length;
  // A link, an anchor, a zone or a weekday is renewed with the rest.
  const words = trail
    .replace(closer, "")
    .replace(/\[[^\]]*\][[(][^\])]*[\])]|<[^<>]*>|\{#[^}]*\}|\b(?:GMT|UTC|Z)\b/g, "")
    .replace(WEEKDAY, "");
  return !/\p{L}/u.test(words) || isInsideBrackets ? line : line.slice(0, end) + kept + closer;
}

/** `models` are the released entries, newest first. */
export function draftHead(
  history: History,
  models: HistoryEntry[],
  version: string,
  moment: Moment,
  links: EntryLinks,
): string | undefined {
  const [latest] = models;
  if (!latest?.style.rawVersion) return undefined;
  const { rawVersion, date, form } = latest.style;
  const [first = "", ...others] = latest.text.split("\n", latest.headLines);
  // A file that writes 1.2 for 1.2.0 goes on doing so.
  const spelt = rawVersion.split(".").length === 2 ? version.replace(/^(\d+\.\d+)\.0$/, "$1") : version;
  const renew = (line: string): string =>
    advance(redate(line, latest, history, moment), rawVersion, spelt, links).replace(
      /(?<=\d \()(?:major|minor|patch)(?=\))/,
      levelOf(version),
    );
  const depth = form === "heading" ? depthFor(version, models) : undefined;
  const marks = [rawVersion, date?.raw ?? rawVersion, TIME.exec(first)?.[0] ?? rawVersion];
  const line = renew(withoutTrail(first.slice(0, 2000), marks)).replace(/^[#=]+/, (found) =>
    found.charAt(0).repeat(depth ?? found.length),
  );
  const fitted = (other: string): string =>
    isUnderline(other) && other.length === first.length ? other.charAt(0).repeat(line.length) : renew(other);
  return [line, ...others.map(fitted)].join("\n");
}
