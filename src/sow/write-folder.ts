import fs from "node:fs";
import path from "node:path";
import { HoeError } from "../errors.js";
import { draftOf, renameOver } from "../host/files.js";
import type { RenderedFile } from "./render.js";

export function refuseExisting(folder: string): void {
  if (!fs.lstatSync(folder, { throwIfNoEntry: false })) return;
  throw new HoeError(`${folder} exists already, and sow overwrites nothing. Move it, or choose another name.`);
}

/** Makes a new folder whole or not at all. `finish` may add to it while it is still a draft. */
export async function writeFolder(
  folder: string,
  files: RenderedFile[],
  finish?: (draft: string) => Promise<void>,
): Promise<void> {
  refuseExisting(folder);
  const draft = draftOf(folder);
  try {
    for (const file of files) {
      fs.mkdirSync(path.dirname(path.join(draft, file.path)), { recursive: true });
      fs.writeFileSync(path.join(draft, file.path), file.bytes, { mode: file.mode });
    }
    await finish?.(draft);
    renameOver(draft, folder);
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}
