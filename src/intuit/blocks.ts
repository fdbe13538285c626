import { library } from "../library.js";
import { type Piece, piecesOf, visibleTextOf, type VisibleText } from "./html.js";
import { isRdoc, rdocToMarkdown } from "./rdoc.js";

export interface Readme {
  text: string;
  /** The file's name, which hints at its markup. */
  file: string;
}

/** A README's smallest part. An `aside` is text in a table or a folded box. */
export interface Block extends VisibleText {
  kind: "heading" | "paragraph" | "quote" | "item" | "code" | "aside" | "rule";
  /** A heading's level. */
  level: number;
  /** As Markdown. Empty for a block that was written in HTML. */
  source: string;
}

export interface Document {
  blocks: Block[];
  /** The front matter's `description`. */
  stated: string | undefined;
  /** The address behind a reference link's label. */
  resolve(label: string): string | undefined;
}

/** What a README is about stands near its top. Reading no further keeps the time small whatever the file holds. */
const HEAD_CHARACTERS = 200_000;
const HEAD_LINES = 3000;
const LINE_CHARACTERS = 20_000;
/** An image by reference, linked or not. It is a badge even when its definition is missing. */
const BADGE = /\[!\[[^\]]{0,200}\]\[[^\]]{0,200}\]\](?:\[[^\]]{0,200}\])?|!\[[^\]]{0,200}\]\[[^\]]{0,200}\](?!\])/g;
const RULE: Block = { kind: "rule", level: 0, source: "", plain: "", unlinked: "" };
const BREAKS =
  /^(?:p|div|center|h[1-6]|blockquote|li|ul|ol|pre|hr|table|tr|td|th|details|summary|style|script|section|header)$/;

/** Plain text marks a heading by capitals or a colon, and indents freely. */
function plainToMarkdown(text: string): string {
  const isHeading =
    /^(?:[A-Z][A-Z /&-]{2,40}:?|(?:Description|About|Overview|Synopsis|Usage|Install(?:ation)?|Licen[cs]e):?)$/;
  let followsHeading = true;
  const convert = (line: string, at: number, lines: string[]): string => {
    const isRule = /^\s*([=~*-])\1\1+$/.test(line);
    if (isHeading.test(line) && !/^[=~*-]{3}/.test(lines[at + 1] ?? "")) {
      followsHeading = true;
      return `## ${line}`;
    }
    const kept = followsHeading ? line.trimStart() : line;
    followsHeading =
      isRule ||
      (followsHeading && (line !== "" || !/\w/.test(lines[at - 1] ?? "") || isHeading.test(lines[at - 1] ?? "")));
    return isRule ? line.trim().replace(/[~*]/g, "=") : kept;
  };
  return text.split("\n").map(convert).join("\n");
}

