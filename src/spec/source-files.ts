import path from "node:path";
import { statOf } from "../host/files.js";
import { library } from "../library.js";
import type { Spec } from "./types.js";

const isCode = (file: string): boolean =>
  /\.[cm]?[jt]sx?$|^bin\/[^.]+$/.test(file) &&
  !/\.(?:test|spec|min|d|config)\.|(?:^|\/)(?:__tests__|tests?|vendor)\/|^Hoefile\./.test(file);

/** The code that people wrote, as against what a build made of it. */
export function findSourceFiles(s: Spec): string[] {
  const glob = (patterns: string[]): string[] =>
    library("fast-glob").sync(patterns, { cwd: s.root, ignore: ["**/node_modules"] });
  if (s.sourceGlobs) return glob(s.sourceGlobs).sort();
  const folder = ["src", "source"].find((name) => statOf(path.join(s.root, name))?.isDirectory());
  // Beside a source folder, the rest of what ships is taken to be built from it.
  const files = folder
    ? glob([`${folder}/**`, "bin/**"])
    : [...glob(["lib/**", "bin/**"]), ...s.files.filter((file) => !/^(?:dist|build)\//.test(file))];
  return [...new Set(files)].filter(isCode).sort();
}
