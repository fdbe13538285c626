// Bundlers put a hash of a chunk's contents in its name. Listed as it is, such a name holds for one build only.
import fs from "node:fs";
import path from "node:path";

/** Eight or more hexadecimal digits, as webpack and Parcel write; or the eight characters of Rollup, Vite and esbuild. */
const CANDIDATE = /(?<=^|[-._])(?:[\da-f]{8,64}|[\w-]{8})(?=(?:\.[a-z]{1,6}){1,3}$)/;

function looksHashed(word: string): boolean {
  if (/^[\da-f]+$/.test(word)) return /\d/.test(word);
  // Words, as in `polyfill`, `useState`, `Base64Url`, `es2015-x` and `HTMLElem`.
  const isWords =
    /^(?:[A-Z]{2,4}(?=[A-Z][a-z]{3}))?(?:(?:[A-Z]?[a-z]{2,}\d*|\d+|[a-z](?![a-zA-Z\d]))(?:[-_]|(?=[A-Z])|$))+$/.test(
      word,
    );
  return !isWords && /[A-Z]/.test(word);
}

/** The glob that covers a hashed file's name in every build, or `undefined` for a name that has no hash. */
export function globForHashed(file: string): string | undefined {
  const start = file.lastIndexOf("/") + 1;
  const found = CANDIDATE.exec(file.slice(start));
  if (!found || !looksHashed(found[0])) return undefined;
  // A whole name such as `SECURITY.md` or `buildURL.js` is more likely a person's.
  if (found.index === 0 && /^[A-Z_-]+$|^[a-z]{2,}[A-Z]/.test(found[0])) return undefined;
  if (/[*?[\]{}()!+@\\]/.test(file)) return undefined;
  return `${file.slice(0, start + found.index)}*${file.slice(start + found.index + found[0].length)}`;
}

/** The files that a glob of `globForHashed` matches now. */
function matchesOf(root: string, glob: string): string[] {
  const [before = "", after = ""] = glob.split("*");
  const folder = before.slice(0, before.lastIndexOf("/") + 1);
  const names = fs.existsSync(path.join(root, folder)) ? fs.readdirSync(path.join(root, folder)) : [];
  return names.map((name) => folder + name).filter((file) => file.startsWith(before) && file.endsWith(after));
}

/** The lines that list `files`. A hashed name becomes a glob, unless that would take in a file which is not to ship. */
export function linesFor(root: string, files: string[], alreadyListed: string[] = []): string[] {
  const shipped = new Set([...files, ...alreadyListed]);
  const globs = new Set(files.map(globForHashed));
  for (const glob of globs) if (!glob || matchesOf(root, glob).some((file) => !shipped.has(file))) globs.delete(glob);
  const lines = files.map((file) => {
    const glob = globForHashed(file);
    // A name that starts like a comment needs a `./` to be read as a path.
    return glob && globs.has(glob) ? glob : /^[#\s]/.test(file) ? `./${file}` : file;
  });
  return [...new Set(lines)];
}