/** The top of the README as Markdown, with the link definitions from further down. */
export function topAsMarkdown({ text, file }: Readme): string {
  const lines = text.split("\n").map((line) => line.trimEnd());
  const first = Math.max(0, lines.findIndex(Boolean));
  const clip = (line: string): string =>
    line.length <= LINE_CHARACTERS
      ? line
      : line.replace(/[^\s"'()<>]+/g, (run) => run.slice(0, 2000)).slice(0, LINE_CHARACTERS);
  const top = lines
    .slice(first, first + HEAD_LINES)
    .map(clip)
    .join("\n")
    .slice(0, HEAD_CHARACTERS);
  const head = top.replace(/\p{Cc}\[[\d;]{0,20}m|[^\P{Cc}\n\t]/gu, "");
  if (isRdoc(head, file)) return rdocToMarkdown(head);
  if (!/\.(?:md|markdown|mdown|mkd)$/i.test(file) && !/^(?:#{1,6} |```)/m.test(head)) return plainToMarkdown(head);
  const further = lines
    .slice(first + head.split("\n").length)
    .filter((line) => line.length < 2000 && /^\[[^\]]{1,200}\]: /.test(line));
  // Older renderers took "#Title" for a heading.
  return [
    head.replace(/^(#{1,6})(?=[A-Z][a-z]|[a-z][\w.-]{0,60}$)/gm, "$1 "),
    "",
    ...further.slice(0, HEAD_LINES),
  ].join("\n");
}

/** Splits an HTML block at its block-level tags. `open` counts the tags that earlier blocks left open. */
function htmlBlocks(html: string, open: Map<string, number>, look: (pieces: Piece[]) => VisibleText): Block[] {
  const blocks: Block[] = [];
  const within = (...tags: string[]): boolean => tags.some((tag) => (open.get(tag) ?? 0) > 0);
  let run: Piece[] = [];
  let level = 0;
  const flush = (): void => {
    const seen = look(run);
    const kind = within("table", "details", "style", "script", "pre")
      ? "aside"
      : level
        ? "heading"
        : within("li")
          ? "item"
          : "paragraph";
    if (seen.plain !== "" || kind === "heading") blocks.push({ ...seen, kind, level, source: "" });
    run = [];
  };
  for (const piece of piecesOf(html)) {
    if ("text" in piece || !BREAKS.test(piece.tag)) {
      run.push(piece);
      continue;
    }
    flush();
    if (piece.tag === "hr") blocks.push(RULE);
    level = /^h\d$/.test(piece.tag) && !piece.closes ? Number(piece.tag[1]) : 0;
    open.set(piece.tag, Math.max(0, (open.get(piece.tag) ?? 0) + (piece.closes ? -1 : 1)));
    if (piece.closes && /^[uo]l$/.test(piece.tag)) open.delete("li");
  }
  flush();
  return blocks;
}

/** Parses the top of a README, be it Markdown, rdoc or plain text. */
export function parseDocument(markdown: string): Document {
  const frontMatter = /^(---|\+\+\+)\n(?=[\w-]{1,50} ?[:=])(?:.{0,2000}\n){1,60}?\1(?:\n|$)/.exec(markdown)?.[0] ?? "";
  const parser = new (library("markdown-it"))({ html: true, maxNesting: 20 });
  const env: { references?: Record<string, { href: string; title: string }> } = {};
  const tokens: ReturnType<typeof parser.parse> = [];
  parser.block.parse(markdown.slice(frontMatter.length), parser, env, tokens);

  const look = (pieces: Piece[]): VisibleText => visibleTextOf(pieces, parser.utils.unescapeAll);
  const open = new Map<string, number>();
  const blocks = tokens.flatMap((token, at): Block[] => {
    if (token.nesting !== 0) open.set(`md-${token.tag}`, (open.get(`md-${token.tag}`) ?? 0) + token.nesting);
    const source = token.content;
    if (token.type === "html_block") return htmlBlocks(source, open, look);
    if (token.type === "fence" || token.type === "code_block")
      return [{ kind: "code", level: 0, source, plain: source.trimEnd(), unlinked: "" }];
    if (token.type !== "inline") return token.type === "hr" ? [RULE] : [];
    const level = tokens[at - 1]?.type === "heading_open" ? Number(tokens[at - 1]?.tag[1]) : 0;
    const isAside = open.get("md-table") || open.get("table") || open.get("details");
    const kind = isAside
      ? "aside"
      : open.get("md-li")
        ? "item"
        : open.get("md-blockquote")
          ? "quote"
          : level
            ? "heading"
            : "paragraph";
    // Most blocks are never looked at, so inline markup is parsed on demand.
    let seen: VisibleText | undefined;
    const seenNow = (): VisibleText =>
      (seen ??= look(piecesOf(parser.renderInline(source.slice(0, LINE_CHARACTERS).replace(BADGE, ""), env))));
    return [
      {
        kind,
        level,
        source,
        get plain() {
          return seenNow().plain;
        },
        get unlinked() {
          return seenNow().unlinked;
        },
      },
    ];
  });
  return {
    blocks,
    stated: /^description ?[:=] *["']?([^>|\s].*?)["']?$/m.exec(frontMatter)?.[1],
    resolve: (label) => env.references?.[parser.utils.normalizeReference(label)]?.href,
  };
}
