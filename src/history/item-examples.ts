// An old item, taken apart: what stands before and after its commit's words, with a blank such as ⟦pull⟧ for each fact.
import { type CommitChange, splitPull } from "../intuit/commits.js";
import { readPage, replaceAddresses } from "./links.js";
import type { PastItem } from "./precedent.js";

export interface Example {
  age: number;
  heading: string | undefined;
  change: CommitChange;
  hasPull: boolean;
  before: string;
  after: string;
  /** The commit's words as the item has them. */
  words: string;
  /** What marks it as breaking, as in `⚠️ `. */
  mark: string;
  /** The mark stands before the scope, and not after it. */
  isMarkFirst: boolean;
  /** What leads up to the issues that it closes, as in `, closes `; and those issues. */
  closing: string | undefined;
  closed: string[];
}

const LINKED = String.raw`(?:\([^()\s]*\)|\[[^\]]{0,50}\])?`;
const ID = String.raw`(?:[#!]\d+|[\da-f]{7,40})`;
/** One pull request, issue or commit at the end of a line. */
const LAST_LINK = new RegExp(String.raw`[ ,]{1,3}(?:\(?\[\x60?${ID}\x60?\]${LINKED}\)?|\(${ID}\))$`);
const CLOSING = new RegExp(String.raw`,? (?:closes|refs|fixes|resolves):? (?=\[?[\w./-]*#\d)`, "i");
const MARK = /(?:⚠️?|💥|[[(*_]{0,3}breaking(?: changes?)?[\])*_:!]{1,5}) */iu;
/** Only a forge knows whom to thank. */
const CREDIT =
  /,? *(?:\(?(?:by|thanks(?: to)?|from) )?\(?(?:\[@[\w-]+(?:\[bot\])?\]\([^()]*\)|@[\w-]+(?:\[bot\])?)\)?!?/gi;

/** What release-please, changesets, lerna and hoe write where a member's ranges have moved. It is from no commit. */
const MOVED_RANGES =
  /^(?:The following workspace dependencies were updated|Updated dependencies|.{0,12}Version bump only|Needs \S+ \d\S*$)/;

const escaped = (text: string): string =>
  text.replace(/[^\p{L}\d ]/gu, (sign) => `\\u{${sign.codePointAt(0)?.toString(16)}}`);

/** Finds a commit's words in an item, which may have linked or escaped some. */
function patternFor(words: string): RegExp {
  const parts = words.replace(/\.$/, "").split(/([#@][\w-]+|[^\p{L}\d ])/u);
  const source = parts.map((part, at) => {
    if (at % 2 === 0) return part.replace(/ +/g, " +");
    const entity = { "<": "|&lt;", ">": "|&gt;" }[part] ?? "";
    return `(?:\\\\?${escaped(part)}|\\[${escaped(part)}\\]\\([^()\\s]*\\)${entity})`;
  });
  return new RegExp(source.join(""), "iu");
}

/** What an item's commit must have been, for one that git does not have or that was reworded. */
function guessChange(text: string): { change: CommitChange; start: number; end: number } {
  const [opening = "", scope] = /^\*\*([^*:]{1,40})(?::\*\*|\*\*:) /.exec(text) ?? [];
  let end = text.length;
  for (let link; (link = LAST_LINK.exec(text.slice(Math.max(0, end - 300), end)));) end -= link[0].length;
  const links = text.slice(end);
  const pull = /[#!]\d+/.exec(links)?.[0];
  const commit = links.match(/\b[\da-f]{7,40}\b/g)?.sort((one, other) => other.length - one.length)[0];
  const isBreakingMark = MARK.test(opening);
  const change: CommitChange = {
    kind: "other",
    text,
    scope: isBreakingMark ? undefined : scope,
    commit,
    subject: pull ? ` (${pull})` : "",
  };
  return { change, start: opening.length, end };
}

function blanked(text: string, { commit, author, subject = "" }: CommitChange): string {
  const number = splitPull(subject).pull?.slice(1);
  const onSite = replaceAddresses(text.replace(CREDIT, ""), (url) => {
    const { page, target } = readPage(url) ?? {};
    return page === undefined ? url : `⟦site⟧/${page}/${target}`;
  });
  return (author ? onSite.replaceAll(author, "⟦author⟧") : onSite).replace(/\b[\da-f]+\b/g, (found) => {
    if (found.length >= 7 && commit?.startsWith(found)) return `⟦hash${found.length}⟧`;
    return found === number ? "⟦pull⟧" : found;
  });
}

function withTypeAndScope(text: string, { type, scope }: CommitChange): string {
  const blank = (rest: string, word: string | undefined, name: string): string =>
    word
      ? rest.replace(new RegExp(`(?<![\\w⟦/])${escaped(word)}(?![\\w⟧/])`, "iu"), (found) =>
          /^\p{Lu}/u.test(found) && !found.startsWith(word) ? `⟦${name.toUpperCase()}⟧` : `⟦${name}⟧`,
        )
      : rest;
  return blank(blank(text, type, "type"), scope, "scope").replace(/(?<=[⟧)])!(?=:)/, "");
}

/** Whether a part is only a form. One that has a number or words of its own would be stale in another item. */
const isForm = (part: string): boolean =>
  !/\d|\p{L}{3}/u.test(part.replace(/⟦site⟧\/\w+\/|⟦\w+⟧|<\/?\w+|href=|&nbsp;|\bPR\b|\bsamp\b/g, ""));

export function exampleOf({ text: whole, change: known, age, heading }: PastItem): Example[] {
  if (!known && MOVED_RANGES.test(whole)) return [];
  const subject = splitPull(known?.subject ?? known?.text ?? "").words;
  const found = known && subject.length <= 300 ? patternFor(subject).exec(whole) : null;
  const end = found ? found.index + found[0].length : 0;
  const tail = CLOSING.exec(whole.slice(end));
  const cut = tail ? end + tail.index : whole.length;
  const text = whole.slice(0, cut);
  const place = known && found ? { change: known, start: found.index, end } : guessChange(text);
  const { change } = place;
  const opening = text.slice(0, place.start);
  const before = withTypeAndScope(blanked(opening.replace(MARK, ""), change), change);
  const ending = text.slice(place.end);
  const after = blanked(found && subject.endsWith(".") ? ending.replace(/^\./, "") : ending, change);
  if (!isForm(before) || !isForm(after)) return [];
  return [
    {
      age,
      heading,
      change,
      hasPull: splitPull(change.subject ?? "").pull !== undefined,
      before,
      after,
      words: text.slice(place.start, place.end),
      mark: MARK.exec(opening)?.[0] ?? "",
      isMarkFirst: opening.search(MARK) === 0,
      closing: tail?.[0],
      closed:
        whole
          .slice(cut)
          .replace(/\]\([^()]*\)/g, "")
          .match(/(?:[\w.-]+\/[\w.-]+)?#\d+/g) ?? [],
    },
  ];
}
