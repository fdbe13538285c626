// Lays an entry's items out as the file does: its bullets, its blank lines, and its line that compares two versions.
import type { HistoryEntry } from "../intuit/history.js";
import type { Group, Item } from "./items.js";
import { BULLET, COUNT, isSubheading, type Precedent } from "./precedent.js";

const HOE_TITLES: [Item["kind"][], one: string, many: string][] = [
  [["breaking"], "major enhancement", "major enhancements"],
  [["feature"], "minor enhancement", "minor enhancements"],
  [["fix"], "bug fix", "bug fixes"],
  [["other", "chore"], "other change", "other changes"],
];

/** A line such as `[Full Changelog](…/compare/v1.0.0...v1.1.0)`. */
export const isCompareLine = (line: string): boolean =>
  /https?:\/\/\S+\/compare\//.test(line) &&
  !BULLET.test(line) &&
  !/^\[[^\]]+\]: /.test(line) &&
  line.replace(/https?:\/\/\S+/g, "").length < 70;

function listOf(items: Item[], bullet: string): string {
  const lines = items.map(({ text }, at) => {
    const own = bullet.replace(/\d+/, String(at + 1));
    return own + text.replace(/\n(?=.)/g, `\n${own.replace(/\S/g, " ")}`);
  });
  return lines.join("\n");
}

/** The line ends before and after the first line that fits, if something stands on that side of it. */
function gapsAround(
  bodies: string[][],
  fits: (line: string, at: number, body: string[]) => boolean,
): { before?: string; after?: string } {
  const body = bodies.find((each) => each.some(fits)) ?? [];
  const at = body.findIndex(fits);
  const gapTo = (lines: string[]): string => "\n".repeat(Math.min(3, [...lines, "end"].findIndex(Boolean) + 1));
  return at < 0 ? {} : { before: gapTo(body.slice(0, at).reverse()), after: gapTo(body.slice(at + 1)) };
}

function asYaml(items: Item[], lines: string[], bullet: string): string {
  const quoted = (text: string): string =>
    /^[A-Za-z][\w ,.()/-]*\s[\w ,.()/-]*$/.test(text) ? text : JSON.stringify(text);
  const key = lines.find((line) => /^\s+changes:$/.test(line)) ?? "  changes:";
  return `\n${key}\n${items.map(({ text }) => bullet + quoted(text)).join("\n")}`;
}

function asCounted(items: Item[], bullet: string, gap: string): string[] {
  return HOE_TITLES.flatMap(([kinds, one, many]) => {
    const own = items.filter(({ kind }) => kinds.includes(kind));
    return own.length === 0
      ? []
      : `${bullet}${own.length} ${own.length === 1 ? one : many}:${gap}${listOf(own, `  ${bullet}`)}`;
  });
}

interface Layout {
  /** The newest entry's. */
  form: HistoryEntry["style"]["form"] | undefined;
  usualBullet: string;
  /** Makes a line about the newest entry's version one about the new version. */
  renew(line: string): string;
}

/** An entry's body, from the line end after its heading. */
export function layOut(
  groups: Group[],
  { bodies, items: past, isCounted }: Precedent,
  { form, usualBullet, renew }: Layout,
): string {
  const items = groups.flatMap((group) => group.items);
  const bullet = past[0]?.bullet ?? (form === "item" ? `  ${usualBullet}` : usualBullet);
  if (form === "yaml") return asYaml(items, bodies.flat(), bullet);
  const isFirst = (_: string, at: number, body: string[]): boolean => body.findIndex(Boolean) === at;
  const opening = gapsAround(bodies, isFirst).before ?? "\n\n";
  if (isCounted)
    return (
      opening + asCounted(items, bullet, gapsAround(bodies, (line) => COUNT.test(line)).after ?? "\n").join("\n\n")
    );

  const inner = gapsAround(bodies, isSubheading).after ?? "\n\n";
  const between =
    gapsAround(bodies, (line, at, body) => isSubheading(line) && body.slice(0, at).some(isSubheading)).before ?? "\n\n";
  const lists = groups
    .map(({ heading, items: own }) => (heading === undefined ? "" : heading + inner) + listOf(own, bullet))
    .join(between);
  const [newest = []] = bodies;
  const compare = newest.find(isCompareLine);
  if (compare === undefined) return opening + lists;
  const { before = "\n\n", after = "\n\n" } = gapsAround([newest], isCompareLine);
  const isAbove = !newest.slice(0, newest.indexOf(compare)).some((line) => BULLET.test(line));
  return isAbove
    ? before + renew(compare) + (newest.at(-1) === compare ? "\n\n" : after) + lists
    : opening + lists + before + renew(compare);
}
