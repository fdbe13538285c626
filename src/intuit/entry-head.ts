import { spellLike } from "./dates.js";
import { isUnderline } from "./history-heads.js";
import type { History } from "./history.js";

const ANY_VERSION = String.raw`\d+\.\d+\.\d+(?:-[\w-]+(?:\.[\w-]+)*)?`;
const COMPARISON = new RegExp(String.raw`${ANY_VERSION}(?=\.{2,3}\S)`);

/** Text about version `was`, made to be about `now`. A link that compares two versions moves on by one. */
export function advance(text: string, was: string, now: string): string {
  const pattern = new RegExp(String.raw`(?<![\d.])${was.replace(/[.+]/g, "\\$&")}(?!\d|\.\d)`, "g");
  const compared = COMPARISON.exec(text);
  const swap = (part: string): string => part.replace(pattern, () => now);
  return compared
    ? swap(text.slice(0, compared.index)) + was + swap(text.slice(compared.index + compared[0].length))
    : swap(text);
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
  return !/\p{L}/u.test(trail.replace(closer, "")) || isInsideBrackets ? line : line.slice(0, end) + kept + closer;
}

/** A new entry's heading, spelt like that of the newest release. */
export function draftHead({ latest, dateOrders }: History, version: string, day: string): string | undefined {
  if (!latest?.style.rawVersion) return undefined;
  const { rawVersion, date } = latest.style;
  const [first = "", ...others] = latest.text.split("\n", latest.headLines);
  // A file that writes 1.2 for 1.2.0 goes on doing so.
  const spelt = rawVersion.split(".").length === 2 ? version.replace(/^(\d+\.\d+)\.0$/, "$1") : version;
  const redate = (line: string): string => (date ? line.replace(date.raw, spellLike(date, dateOrders, day)) : line);
  const line = advance(
    redate(withoutTrail(first.slice(0, 2000), [rawVersion, date?.raw ?? rawVersion])),
    rawVersion,
    spelt,
  );
  const fitted = (other: string): string =>
    isUnderline(other) && other.length === first.length ? other.charAt(0).repeat(line.length) : redate(other);
  return [line, ...others.map(fitted)].join("\n");
}
