import { type Block, parseDocument, type Readme, topAsMarkdown } from "./blocks.js";
import { isAppeal, isNotice, isProse, titleOf, wordCount } from "./prose.js";

/** Headings over a banner, which may stand above the title. */
const BANNER =
  /^(?:(?:\w+ )?(?:notes?|notice|warning|sponsors?|backers|announcement)|important|attention|deprecated|unmaintained|archived|(?:\w+ ){0,4}(?:is deprecated|has moved|no longer maintained))$/;
/** Headings over what the project is. */
const ABOUT =
  /^(?:(?:project )?(?:description|overview|summary)|about(?: .*)?|intro(?:duction)?(?: .*)?|abstract|purpose|goals?|what(?: is| s| does| it| this).*|what|name|介绍|简介|簡介|概述|概要|소개|описание|descripción|beschreibung)$/;
/** Headings that may come between the title and the description. */
const PASSING = /^(?:(?:\w+ )?status|badges?|(?:table of )?contents|toc|links|translations|languages|)$/;
/** Headings over something else. */
const OTHER =
  /\b(?:install\w*|usage|use|using|getting started|quick ?start|setup|examples?|api|options|licen[cs]e|contribut\w+|authors?|credits|requirements|dependencies|changelog|tests?|testing|support|documentation|docs|demo|download|security|contents|sponsors?)\b/;

/** Headings that no project is named as. */
const SECTION =
  /^(?:(?:key |main )?features|highlights|why|motivation|install(?:ation)?|usage|getting started|quick ?start|examples?|documentation|(?:table of )?contents)$/;

interface Section {
  /** Missing for what stands above the first heading. */
  heading: Block | undefined;
  title: string;
  body: Block[];
}

function sectionsOf(blocks: Block[]): Section[] {
  const sections: Section[] = [{ heading: undefined, title: "", body: [] }];
  for (const block of blocks) {
    if (block.kind === "heading") sections.push({ heading: block, title: titleOf(block), body: [] });
    else sections.at(-1)?.body.push(block);
  }
  return sections;
}

/** Drops a notice that is fenced by the same marker twice, as in `*** NOTE ***`. */
function withoutFencedNotice(body: Block[]): Block[] {
  const marker = body[0] && isNotice(body[0]) ? body[0].plain.split("\n")[0] : undefined;
  const end = marker ? body.slice(0, 8).findLastIndex((block) => block.plain.split("\n").at(-1) === marker) : -1;
  return end > 0 ? body.slice(end + 1) : body;
}

/** Sponsors have their own taglines. They run from the words of thanks to a rule, or to the end of the HTML. */
function withoutSponsors(body: Block[]): Block[] {
  const start = body
    .slice(0, 10)
    .findIndex((block) => block.kind === "paragraph" && block.source === "" && isAppeal(block));
  const end =
    start < 0 ? -1 : body.findIndex((block, at) => at > start && (block.kind === "rule" || block.source !== ""));
  return end < 0 ? body : [...body.slice(0, start), ...body.slice(end)];
}

/** A whole section as plain text, from its first real words. */
function textOf({ body }: Section): string {
  const blocks = withoutFencedNotice(body).slice(0, 200);
  const prose = blocks.findIndex(isProse);
  const start =
    prose >= 0
      ? prose
      : blocks.findIndex((block) => /\p{L}/u.test(block.unlinked || (block.kind === "code" ? block.plain : "")));
  const shown = start < 0 ? [] : blocks.slice(start).filter((block) => block.plain !== "" && block.kind !== "aside");
  return shown
    .map(({ kind, plain }, at) => {
      if (at === 0) return plain;
      if (kind === "item") return `${shown[at - 1]?.kind === "item" ? "\n" : "\n\n"}- ${plain}`;
      return `\n\n${kind === "code" ? plain.replace(/^(?=.)/gm, "    ") : plain}`;
    })
    .join("");
}

/** What follows the name in a title such as "tidy - Tidies your folders". */
function taglineIn(title: string): string | undefined {
  const split = /(?: (?:-{1,3}|[–—|·•])|[:：]) |[—：]/.exec(title.slice(0, 100));
  const tagline = split ? title.slice(split.index + split[0].length).trim() : "";
  return split && wordCount(title.slice(0, split.index)) <= 4 && wordCount(tagline) >= 3 ? tagline : undefined;
}

function firstProse(body: Block[]): string | undefined {
  // A notice in a quote can run to several paragraphs.
  let inNotice = false;
  return withoutSponsors(withoutFencedNotice(body)).find((block) => {
    inNotice = block.kind === "quote" && (inNotice || isNotice(block));
    return !inNotice && isProse(block);
  })?.plain;
}

