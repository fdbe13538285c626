import fs from "node:fs";
import path from "node:path";
import { HoeError, messageOf } from "../errors.js";
import { library } from "../library.js";
import { UNSURE } from "./code-page.js";
import { decode, detectEncoding, encode } from "./encoding.js";
import { statOf, writeAtomic } from "./files.js";

const MAX_TEXT_MB = 16;
const LINE_END = /\r\n|\r|\n/g;

/** The text of a file's bytes, in whatever encoding they were saved, with `\n` for every line end. */
function decodeText(bytes: Buffer): string {
  const text = decode(bytes, detectEncoding(bytes));
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

function readBytes(file: string): Buffer | undefined {
  const stats = statOf(file);
  if (!stats) return undefined;
  if (!stats.isFile()) throw new HoeError(`${file} should be a text file, but is not a file. Move it out of the way.`);
  if (stats.size > MAX_TEXT_MB * 2 ** 20) {
    throw new HoeError(`${file} is over hoe's limit of ${MAX_TEXT_MB} MB for a text file. Shorten or split it.`);
  }
  try {
    return fs.readFileSync(file);
  } catch (cause) {
    throw new HoeError(`${file} could not be read: ${messageOf(cause)}`, { cause });
  }
}

/** Reads UTF-8, UTF-16 or an older code page, giving `\n` for every line end. A missing file gives `undefined`. */
export function readText(file: string): string | undefined {
  const bytes = readBytes(file);
  return bytes && decodeText(bytes);
}

const beyondAscii = (text: string): string => text.replace(/[^\x80-\uffff]+/g, "");

function unsureError(file: string): HoeError {
  return new HoeError(
    `${path.basename(file)} is not UTF-8, and hoe cannot tell which code page it is in. Save it as UTF-8 and try again.`,
  );
}

/** Throws if some text that was taken from a file may be garbled, since the file's code page cannot be told. */
export function requireLegible(file: string, taken: string): void {
  const bytes = beyondAscii(taken) === "" ? undefined : readBytes(file);
  if (bytes && detectEncoding(bytes).name === UNSURE) throw unsureError(file);
}

/** Gives each line that stays the end that it had, and each new line the file's first. */
function restoreLineEnds(before: string, text: string): string {
  const ends = before.match(LINE_END) ?? [];
  const usual = ends[0] ?? "\n";
  if (ends.every((end) => end === usual)) return text.replaceAll("\n", usual);
  const lines: string[] = [];
  let old = 0;
  // A changed line comes as a removal and then an addition.
  let freed: string[] = [];
  for (const part of library("diff").diffArrays(before.split(LINE_END), text.split("\n"))) {
    const own = part.added ? freed : ends.slice(old, old + part.value.length);
    if (!part.added) old += part.value.length;
    if (!part.removed) part.value.forEach((line, at) => lines.push(line, own[at] ?? usual));
    freed = part.removed ? own : [];
  }
  return lines.slice(0, -1).join("");
}

/** The bytes that `text` has in the encoding and line ends of `file` as it is now. A new file is UTF-8 with `\n`. */
function encodeLike(file: string, text: string): Buffer {
  const before = readBytes(file) ?? Buffer.alloc(0);
  const encoding = detectEncoding(before);
  const whole = restoreLineEnds(decode(before, encoding), text);
  const bytes = encode(whole, encoding);
  const name = path.basename(file);
  if (!encode(decode(before, encoding), encoding).equals(before)) {
    throw new HoeError(`${name} holds bytes that are not text, and would lose them. Save it as UTF-8 and try again.`);
  }
  if (encoding.name === UNSURE && beyondAscii(whole) !== beyondAscii(decode(before, encoding))) throw unsureError(file);
  if (!encoding.name.startsWith("utf") && decode(bytes, encoding) !== whole) {
    const title = encoding.name.replace("windows", "Windows");
    throw new HoeError(`${name} is in ${title}, which cannot hold the new text. Save it as UTF-8 and try again.`);
  }
  return bytes;
}

/** Replaces a text file atomically, keeping its encoding and line ends. */
export function writeText(file: string, text: string): void {
  writeAtomic(file, encodeLike(file, text));
}

/** The number, from 1, of the line that holds `offset`. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}
