// Writes a plan's edits, and takes them back.
import fs from "node:fs";
import path from "node:path";
import { HoeError, readText, writeAtomic, writeText } from "hoe-ts";
import type { Edit } from "./plan/types.js";

const bytesBefore = ({ before }: Edit): Buffer => Buffer.from(before, "base64");

export function isAsBefore(top: string, edit: Edit): boolean {
  const file = path.join(top, edit.file);
  return fs.existsSync(file) && fs.readFileSync(file).equals(bytesBefore(edit));
}

export function isAsAfter(top: string, { file, after }: Edit): boolean {
  return readText(path.join(top, file)) === after;
}

export function writeEdits(top: string, edits: Edit[]): void {
  const changed = edits.find((edit) => !isAsBefore(top, edit));
  if (changed) throw new HoeError(`${changed.file} has changed since hoe read it. Run this again.`);
  for (const { file, after } of edits) writeText(path.join(top, file), after);
}

export function revertEdit(top: string, edit: Edit): void {
  writeAtomic(path.join(top, edit.file), bytesBefore(edit));
}

/** Removes the half-written copy that a kill can leave beside a file. */
export function removeDrafts(top: string, { file }: Edit): void {
  const folder = path.dirname(path.join(top, file));
  const isDraft = (name: string): boolean =>
    name.startsWith(`.${path.basename(file).slice(0, 60)}.`) && name.endsWith(".hoe-tmp");
  for (const draft of fs.existsSync(folder) ? fs.readdirSync(folder).filter(isDraft) : [])
    fs.rmSync(path.join(folder, draft));
}
