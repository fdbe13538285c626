// Tells the older code pages apart, for a file that is not Unicode.
import { library } from "../library.js";

/** Stands for a code page that cannot be told. It keeps every byte, and only its ASCII means anything. */
export const UNSURE = "latin1";

/** The confidence, of 100, that chardet has to have in each. It is far lower for an alphabet than for Chinese. */
const NEEDED: Record<string, number> = {
  GB18030: 80,
  Big5: 80,
  Shift_JIS: 80,
  "EUC-JP": 80,
  "EUC-KR": 80,
  "windows-1251": 25,
  "KOI8-R": 25,
};
const MARGIN = 15;
const SAMPLE_BYTES = 100_000;

/** Western text has an accent here and there among ASCII letters. Other scripts have whole words of bytes above ASCII. */
function isWestern(sample: string): boolean {
  const lettersOnly = sample.replace(/[\x80\x84\x85\x91-\x97\x99\xa0\xab\xbb]/g, " ");
  const all = lettersOnly.replace(/[^\x80-\xff]+/g, "").length;
  const foreign =
    lettersOnly.match(/[\x81-\x83\x8d\x8f\x90\x9d].|[\x80-\xff]{3,}|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])/g) ?? [];
  return foreign.join("").length <= all / 4;
}

export function detectCodePage(bytes: Buffer): string {
  // Code and links would drown the words.
  const words = bytes
    .toString("latin1")
    .split(/\s+/)
    .filter((word) => /[\x80-\xff]/.test(word));
  const sample = words.join(" ").slice(0, SAMPLE_BYTES);
  if (isWestern(sample)) return "windows-1252";
  const [best, next] = library("chardet").analyse(Buffer.from(sample, "latin1"));
  const isSure = best && best.confidence >= Math.max(NEEDED[best.name] ?? Infinity, (next?.confidence ?? 0) + MARGIN);
  // A reader that expects GBK cannot follow GB18030's four-byte characters.
  const names = isSure ? (best.name === "GB18030" ? ["GBK", best.name] : [best.name]) : [];
  const { decode, encode } = library("iconv-lite");
  return names.find((name) => encode(decode(bytes, name), name).equals(bytes)) ?? UNSURE;
}
