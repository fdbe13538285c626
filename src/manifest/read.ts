import path from "node:path";
import { HoeError } from "../errors.js";
import { findAnyCase } from "../host/files.js";
import { readText } from "../host/text.js";
import { library } from "../library.js";
import { Disk, type Found } from "./disk.js";
import { globForHashed } from "./hashed.js";

const MAX_LINES = 200_000;
const MAX_PATH_LENGTH = 4096;

/** A line of Manifest.txt that cannot ship as it stands. */
export interface ManifestProblem {
  /** The line's number, from 1. */
  line: number;
  /** The path or glob on that line. */
  path: string;
  /** True when the line matches nothing on disk. */
  missing: boolean;
  /** What is wrong, where, and what to do. */
  message: string;
}

/** Manifest.txt, checked against the disk. */
export interface Manifest {
  /** The manifest's own absolute path, or `undefined` when the project has none. */
  file: string | undefined;
  /** The files that it names, globs expanded, each once, spelt as on disk with `/`. */
  files: string[];
  problems: ManifestProblem[];
}

/** The path that a line names, or `undefined` for a blank line or a comment. */
export function pathOnLine(line: string): string | undefined {
  const text = line.trim();
  if (text === "" || text.startsWith("#")) return undefined;
  // Such a line is refused later; normalize() would take quadratic time over it.
  if (text.length > MAX_PATH_LENGTH) return text;
  return /\\|\/\/|(?:^|\/)\.\.?(?:\/|$)/.test(text) ? path.posix.normalize(text.replaceAll("\\", "/")) : text;
}

function complaint(listed: string, found: Found | undefined): string {
  switch (found?.kind) {
    case undefined:
      return globForHashed(listed)
        ? `does not exist. Its name has a hash, so list it as ${globForHashed(listed)}; hoe manifest does that.`
        : "does not exist. Build it, remove the line, or run hoe manifest.";
    case "other-case":
      return `differs from the disk only in letter case: the file is ${found.file}. Correct the line.`;
    case "outside":
      return `leads out of the project through the link ${found.file}. Copy the file in, or remove the line.`;
    case "folder":
      return `is a folder. List its files, or write ${listed}/**.`;
    default:
      return "is not a regular file. Remove the line.";
  }
}

/** Why a line is refused before the disk is asked. */
function refusal(listed: string): string | undefined {
  if (listed.length > MAX_PATH_LENGTH) return `is over hoe's limit of ${MAX_PATH_LENGTH} characters for a path.`;
  if (/^(?:\/|[A-Za-z]:\/|\.\.(?:\/|$))/.test(listed)) return "is outside the project. Use a path from its root.";
  return undefined;
}

function expand(glob: string, root: string): string[] {
  if (!/[*?[{]/.test(glob) || glob.includes("\0")) return [];
  // Each star can double a glob's backtracking, and each pair of braces its expansions.
  if (glob.split(/\*+|\{/).length > 8 || /\{[^}]*\.\./.test(glob)) return [];
  const ignore = ["**/node_modules", "**/.git", "pkg/*.{tgz,tar.gz,zip,sig}"];
  const options = { cwd: root, ignore, onlyFiles: false, followSymbolicLinks: false, suppressErrors: true };
  return library("fast-glob").sync(glob, options).sort();
}

/** Reads a project's Manifest.txt afresh, and finds each line's files. `more` are read as further lines. */
export function readManifest(root: string, more: string[] = []): Manifest {
  const file = findAnyCase(root, "Manifest.txt");
  if (!file) return { file, files: [], problems: [] };
  const name = path.basename(file);
  const lines = (readText(file) ?? "").trimEnd().split("\n", MAX_LINES + 1);
  if (lines.length > MAX_LINES) {
    throw new HoeError(
      `${name} is over hoe's limit of ${MAX_LINES} lines. Cover large folders with globs, as in dist/**.`,
    );
  }
  const disk = new Disk(root);
  const byFoldedName = new Map<string, string>();
  const problems: ManifestProblem[] = [];

  [...lines, ...more].forEach((text, index) => {
    const listed = pathOnLine(text)?.replace(/(?<=.)\/$/, "");
    if (listed === undefined) return;
    const report = (what: string, why: string, missing = false): void => {
      const message = `${name}:${index + 1}: ${what.length > 300 ? `${what.slice(0, 300)}…` : what} ${why}`;
      problems.push({ line: index + 1, path: listed, missing, message });
    };
    const take = (named: string, found: Found | undefined): void => {
      if (found?.kind !== "file") return report(named, complaint(named, found), !found);
      const folded = found.file.normalize().toLowerCase();
      const twin = byFoldedName.get(folded) ?? found.file;
      if (twin === found.file) byFoldedName.set(folded, twin);
      else report(named, `and ${twin} differ only in case or accents, so macOS and Windows keep just one. Rename one.`);
    };

    if (disk.hasAbove(listed)) return take(listed, { kind: "file", file: listed });
    const refused = refusal(listed);
    if (refused) return report(listed, refused);
    const found = disk.find(listed);
    const matches = (found ? [] : expand(listed, root))
      .map((match) => ({ match, found: disk.find(match) }))
      .filter((each) => each.found?.kind !== "folder");
    if (matches.length === 0) take(listed, found);
    for (const each of matches) take(each.match, each.found);
  });
  return { file, files: [...byFoldedName.values()], problems };
}
