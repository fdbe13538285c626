// The recent entries' items, each set beside the commit that it tells of. All that is learnt of a file's ways comes from here.
import { type CommitChange, splitPull } from "../intuit/commits.js";
import type { HistoryEntry } from "../intuit/history.js";
import { type Family, familyOf } from "./titles.js";

const MAX_ENTRIES = 40;
const MAX_ITEMS = 600;
const MAX_LINE = 1500;
/** Only this many entries say whether the file has subheadings, and of what family. */
export const RECENT = 6;

export interface PastItem {
  /** With its indentation and the space after it. */
  bullet: string;
  /** Its first line, after the bullet. */
  text: string;
  /** The subheading above it, as written. */
  heading: string | undefined;
  /** How many entries are newer than its own. */
  age: number;
  change: CommitChange | undefined;
}

export interface Precedent {
  /** Each entry's lines after its heading, newest entry first. */
  bodies: string[][];
  items: PastItem[];
  /** The changes of the time that the items cover, and whether each has an item. */
  fates: { change: CommitChange; isListed: boolean; age: number }[];
  /** A tool writes it: its items are its commits. */
  isGenerated: boolean;
  family: Family | undefined;
  /** It has Hoe's own form, where an item such as `2 bug fixes:` heads a list. */
  isCounted: boolean;
}

export const COUNT = /^\s*[*-] \d+ (?:major|minor|bug|unknown|other)/;
export const BULLET = /^\s*(?:[*+-]|\d{1,3}[.)]) +/;

/** A subheading, or a line in bold or with a colon that serves as one. */
export const isSubheading = (line: string): boolean =>
  /^(?:(?:#{1,6}|={1,6}) +\S.*|\*\*[^*]{2,40}\*\*:?|\p{L}[\p{L} /&-]{2,30}:)$/u.test(line);

/** Words as a commit would have them: no links, escapes or capitals. */
function plainWords(text: string): string {
  return text
    .replace(/\]\([^()\s]*\)|[\\[\]]/g, "")
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">")
    .replace(/\s+/g, " ")
    .toLowerCase();
}

/** The value with the most weight, where a newer entry counts for more. */
export function vote<Value>(ballots: [Value, age: number][]): Value | undefined {
  const weights = new Map<Value, number>();
  const counted = new Map<number, number>();
  for (const [, age] of ballots) counted.set(age, (counted.get(age) ?? 0) + 1);
  // Each entry has one vote, however long it is.
  for (const [value, age] of ballots)
    weights.set(value, (weights.get(value) ?? 0) + 0.6 ** age / (counted.get(age) ?? 1));
  return [...weights].reduce<[Value, number] | undefined>(
    (best, each) => (best && best[1] >= each[1] ? best : each),
    undefined,
  )?.[0];
}

/** Gives a way to find an item's commit: by its hash, else its pull request, else its words. */
function finderAmong(earlier: CommitChange[]): (text: string) => CommitChange | undefined {
  const known = earlier.map((change) => {
    const { words, pull } = splitPull(change.subject ?? change.text);
    const footer = plainWords(change.footer?.split("\n", 1)[0] ?? "");
    return { change, pull, footer, words: plainWords(words).replace(/\.$/, ""), short: change.commit?.slice(0, 7) };
  });
  return (text) => {
    const plain = plainWords(text);
    const hashes = new Set(text.match(/\b[\da-f]{7,64}\b/g)?.map((hash) => hash.slice(0, 7)));
    const pulls = new Set(plain.match(/[#!]\d+/g));
    const isTold = ({ words }: { words: string }): boolean => plain.includes(words);
    const byHash = known.filter(({ short = "" }) => hashes.has(short));
    const byPull = known.filter(({ pull = "" }) => pulls.has(pull));
    const found =
      byHash.find(isTold) ??
      byHash[0] ??
      byPull.find(isTold) ??
      known.find(({ footer }) => footer.length >= 10 && plain.includes(footer)) ??
      known.find((each) => each.words.length * 2 >= plain.length && isTold(each)) ??
      byPull[0];
    return found?.change;
  };
}

function itemsIn(body: string[], age: number): Omit<PastItem, "change">[] {
  const items: Omit<PastItem, "change">[] = [];
  let [heading, isFenced]: [string | undefined, boolean] = [undefined, false];
  let margin: number | undefined;
  for (const line of body) {
    const bullet = BULLET.exec(line)?.[0];
    if (/^\s*(?:```|~~~)/.test(line)) isFenced = !isFenced;
    else if (isFenced) continue;
    else if (isSubheading(line)) [heading, margin] = [line, undefined];
    else if (bullet !== undefined && !/contributors|committers|thanks|credits/i.test(heading ?? "")) {
      margin ??= line.search(/\S/);
      if (line.search(/\S/) <= margin) items.push({ bullet, text: line.slice(bullet.length), heading, age });
    }
  }
  return items;
}

/** Whether an item is its commit's subject, word for word. One with a commit's link is taken to be. */
function isCopied({ text, change }: PastItem): boolean {
  const words = change && plainWords(splitPull(change.subject ?? change.text).words).replace(/\.$/, "");
  return /\/commits?\/[\da-f]{7}/.test(text) || (words !== undefined && plainWords(text).includes(words));
}

function fatesOf(earlier: CommitChange[], items: PastItem[]): Precedent["fates"] {
  const ages = new Map(items.flatMap(({ change, age }) => (change ? [[change, age] as const] : [])));
  // Two commits with the same words often share an item.
  const told = new Set([...ages.keys()].map(({ text }) => text));
  const [first, last] = [earlier.findIndex((each) => ages.has(each)), earlier.findLastIndex((each) => ages.has(each))];
  let age = 0;
  return (first < 0 ? [] : earlier.slice(0, last + 1)).map((change) => {
    age = ages.get(change) ?? age;
    return { change, isListed: told.has(change.text), age };
  });
}

/** `models` are the released entries, and `earlier` the changes behind them, both newest first. */
export function readPrecedent(models: HistoryEntry[], earlier: CommitChange[]): Precedent {
  const bodies = models.slice(0, MAX_ENTRIES).map(({ text, headLines }) =>
    text
      .split("\n", 1000)
      .slice(headLines)
      .map((line) => line.slice(0, MAX_LINE)),
  );
  const find = finderAmong(earlier);
  const all = bodies
    .flatMap(itemsIn)
    .slice(0, MAX_ITEMS)
    .map((item) => ({ ...item, change: find(item.text) }));
  const families = bodies.map((body) =>
    familyOf(body.filter((line) => !BULLET.test(line) && (isSubheading(line) || line.includes("/compare/")))),
  );
  const ages = [...new Set(all.map(({ age }) => age))];
  const byTool = ages.filter((age) => vote(all.filter((item) => item.age === age).map((item) => [isCopied(item), 0])));
  // Now and then a maintainer writes an entry by hand among a tool's.
  const isGenerated =
    byTool[0] !== undefined && (byTool[0] === ages[0] || (byTool[0] === ages[1] && byTool[1] === ages[2]));
  const family = (isGenerated ? byTool : ages)
    .slice(0, RECENT)
    .map((age) => families[age])
    .find(Boolean);
  // What was written by hand, or by another tool before, is no guide to the present one.
  const items = all.filter(({ age }) => !isGenerated || (byTool.includes(age) && (families[age] ?? family) === family));
  return {
    bodies,
    items,
    fates: fatesOf(earlier, all).filter(({ age }) => items.some((item) => item.age === age)),
    isGenerated,
    family,
    isCounted: bodies
      .slice(0, 10)
      .flat()
      .some((line) => COUNT.test(line)),
  };
}
