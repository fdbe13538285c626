import path from "node:path";
import { statOf } from "../host/files.js";
import { lineAt, readText } from "../host/text.js";
import { findVersionConstant } from "../intuit/version.js";
import { library } from "../library.js";
import type { VersionConstant } from "./readings.js";
import type { Spec } from "./types.js";

/** Larger files are bundles, whose constants are other people's. */
const MAX_SOURCE_BYTES = 256 * 1024;
const NOT_OURS =
  /(?:^|\/)(?:vendor|third[-_]party|node_modules|tests?|__tests__|fixtures|examples?)\/|\.(?:test|spec|min|d|config)\./;

/** The constants in the first of `src`, `source`, `lib`, `bin` and the shipped top folder to have any; the others hold copies. */
export function findVersionConstants(s: Spec): VersionConstant[] {
  const search = (files: string[]): VersionConstant[] =>
    files.flatMap((file) => {
      const text = readText(path.resolve(s.root, file)) ?? "";
      const found = findVersionConstant(text);
      return found ? [{ file, line: lineAt(text, found.offset), ...found }] : [];
    });
  if (s.versionFile === false) return [];
  if (typeof s.versionFile === "string") return search([s.versionFile]);

  const under = (folder: string): string[] =>
    statOf(path.join(s.root, folder))
      ? library("fast-glob").sync(`${folder}/**`, {
          cwd: s.root,
          ignore: ["**/node_modules"],
          followSymbolicLinks: false,
        })
      : [];
  const isSource = (file: string): boolean =>
    /(?:\.[cm]?[jt]sx?|^bin\/[^.]+)$/.test(file) &&
    !NOT_OURS.test(file) &&
    (statOf(path.join(s.root, file))?.size ?? 0) <= MAX_SOURCE_BYTES;
  for (const folder of ["src", "source", "lib", "bin", ""]) {
    const files = folder
      ? under(folder)
      : s.files.filter((file) => !file.includes("/") && !file.startsWith("Hoefile."));
    const found = search(files.filter(isSource).sort());
    if (found.length > 0) return found;
  }
  return [];
}
