/** A stretch of HTML as a reader sees it. */
export interface VisibleText {
  plain: string;
  /** The part of `plain` that is outside links. */
  unlinked: string;
}

export type Piece = { tag: string; closes: boolean; raw: string } | { text: string };

const TAG = /<(\/?)([a-z][a-z\d-]{0,30})(?:[\s/][^<>]*)?>/gi;

export function withoutComments(html: string): string {
  const [first = "", ...rest] = html.split("<!--");
  return first + rest.map((part) => (part.includes("-->") ? part.slice(part.indexOf("-->") + 3) : "")).join("");
}

/** Splits HTML into tags and the text between them. */
export function piecesOf(html: string): Piece[] {
  const source = withoutComments(html);
  const pieces: Piece[] = [];
  let at = 0;
  for (const { 0: raw, 1: slash, 2: tag = "", index } of source.matchAll(TAG)) {
    pieces.push({ text: source.slice(at, index) }, { tag: tag.toLowerCase(), closes: slash === "/", raw });
    at = index + raw.length;
  }
  return [...pieces, { text: source.slice(at) }];
}

/** Images are not seen, nor are emoji written as `:name:`. `unescape` resolves entities. */
export function visibleTextOf(pieces: Piece[], unescape: (text: string) => string): VisibleText {
  let [plain, unlinked, inLink] = ["", "", false];
  for (const piece of pieces) {
    const text = "text" in piece ? unescape(piece.text.replaceAll("\\", "\\\\")) : piece.tag === "br" ? "\n" : "";
    if ("tag" in piece && piece.tag === "a") inLink = !piece.closes && /href/i.test(piece.raw);
    plain += text;
    unlinked += inLink ? " " : text;
  }
  const tidy = (text: string): string =>
    text
      .replace(/(?<!\S):[a-z][a-z\d_+-]{1,40}:(?![^\s.,!])/g, "")
      .split("\n")
      .map((line) => line.replace(/\s+/g, " ").trim())
      .filter(Boolean)
      .join("\n");
  return { plain: tidy(plain), unlinked: tidy(unlinked) };
}