/** In plain text the title is just a short first line. */
function withoutBareTitle(body: Block[]): Block[] {
  const [first, ...rest] = body;
  return first && !/[.!。\n]/.test(first.plain.replace(/\.\w/g, "")) && wordCount(first.plain) <= 3 && firstProse(rest)
    ? rest
    : body;
}

const isBanner = ({ title, heading }: Section): boolean =>
  BANNER.test(title) || (heading !== undefined && isNotice(heading) && !PASSING.test(title));

/** A heading that says what the project is, and not what its section is about. */
function taglineOf({ heading, title }: Section): string | undefined {
  const { plain = "", level = 0 } = heading ?? {};
  const least = level > 2 && !OTHER.test(title) ? 3 : 4;
  return wordCount(plain) >= least &&
    !ABOUT.test(title) &&
    !/\?$|^(?:how|why|install|usage|getting|using|table)/i.test(plain)
    ? plain
    : undefined;
}

/** The first words that follow the title, past the likes of a "Status" section. */
function afterTitle(titled: Section, later: Section[]): string | undefined {
  const end = later.findIndex((section) => !PASSING.test(section.title) && !isBanner(section));
  const passed = later.slice(0, end < 0 ? undefined : end).filter((section) => !isBanner(section));
  const next = later[end];
  return (
    taglineIn(titled.heading?.plain ?? "") ??
    [titled, ...passed].map(({ body }) => firstProse(body)).find(Boolean) ??
    (next && taglineOf(next))
  );
}

function findOpening(sections: Section[]): string | undefined {
  const at = sections.findIndex((section) => section.heading && !isBanner(section));
  const titled = sections[at];
  const isTopic = ({ title }: Section): boolean =>
    title !== "" && [OTHER, PASSING, ABOUT].some((topic) => topic.test(title));
  // Where a logo serves as the title, the first heading is a section's, whatever its level.
  const hasWordsAbove = firstProse(sections[0]?.body ?? []) !== undefined;
  const isTitle =
    titled !== undefined &&
    (titled.heading?.level === 1 ? !(hasWordsAbove && SECTION.test(titled.title)) : !isTopic(titled) && !hasWordsAbove);
  const found = isTitle ? afterTitle(titled, sections.slice(at + 1)) : undefined;
  if (found) return found;
  const above = sections.slice(0, isTitle ? 1 : at < 0 ? undefined : at);
  const text = firstProse(withoutBareTitle(above.flatMap((section) => section.body)));
  return (text && /^\S{1,60} -+ /.test(text) && taglineIn(text)) || text;
}

/** "What is Acme?" may be about the vendor, or about a standard. It counts only if it has one of the project's `names`. */
function isAboutOther(title: string, names: string): boolean {
  const subject = /^(?:what is|what s|about) (?:an? |the )?(.+)/.exec(title)?.[1];
  if (subject === undefined || /^(?:it|this|that|project|library|package|module|repo)/.test(subject)) return false;
  const squeezed = (text: string): string => text.toLowerCase().replace(/[^\p{L}\d]/gu, "");
  return !names
    .replace(/^@[^/]*\//, "")
    .split(" ", 3)
    .map(squeezed)
    .some((each) => each !== "" && squeezed(subject).includes(each));
}

/**
 * What a README says the project is, as plain text: the sections with these titles, else the tagline or first real
 * paragraph, else an "About" section, else the front matter's description, else the first words on the subject.
 * `name` is the package's.
 */
export function readDescription(readme: Readme, titles: string[], name = ""): string | undefined {
  if (readme.text.trim() === "") return undefined;
  const { blocks, stated } = parseDocument(topAsMarkdown(readme));
  const sections = sectionsOf(blocks);
  // A "Description" far down, or deep among subheadings, describes one function or option.
  const named = (title: string): Section | undefined =>
    sections.find(
      (section, at) =>
        section.title === titleOf({ plain: title }) &&
        (title !== "description" || at <= 3 || (at <= 8 && (section.heading?.level ?? 0) <= 2)),
    );
  const asked = titles
    .flatMap((title) => named(title) ?? [])
    .map(textOf)
    .filter(Boolean)
    .join("\n\n");
  const firstIn = (wanted: (section: Section) => boolean): string | undefined =>
    sections
      .slice(1, 12)
      .filter(wanted)
      .map((section) => firstProse(section.body))
      .find(Boolean);
  const titleAlone = sections.find((section) => section.heading && !isBanner(section))?.heading?.plain ?? "";
  const isAboutIt = ({ title }: Section): boolean => ABOUT.test(title) && !isAboutOther(title, `${name} ${titleAlone}`);
  return (
    asked ||
    (findOpening(sections) ??
      firstIn(isAboutIt) ??
      stated ??
      (wordCount(titleAlone) >= 3 && !OTHER.test(titleAlone.toLowerCase()) ? titleAlone : undefined) ??
      firstIn(({ title }) => /^(?:synopsis|why|motivation|rationale|features|background)\b/.test(title)))
  );
}
