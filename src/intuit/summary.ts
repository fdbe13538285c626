/** Words whose full stop ends no sentence. */
const ABBREVIATION =
  /(?:^|[\s([])(?:e\.g|i\.e|eg|ie|a\.k\.a|aka|vs|cf|viz|approx|incl|esp|resp|mrs?|ms|dr|prof|st|fig|ver|vol)\.$/i;
/** Words whose full stop ends a sentence only if a capital follows. */
const MAY_GO_ON = /(?:\b(?:etc|inc|ltd|co|corp|al|no|jr|sr)|\.\.|(?:\b\p{L}\.){1,4}\p{L})\.$/iu;
/** An initial in a name, as in "Donald E. Knuth". */
const INITIAL = /(?:^|\b(?:by|of) |\p{Lu}\p{Ll}{1,20} |\p{Lu}\. )\p{Lu}\.$/u;
const OPENS_SENTENCE = /^(?:It|Its|The|This|These|A|An|You|We|Use|No|In|For|If|See|Supports|Works)\b/;
/** A summary is one line; there is no call to look further than this. */
const REACH = 20_000;

function endsSentence(before: string, after: string): boolean {
  if (!before.endsWith(".")) return !/^\p{Ll}/u.test(after);
  if (ABBREVIATION.test(before)) return false;
  if (INITIAL.test(before) || /\b(?:inc|ltd|corp|u\.s|u\.k)\.$/i.test(before)) return OPENS_SENTENCE.test(after);
  return !MAY_GO_ON.test(before) || /^\p{Lu}/u.test(after);
}

function sentencesOf(paragraph: string): string[] {
  const sentences: string[] = [];
  let start = 0;
  let depth = 0;
  for (const { 0: mark, index } of paragraph.matchAll(/[(（]|[)）]|[.!?]["'”’]?(?= |$)|[。！？।][」』”]?/g)) {
    const end = index + mark.length;
    const before = paragraph.slice(Math.max(start, index - 40), index + 1);
    if (mark === "(" || mark === "（") {
      if (/[)）]/.test(paragraph.slice(end, end + 300))) depth++;
    } else if (mark === ")" || mark === "）") {
      depth = Math.max(0, depth - 1);
    } else if (depth === 0 && (!/^[.!?]/.test(mark) || endsSentence(before, paragraph.slice(end + 1, end + 20)))) {
      sentences.push(paragraph.slice(start, end));
      start = end;
    }
  }
  return start < paragraph.length ? [...sentences, paragraph.slice(start)] : sentences;
}

/** The first `count` sentences of plain text, on one line. A paragraph's end is a sentence's end. */
export function summarize(plain: string, count: number): string {
  const paragraphs = plain.slice(0, REACH).split(/\n[ \t]*\n/);
  return paragraphs
    .map((paragraph) => paragraph.replace(/\s+/g, " ").trim())
    .filter(Boolean)
    .flatMap((paragraph) => sentencesOf(` ${paragraph}`))
    .slice(0, count)
    .join("")
    .trim();
}
