// Markdown's link definitions, such as `[1.2.0]: https://…`. Each one that a new entry uses has to exist.
import { advance, compareLink, readPage, type EntryLinks } from "./links.js";

const DEFINITION = /^\[([^\]\n]{1,200})\]: +(\S+).*$/gm;
/** `[label]`, `[label][]` or the second part of `[text][label]`. */
const USE = /\[([^[\]\n]{1,200})\](?![(:]|\[[^\]])/g;

interface Versions {
  was: string | undefined;
  now: string;
}

const shapeOf = (label: string): string =>
  label
    .replace(/(?<=\.\d+)-[\w.]+/, "")
    .replace(/\b[\da-f]{7,40}\b/, "HASH")
    .replace(/\d+/g, "0");

/** The address for a label, made like that of a definition with a label of the same shape. */
function addressLike([, model = "", url = ""]: string[], label: string, { now }: Versions, links: EntryLinks): string {
  const modelVersion = /\d+\.\d+(?:\.\d+)?(?:-[\w.]+)?/.exec(model)?.[0];
  if (modelVersion !== undefined) return advance(url, modelVersion, now, links);
  const [old = "", id = ""] = [model, label].map((each) => /[\da-f]{7,40}|\d+/.exec(each)?.[0]);
  const { page } = readPage(url) ?? {};
  return page === undefined ? url.replace(old, id) : `${links.base}/${page}/${id}`;
}

/** Keep a Changelog's `[Unreleased]` compares the newest tag with the branch. */
function advanceUnreleased(text: string, links: EntryLinks): string {
  return text.replace(
    /^(\[unreleased\]: +)\S{1,2000}\/compare\/\S{1,200}?(\.{2,3})([\w/-]+)(?=\s|$)/im,
    (_, label: string, dots: string, tip: string) =>
      label + compareLink({ ...links, since: links.tag, tag: tip }, dots),
  );
}

/** Puts a definition above the one that it is like. Where each entry keeps its own, it goes at the new entry's end. */
function place(
  text: string,
  entry: string,
  line: string,
  neighbour: RegExpExecArray | undefined,
  isBelow: boolean,
): string {
  const insert = (at: number, added: string): string => text.slice(0, at) + added + text.slice(at);
  if (!neighbour) return `${text.trimEnd()}\n\n${line}\n`;
  if (/^(?:#|[*-] )/m.test(text.slice(neighbour.index))) {
    const end = text.indexOf(entry) + entry.length;
    return text.startsWith("\n\n[", end) ? insert(end + 2, `${line}\n`) : insert(end, `\n\n${line}`);
  }
  return isBelow ? insert(neighbour.index + neighbour[0].length, `\n${line}`) : insert(neighbour.index, `${line}\n`);
}

/** `text` is the History with `entry` in it. */
export function defineReferences(
  text: string,
  entry: string,
  versions: Versions,
  links: EntryLinks,
  isOldestFirst: boolean,
): string {
  let revised = advanceUnreleased(text, links);
  for (const [, label = ""] of entry.matchAll(USE)) {
    const isVersion = label.includes(versions.now.replace(/\.0$/, ""));
    if (!isVersion && !/^\x60?(?:(?:PR ?)?[#!]?\d+|[\da-f]{7,40})\x60?$/.test(label)) continue;
    const definitions = [...revised.matchAll(DEFINITION)];
    if (definitions.some(([, defined]) => defined?.toLowerCase() === label.toLowerCase())) continue;
    const alike = definitions.filter(([, defined = ""]) => shapeOf(defined) === shapeOf(label));
    const model = alike.find(([, defined]) => isVersion && versions.was && defined?.includes(versions.was)) ?? alike[0];
    const pending = definitions.find(([, defined]) => defined?.toLowerCase() === "unreleased");
    // A file whose [Unreleased] compares does so for each version, whatever its first release linked to.
    const isCompared =
      isVersion && links.base && (pending?.[0].includes("/compare/") || (!model && entry.includes(`][${label}]`)));
    const url = isCompared ? compareLink(links) : model && addressLike(model, label, versions, links);
    if (url) revised = place(revised, entry, `[${label}]: ${url}`, model ?? pending, isOldestFirst || !model);
  }
  return revised;
}
