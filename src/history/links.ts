// A History's links. They are built from the repository's address and the real tags; an old link only shows the form.
import type { Background } from "./background.js";

/** What a new entry's links lead to. */
export interface EntryLinks {
  /** The repository's web address. GitLab's ends in `/-`. */
  base: string | undefined;
  /** The host is GitHub or GitLab, so its paths are known though the file has no link to go by. */
  isKnownHost: boolean;
  tag: string;
  /** The tag or commit before. A first release has none. */
  since: string | undefined;
}

const ADDRESS = /https?:\/\/[^\s()<>"'\]]{1,2000}/g;
const PAGE =
  /^(https?:\/\/[^/]+(?:\/[^/]+)*?)\/(compare|commits?|issues|pull|merge_requests|releases\/tag|tree|tags)\/(.+)/;
const SHORTHANDS: Record<string, string> = { github: "github.com", gitlab: "gitlab.com", bitbucket: "bitbucket.org" };

/** An address of a repository's page, in its parts. */
export function readPage(url: string): { base: string; page: string; target: string } | undefined {
  const [, base, page = "", target = ""] = PAGE.exec(url) ?? [];
  return base === undefined ? undefined : { base, page, target };
}

export const replaceAddresses = (text: string, replace: (url: string) => string): string =>
  text.replace(ADDRESS, replace);

/** The web address for what git or package.json takes, with no credentials. */
function webAddress(written: string): string | undefined {
  const [, shorthand = "github", slug] = /^(?:(github|gitlab|bitbucket):)?([\w-][\w.-]*\/[\w.-]+)$/.exec(written) ?? [];
  const url = slug
    ? `https://${SHORTHANDS[shorthand]}/${slug}`
    : written.replace(/^git\+/, "").replace(/^[\w.-]+@([^:/]+):(?!\/)/, "ssh://$1/");
  if (!URL.canParse(url) || !/^(?:https?|ssh|git):/.test(url)) return undefined;
  const { protocol, origin, hostname, pathname } = new URL(url);
  const path = pathname.replace(/(?:\/-)?\/tree\/.*/, "").replace(/(?:\.git)?\/?$/, "");
  return `${protocol.startsWith("http") ? origin : `https://${hostname}`}${path}`;
}

const identity = (base: string): string => base.toLowerCase().replace(/^https?:\/\/(?:www\.)?|\/-$/g, "");

/** The first addresses in `text` count most, so it should start with the newest entry. `was` is that entry's version. */
export function linksFor(text: string, was: string | undefined, version: string, background: Background): EntryLinks {
  const { repositories = [], tagPrefix } = background;
  const pages = (text.slice(0, 500_000).match(ADDRESS) ?? []).flatMap((url) => readPage(url) ?? []);
  const stated = repositories.flatMap((each) => webAddress(each) ?? []);
  // The file's own spelling of the address is kept, if it is the same repository.
  const spelt = pages.find(({ base }) => stated.some((each) => identity(each) === identity(base)))?.base;
  const [first] = stated;
  const ownPage = pages.find(({ page }) => page === "compare" || page === "commit");
  const isGitLab = first?.startsWith("https://gitlab.com/") ?? false;
  const linked = pages
    .map(({ target }) => target.split(/\.{2,3}/).find((tag) => was && tag.endsWith(was)))
    .find(Boolean);
  const prefix = tagPrefix ?? (was ? linked?.slice(0, -was.length) : undefined) ?? "v";
  return {
    base: spelt ?? (first ? first + (isGitLab ? "/-" : "") : (ownPage ?? pages[0])?.base),
    isKnownHost: isGitLab || (first?.startsWith("https://github.com/") ?? false),
    tag: prefix + version,
    since: tagPrefix === undefined ? was && prefix + was : background.since,
  };
}

/** A tag may hold characters that would end a Markdown link. */
const inPath = (tag: string): string => tag.replace(/[()#%<>"]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);

export function compareLink({ base, tag, since }: EntryLinks, dots = "..."): string {
  return since ? `${base}/compare/${inPath(since)}${dots}${inPath(tag)}` : `${base}/commits/${inPath(tag)}`;
}

/** The link for `#12`, `!12` or `owner/name#12`. */
export function referenceLink({ base = "" }: EntryLinks, id: string): string {
  const [, project, sign, number] = /^(.*)([#!])(\d+)$/.exec(id) ?? [];
  const home = project ? `${new URL(base).origin}/${project}${base.endsWith("/-") ? "/-" : ""}` : base;
  return `[${id}](${home}/${sign === "!" ? "merge_requests" : "issues"}/${number})`;
}

/** A version as it is written in text and in anchors: `1.2.3`, `1-2-3`, `1_2_3` or `123`. */
function swapVersion(text: string, was: string, now: string): string {
  const spellings = [".", "-", "_"].map((joint) => [was, now].map((each) => each.replaceAll(".", joint)));
  const swap = (part: string, [old = "", next = ""]: string[]): string =>
    part.replace(new RegExp(String.raw`(?<!\d|\d[._-])${old.replace(/[.+]/g, "\\$&")}(?!\d|[._-]\d)`, "g"), () => next);
  const joined = [was, now].map((each) => each.replaceAll(".", ""));
  return spellings
    .reduce(swap, text)
    .replace(/(?:\b(?:id|name)=["']|\{#)[^"'}]{0,100}/g, (anchor) => swap(anchor, joined));
}

function rebuild(url: string, was: string, now: string, links: EntryLinks): string {
  const { page, target = "" } = readPage(url) ?? {};
  if (page === "compare" && /\.\./.test(target) && !url.includes("/branches/compare/"))
    return compareLink(links, target.includes("...") ? "..." : "..");
  if (page !== undefined && /tag|tree|commits/.test(page) && target.endsWith(was))
    return `${links.base}/${page}/${inPath(links.tag)}`;
  // Another forge's comparison names two versions. The other one is the version before.
  const before = /\d+\.\d+\.\d+.*/.exec(links.since ?? "")?.[0] ?? was;
  return url.includes(was) && /compare|diff/i.test(url)
    ? url.replace(/\d+\.\d+\.\d+(?:-[a-z]+\.\d+)?/g, (found) => (found === was ? now : before))
    : swapVersion(url, was, now);
}

/** Text about version `was`, made to be about `now`. */
export function advance(text: string, was: string, now: string, links: EntryLinks): string {
  // A comparison may be its link's text too, as in [v1.0.0...v1.1.0].
  const inWords = (words: string): string =>
    swapVersion(words, was, now).replace(
      /[\w@/-]{0,100}\d+\.\d+\.\d+[\w.-]{0,30}?(\.{2,3})(?=[\w@])/,
      (found, dots: string) => (links.since ? links.since + dots : found),
    );
  const parts = text.split(new RegExp(`(${ADDRESS.source})`));
  return parts.map((part, at) => (at % 2 === 1 ? rebuild(part, was, now, links) : inWords(part))).join("");
}
