// Bundlers put a hash of a chunk's contents in its name. Listed as it is, such a name holds for one build only.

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
  // A word in capitals, as in `SECURITY.md`, is no chunk.
  if (!found || !looksHashed(found[0]) || (found.index === 0 && /^[A-Z_-]+$/.test(found[0]))) return undefined;
  if (/[*?[\]{}()!+@\\]/.test(file)) return undefined;
  return `${file.slice(0, start + found.index)}*${file.slice(start + found.index + found[0].length)}`;
}

/** The lines that list these files: a glob for hashed names, and otherwise the name. */
export function linesFor(files: string[]): string[] {
  // A name that starts like a comment needs a `./` to be read as a path.
  return [...new Set(files.map((file) => globForHashed(file) ?? (/^[#\s]/.test(file) ? `./${file}` : file)))];
}
