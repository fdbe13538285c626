// Writes a plan's edits, and takes them back.
import fs from "node:fs";
import path from "node:path";
import { HoeError, readText, writeAtomic, writeText } from "hoe-ts";
import type { Edit } from "./plan/types.js";

export function isAsBefore(top: string, edit: Edit): boolean {
  const file = path.join(top, edit.file);
  return (fs.existsSync(file) ? fs.readFileSync(file, "base64") : null) === edit.before;
}

export function isAsAfter(top: string, { file, after }: Edit): boolean {
  return (readText(path.join(top, file)) ?? null) === after;
}

/** Its folder goes too if that leaves it empty, as under git. */
function remove(file: string): void {
  const folder = path.dirname(file);
  fs.rmSync(file, { force: true });
  if (fs.existsSync(folder) && fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
}

export function writeEdits(top: string, edits: Edit[]): void {
  const changed = edits.find((edit) => !isAsBefore(top, edit));
  if (changed) throw new HoeError(`${changed.file} has changed since hoe read it. Run this again.`);
  // Removals come last, so that no note is gone before it stands in its History.
  for (const { file, after } of edits) if (after !== null) writeText(path.join(top, file), after);
  for (const { file, after } of edits) if (after === null) remove(path.join(top, file));
}

export function revertEdit(top: string, { file, before }: Edit): void {
  if (before === null) remove(path.join(top, file));
  else writeAtomic(path.join(top, file), Buffer.from(before, "base64"));
}

/** Removes the half-written copy that a kill can leave beside a file. */
export function removeHalfWritten(top: string, { file }: Edit): void {
  const folder = path.dirname(path.join(top, file));
  const isCopy = (name: string): boolean =>
    name.startsWith(`.${path.basename(file).slice(0, 60)}.`) && name.endsWith(".hoe-tmp");
  for (const copy of fs.existsSync(folder) ? fs.readdirSync(folder).filter(isCopy) : [])
    fs.rmSync(path.join(folder, copy));
}
