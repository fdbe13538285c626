import fs from "node:fs";
import path from "node:path";
import { stampOf } from "../host/files.js";
import { remember } from "../memo.js";
import { insideOf } from "./shortcuts.js";
import type { Repository } from "./types.js";

/** git on macOS stores names composed, however the disk spells them. */
const spelled = (file: string): string => file.replaceAll(path.sep, "/").normalize();

/**
 * Gives a function that tells whether git tracks a file, by its path from the project's root. The members of a workspace
 * share one listing, for as long as the index stays as it is.
 */
export async function readTracked(git: Repository): Promise<(file: string) => boolean> {
  const { layout, root, memo } = insideOf(git);
  const index = path.join(layout.ownFolder ?? layout.top, "index");
  const list = async (): Promise<Set<string>> =>
    new Set((await git.run(["ls-files", "-z", "--full-name"], { cwd: layout.top })).split("\0").map(spelled));
  const tracked = await remember(memo, `files in ${index} ${stampOf(index)}`, list);
  const folder = path.relative(layout.top, fs.realpathSync.native(root));
  return (file) => tracked.has(spelled(path.join(folder, file)));
}
