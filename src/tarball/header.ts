import { Header } from "tar/header";
import { library } from "../library.js";

export const RECORD = 512;
/** The time that npm gives every entry. */
const MTIME = new Date(499_162_500_000);
/** Where ustar keeps the fields that differ from file to file. Numbers are in octal. */
const [SIZE_AT, SIZE_DIGITS, CHECKSUM_AT, CHECKSUM_DIGITS] = [124, 10, 148, 6];

function encoded(path: string, size: number, mode: number): Buffer {
  const record = Buffer.alloc(RECORD);
  const needsPax = new Header({ path, mode, size, mtime: MTIME, type: "File" }).encode(record);
  return needsPax
    ? Buffer.concat([new (library("tar/pax").Pax)({ path, size, mtime: MTIME }).encode(), record])
    : record;
}

/** Writes a number over zeros, and gives how much that adds to the checksum. */
function writeOctal(record: Buffer, at: number, digits: number, value: number): number {
  let added = 0;
  for (let place = at + digits - 1, rest = value; place >= at; place--, rest >>>= 3) {
    record[place] = 0x30 + (rest & 7);
    added += rest & 7;
  }
  return added;
}

/**
 * Gives a function that encodes tar headers. Its result is valid until its next call. Encoding each header afresh is a
 * tenth of the work for a package of small files, so a usual one is the library's blank header with three fields patched.
 */
export function headerEncoder(): (path: string, size: number, isExecutable: boolean) => Buffer {
  const blank = encoded("", 0, 0o644);
  const blankSum = Number.parseInt(blank.toString("latin1", CHECKSUM_AT, CHECKSUM_AT + CHECKSUM_DIGITS), 8);
  const record = Buffer.alloc(RECORD);
  return (path, size, isExecutable) => {
    if (isExecutable || size >= 8 ** SIZE_DIGITS || !/^[ -~]{1,99}$/.test(path))
      return encoded(path, size, isExecutable ? 0o755 : 0o644);
    record.set(blank);
    let sum = blankSum + writeOctal(record, SIZE_AT, SIZE_DIGITS, size);
    for (let at = 0; at < path.length; at++) {
      const code = path.charCodeAt(at);
      record[at] = code;
      sum += code;
    }
    writeOctal(record, CHECKSUM_AT, CHECKSUM_DIGITS, sum);
    return record;
  };
}
