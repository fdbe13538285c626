import fs from "node:fs";
import path from "node:path";
import { HoeError } from "../errors.js";
import { statOf } from "../host/files.js";
import { library } from "../library.js";

/** Whether `target` exists and is no older than any source. A source is a file, or failing that a glob. */
export function isFresh(root: string, target: string, sources: string[]): boolean {
  const timeOf = (file: string): number | undefined => statOf(path.resolve(root, file))?.mtimeMs;
  const files = sources.flatMap((source) => {
    const found = timeOf(source) === undefined ? library("fast-glob").sync(source, { cwd: root }) : [source];
    if (found.length > 0 || /[*?]/.test(source)) return found;
    throw new HoeError(
      `${target} needs ${source}, which is neither a file nor a task. Create it, or correct the name.`,
    );
  });
  const made = timeOf(target);
  return made !== undefined && files.every((file) => (timeOf(file) ?? 0) <= made);
}

/** Runs `make`. If it fails after touching the file, the file goes: half made, it would pass for fresh next time. */
export async function makeWhole<T>(file: string, make: () => Promise<T>): Promise<T> {
  const before = statOf(file)?.mtimeMs;
  try {
    return await make();
  } catch (error) {
    const after = statOf(file);
    if (after?.isFile() && after.mtimeMs !== before) fs.rmSync(file);
    throw error;
  }
}
