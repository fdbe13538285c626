import { type Block, parseDocument, type Readme, topAsMarkdown } from "./blocks.js";
import { withoutComments } from "./html.js";
import { titleOf } from "./prose.js";

const ROLES = {
  home: /^(?:home(?: ?page)?|web ?site|site|www|url|project (?:home|page|site))$/i,
  code: /^(?:(?:source )?code|sources?|src|(?:git )?repo(?:sitory)?|git(?:hub|lab)?|scm)$/i,
  bugs: /^(?:bugs?(?: ?tracker| reports?)?|issues?(?: ?tracker)?|tracker|tickets)$/i,
};
const LINK_SECTION = /^(?:(?:\w+ )?links|resources|urls)$/;
/** Words that lead in to an address without naming it. */
const NO_LABEL =
  /^(?:see|note|e\.?g|i\.?e|example|via|from|by|at|also|more|based|inspired|fork|ported|thanks|credits?|author)\b/i;
const LABELLED =
  /^(?:\[([^\]]{1,40})\] +(?=<?http)|([\p{L}*_`][\p{L}\d *_`/.&-]{0,40}?) {0,20}(?:::|[:：]| [-–—] )[*_]{0,2} {0,20})(\S.*)$/u;

/** The address that a value consists of: bare, in `<>`, or as a link. A badge is none. */
function addressIn(value: string, resolve: (label: string) => string | undefined): string | undefined {
  if (/!\[|<img/.test(value)) return undefined;
  const reference = /^\[([^\]]{1,200})\](?:\[([^\]]{0,200})\])?$/.exec(value);
  const found = reference
    ? resolve(reference[2] || reference[1] || "")
    : (/^\[[^\]]{0,300}\]\(<?(\S+?)>?(?: "[^"]*")?\)/.exec(value) ??
        /^<a href="([^"]+)"/.exec(value) ??
        /^<([^\s>]+)>/.exec(value) ??
        /^(\S+?)[.,;]?(?: \([^()]*\))?$/.exec(value))?.[1];
  return found && /^(?:https?|git(?:\+\w+)?|ircs?):\/\/\S|^mailto:/.test(found) ? found : undefined;
}

function urlsIn(
  lines: string[],
  resolve: (label: string) => string | undefined,
  allowsBare: boolean,
): [string, string][] {
  return lines.flatMap((line): [string, string][] => {
    if (line.length > 2000) return [];
    const bare = /^<?https?:\/\/\S+$/.test(line) ? addressIn(line, resolve) : undefined;
    if (bare) return allowsBare ? [["", bare]] : [];
    const [, bracketed, leading, value = ""] = LABELLED.exec(line) ?? [];
    const label = (bracketed ?? leading ?? "").replace(/[*`]|^_+|_+$/g, "").trim();
    const url = label.split(" ").length <= 3 && !NO_LABEL.test(label) ? addressIn(value, resolve) : undefined;
    return url && label ? [[label, url]] : [];
  });
}

/** One label and address a line, without bullets. An address may stand on the line after its `::`. */
const linesOf = (source: string): string[] =>
  source
    .replace(/::\n/g, ":: ")
    .split("\n")
    .map((line) => line.trim().replace(/^(?:[*+-]|\d\.) +| ?(?:<br ?\/?>|\\)$/g, ""));

/** Text that surely holds all that lies under the title: up to the third heading, unless there is a Links section. */
function zoneOf(markdown: string): string {
  if (/^.{0,30}\b(?:links|resources|urls)\W{0,10}$/im.test(markdown)) return markdown;
  const parts = withoutComments(markdown)
    .split(/^ {0,3}(?:```|~~~).*$/m)
    .filter((_, at) => at % 2 === 0);
  return parts
    .join("\n")
    .split(/^#{1,6} /m, 3)
    .join("\n");
}

/** The labelled addresses under the title or in a "Links" section, each under its own label. A bare one is `home`. */
export function readUrls(readme: Readme): Record<string, string> {
  const markdown = topAsMarkdown(readme);
  // Packing asks for the urls every time, and most READMEs have none: spare those the parser.
  const zone = zoneOf(markdown);
  if (urlsIn(linesOf(zone), () => "http://any", true).length === 0 && !/^\| ?\w.{0,40}\| ?\S{0,100}http/m.test(zone))
    return {};
  const { blocks, resolve } = parseDocument(markdown);
  const found: [string, string][] = [];
  let headings = 0;
  let inLinks = false;
  let lead: Block | undefined;
  blocks.forEach((block, at) => {
    if (block.kind === "heading") {
      inLinks = LINK_SECTION.test(titleOf(block));
      headings += headings === 0 && /^(?:description|install|usage)/.test(titleOf(block)) ? 2 : 1;
    } else if (headings <= 1 || inLinks) {
      // Addresses that a sentence leads in to, as in "See also:", are other projects'.
      const allowsBare =
        !inLinks && !lead?.source.endsWith(":") && (block.kind === "item" || !/\s\w+\s/.test(block.source));
      const cell = blocks[at - 1]?.kind === "aside" && block.kind === "aside" ? `${blocks[at - 1]?.source} :: ` : "";
      // Under a title, an indented list of addresses is taken for code.
      const source = block.kind === "code" && !block.source.includes(" :: ") ? "" : cell + block.source;
      found.push(...urlsIn(linesOf(source), resolve, allowsBare && block.kind !== "aside"));
    }
    if (block.kind !== "item") lead = block;
  });
  const urls = new Map<string, string>();
  for (const [label, url] of found) if (label && !urls.has(label)) urls.set(label, url);
  const bare = found.find(([label]) => label === "")?.[1];
  const labelled = Object.fromEntries(urls);
  return bare && !byRole(labelled).home ? { home: bare, ...labelled } : labelled;
}

/** The same urls, with the likes of `Homepage`, `Source` and `Issues` under `home`, `code` and `bugs`. */
export function byRole(urls: Record<string, string>): Record<string, string> {
  const renamed = { ...urls };
  for (const [role, spellings] of Object.entries(ROLES)) {
    const label = role in urls ? undefined : Object.keys(urls).find((each) => spellings.test(each));
    if (label === undefined) continue;
    renamed[role] = urls[label] ?? "";
    delete renamed[label];
  }
  return renamed;
}
