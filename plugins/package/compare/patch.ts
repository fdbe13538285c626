import fs from "node:fs";
import path from "node:path";
import type { Unpacked } from "../unpacked.js";
import type { FileChanges } from "./changes.js";

const MAX_PATCH_BYTES = 2 ** 21;

/** The changed lines, as a unified diff. */
export async function patchOf(before: Unpacked, after: Unpacked, changes: FileChanges): Promise<string> {
  const { createTwoFilesPatch, FILE_HEADERS_ONLY } = await import("diff");
  const textOf = ({ folder, files }: Unpacked, file: string): string | undefined => {
    if (!files.has(file)) return "";
    const bytes =
      fs.statSync(path.join(folder, file)).size > MAX_PATCH_BYTES
        ? undefined
        : fs.readFileSync(path.join(folder, file));
    return bytes?.includes(0) ? undefined : bytes?.toString();
  };
  const patches = Object.values(changes)
    .flat()
    .sort()
    .map((file: string) => {
      const [from, to] = [textOf(before, file), textOf(after, file)];
      const names = [
        before.files.has(file) ? `a/${file}` : "/dev/null",
        after.files.has(file) ? `b/${file}` : "/dev/null",
      ] as const;
      const options = { timeout: 2000, context: 3, headerOptions: FILE_HEADERS_ONLY };
      const patch =
        from === undefined || to === undefined
          ? undefined
          : createTwoFilesPatch(...names, from, to, undefined, undefined, options);
      return patch ?? `${file} differs, and is binary or too large to show.\n`;
    });
  return patches.join("");
}
