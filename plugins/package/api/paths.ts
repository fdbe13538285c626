// The specifiers by which users reach a package's files.
import path from "node:path";
import { readText } from "hoe-ts";
import { globForHashed } from "#internal";
import { isCatchAll } from "../check/entry-points.js";
import { inPackage, resolveLegacy, starIn, type Target, targetsOf } from "../targets.js";
import type { Unpacked } from "../unpacked.js";

const STYLESHEET = /\.(?:css|scss|sass|less)$/;
const NOT_FOR_USERS =
  /(?:^|\/)(?:_[^/]*|\.[^/]*|tests?|specs?|coverage|docs?|examples?|demos?|src|internals?|private|chunks?|node_modules)(?:\/|$)|\.(?:test|spec|module)\.|\.map$|\.d\.[cm]?ts$/;

/** A build's chunks and a project's own corners are reachable through a pattern, and are still no promise. */
export const isIncidental = (subpath: string): boolean =>
  NOT_FOR_USERS.test(subpath) || globForHashed(`${subpath.replace(/\.\w+$/, "")}.js`) !== undefined;

const exportsOf = ({ pkg, files }: Unpacked): Target[] =>
  targetsOf(pkg, files).filter(({ field }) => field.startsWith("exports"));

/** The subpaths that a README shows in code, as `lib/a` in `require("tidy/lib/a")`. */
function documentedIn({ pkg, files, folder }: Unpacked): string[] {
  const readme = [...files].find((file) => /^readme(?:\.md)?$/i.test(file));
  const text = (readme && readText(path.join(folder, readme))) ?? "";
  return text
    .split(`${pkg.name}/`)
    .flatMap(
      (part, at, parts) =>
        (at > 0 && /(?:["'~]|node_modules\/)$/.test(parts[at - 1] ?? "") && /^[\w./-]+(?=["'])/.exec(part)?.[0]) || [],
    );
}

/** Tells whether a subpath leads to a shipped file. */
export function finderIn(unpacked: Unpacked): (subpath: string) => boolean {
  if (!unpacked.pkg.exports)
    return (subpath) =>
      resolveLegacy(subpath, unpacked.files) !== undefined || unpacked.files.has(`${subpath}/package.json`);
  const targets = exportsOf(unpacked);
  const plain = new Set(targets.filter(({ files }) => files.length > 0).map(({ key }) => key));
  const patterns = targets.filter(({ key }) => key?.includes("*"));
  return (subpath) =>
    plain.has(`./${subpath}`) ||
    patterns.some(({ key = "", target }) => {
      const star = starIn(key, `./${subpath}`);
      return star !== undefined && unpacked.files.has(inPackage(target.replaceAll("*", () => star)));
    });
}

/** The subpaths that a reasonable user may have come to rely on, besides the main entry point. */
export function publicPaths(unpacked: Unpacked): string[] {
  const { pkg, files } = unpacked;
  const offered = exportsOf(unpacked).flatMap((each) => {
    const { key = ".", target } = each;
    if (!key.includes("*")) return each.files.length > 0 && key !== "." && !key.endsWith("/") ? key.slice(2) : [];
    const subpaths = each.files.map((file) => key.slice(2).replace("*", () => starIn(inPackage(target), file) ?? ""));
    return subpaths.filter((subpath) => !isIncidental(subpath) && (!isCatchAll(each) || STYLESHEET.test(subpath)));
  });
  const styles = pkg.exports ? [] : [...files].filter((file) => STYLESHEET.test(file) && !isIncidental(file));
  return [...new Set([...offered, ...styles, ...documentedIn(unpacked).filter(finderIn(unpacked))])];
}
