import { isUtf8 } from "node:buffer";
import { library } from "../library.js";
import { detectCodePage } from "./code-page.js";

/** How a text file was saved. */
export interface Encoding {
  /** As iconv-lite knows it. */
  name: string;
  bom: boolean;
}

/** One stray byte does not make a file Windows-1252, where well-formed sequences hardly ever occur by chance. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const text = bytes.toString();
  const broken = text.length - text.replaceAll("\uFFFD", "").length;
  return text.replace(/[^\u0080-\uFFFC]+/g, "").length >= broken;
}

export function detectEncoding(bytes: Buffer): Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return { name: "utf16le", bom: true };
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return { name: "utf16be", bom: true };
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return { name: "utf8", bom: true };
  const sample = bytes.subarray(0, 1024);
  if (sample.includes(0) && bytes.length % 2 === 0) {
    // With no mark, UTF-16 shows in the zero byte that goes with every ASCII character.
    const zerosAt = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
    const [even, odd] = [zerosAt(0), zerosAt(1)];
    if (Math.abs(even - odd) > sample.length / 16) return { name: odd > even ? "utf16le" : "utf16be", bom: false };
  }
  return { name: isUtf8(bytes) || isMostlyUtf8(bytes) ? "utf8" : detectCodePage(bytes), bom: false };
}

// Node 20's TextDecoder reads Windows-1252 as Latin-1, hence iconv-lite.
export function decode(bytes: Buffer, { name, bom }: Encoding): string {
  const text = name === "utf8" ? bytes.toString() : library("iconv-lite").decode(bytes, name, { stripBOM: false });
  return bom ? text.slice(1) : text;
}

export function encode(text: string, { name, bom }: Encoding): Buffer {
  const marked = bom ? `\uFEFF${text}` : text;
  return name === "utf8" ? Buffer.from(marked) : library("iconv-lite").encode(marked, name);
}
