import type { Block } from "./blocks.js";

/** How warnings, news and appeals begin. */
const NOTICE_OPENING = new RegExp(
  String.raw`^[^\p{L}\d]{0,12}(?:` +
    [
      String.raw`(?:note|notice|nb|warning|important|caution|attention|tip|update|news|new|status|psa|disclaimer|heads[ -]up|breaking(?: changes?)?|retired|discontinued|deprecated|deprecation(?: notice| warning)?)(?:\s{0,3}[:!\]*—–]|\s{0,3}\n|\. | - |$)`,
      String.raw`note that|please |looking for|if you(?:'re| are)? (?:like|love|enjoy|find|looking|upgrading|migrating)|you(?:'re| are) (?:viewing|reading|looking)`,
      String.raw`(?:sponsored|supported|maintained|developed|created|made|built|brought to you|written) (?:by|with (?:❤|love))|by (?:the |@)|(?:\S{1,20} ){0,3}(?:photo|logo|image|artwork) by|install(?:ation)?:|(?:special )?thanks|copyright|licensed under|\(c\) \d`,
      String.raw`read (?:this|it) in|translations?:|languages?:|table of contents|follow (?:me|us|@)|join (?:us|our|the)|check out|see (?:the |our |also|https?:)`,
      String.raw`(?:full |the |api |for )?(?:documentation|docs)(?: is| are| can be|:| at|, see)|for (?:more|full|details|the latest)|visit |v?(?:ersion )?\d[\d.x]{0,9} (?:is|has|was)\b`,
      String.raw`(?:this|the) (?:\S{1,30} ){1,3}(?:is|has been|has|was) (?:now |being )?(?:deprecated|no longer|unmaintained|archived|moved|renamed|auto-?generated|in maintenance|a work in progress)`,
      String.raw`(?:(?:this|the) )?(?:readme|document(?:ation)?|page|file) (?:is|can be) (?:also )?(?:available|read|translated)|(?:also )?available in \w+(?:,| and| languages|\.|:)`,
      String.raw`we(?:'ve| have)? (?:closed|archived|moved|retired|deprecated|stopped) |(?:development|the code) (?:has moved|continues)`,
      String.raw`this is the (?:\S{1,30} ){0,2}(?:branch|readme|documentation)|(?:npm|yarn|pnpm) (?:i|install|add)\b|\$ `,
    ].join("|") +
    ")",
  "iu",
);
const APPEAL =
  /\b(?:become a (?:sponsor|backer|patron)|(?:our|gold|to|my) sponsors?|sponsoring|donat(?:e|ion|ing)|buy me a|stand with|we(?:'re| are) hiring|star (?:us|this|it) on|is supported by)\b/i;
const CJK = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/gu;

/** Roughly, the words in a text. Scripts without spaces count a word for every two characters. */
export function wordCount(text: string): number {
  const sample = text.slice(0, 2000).replace(/https?:\/\/\S+/g, " ");
  const spaced = sample
    .replace(CJK, " ")
    .split(/\s+/)
    .filter((word) => /\p{L}/u.test(word));
  return spaced.length + (sample.match(CJK)?.length ?? 0) / 2;
}

export const isAppeal = ({ plain }: Block): boolean => APPEAL.test(plain.slice(0, 300));

export function isNotice({ plain }: Block): boolean {
  const opening = plain.slice(0, 300);
  return NOTICE_OPENING.test(opening) || APPEAL.test(opening) || /^[⚠❗🚨📢📣🚧]/u.test(opening);
}

function isMenu(unlinked: string, words: number, hasLinks: boolean): boolean {
  const separators = unlinked.split(/[|•·]|\s\/\s/).length - 1;
  return separators > 0 && ((hasLinks && wordCount(unlinked) <= 4) || separators * 2 >= words);
}

/** Whether a block is someone's words about the project: no row of links or badges, label, notice or lead-in. */
export function isProse(block: Block): boolean {
  if (block.kind !== "paragraph" && block.kind !== "quote") return false;
  const { plain, unlinked } = block;
  const [words, ownWords] = [wordCount(plain), wordCount(unlinked)];
  const hasLinks = ownWords < words || /https?:\/\//.test(plain);
  const isTestimonial = /^["“]/.test(plain) && /["”]\s[—–-]/.test(plain);
  const isLabel =
    /[:：]$/.test(unlinked.replace(/https?:\/\/\S+/g, "").trim()) && (ownWords <= 5 || /::/.test(unlinked));
  const areLabels =
    hasLinks && plain.split("\n").every((line) => /^[^:]{1,30}::? ?\S*$|^[^:]{1,30}::? https?:\S+$/.test(line));
  return (
    words >= 2 &&
    ownWords >= (hasLinks && words >= 3 && ownWords * 6 >= words ? 1 : 2) &&
    !isMenu(unlinked, words, hasLinks) &&
    !isTestimonial &&
    !isLabel &&
    !areLabels &&
    !isNotice(block)
  );
}

/** A heading in lower case, without its decoration. */
export function titleOf({ plain }: Pick<Block, "plain">): string {
  const words = plain
    .slice(0, 300)
    .toLowerCase()
    .match(/[\p{L}\d]+/gu);
  return words?.join(" ") ?? "";
}
