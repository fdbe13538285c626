import fs from "node:fs";
import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { secretByName } from "../suspect.js";
import type { Unpacked } from "../unpacked.js";
import { type Finding, finding } from "./findings.js";

/** Each pattern starts with fixed text, which keeps the scan fast. */
const TOKENS: [string, string][] = [
  ["an npm token", String.raw`npm_[A-Za-z\d]{36}`],
  ["an npm token", String.raw`:_auth(?:Token)? ?= ?["']?(?=[\w+/=.-]{0,60}\d)[\w+/=.-]{20,2000}`],
  ["a GitHub token", String.raw`gh[pousr]_[A-Za-z\d]{36,255}|github_pat_\w{70,255}`],
  ["a GitLab token", String.raw`gl(?:pat|dt|rt|ptt)-[\w.-]{20,255}`],
  ["an AWS access key", String.raw`A[KS]IA[A-Z\d]{16}`],
  [
    "an AWS secret key",
    String.raw`(?:aws_secret_access_key|AWS_SECRET_ACCESS_KEY|[sS]ecretAccessKey)["']? {0,3}[:=] {0,3}["']?(?=[\w/+]{0,39}\d)[A-Za-z\d/+]{40}`,
  ],
  [
    "a Slack token",
    String.raw`xox[abeprs]-\d{6,20}-[\w-]{10,200}|hooks\.slack\.com/services/T\w{8,12}/B\w{8,12}/\w{24}`,
  ],
  ["a Stripe key", String.raw`[sr]k_live_[A-Za-z\d]{20,255}`],
  ["an API key", String.raw`sk-(?:ant|proj)-[\w-]{40,255}|SG\.[\w-]{22}\.[\w-]{43}|pypi-AgE[\w-]{50,255}`],
  ["a private key", String.raw`-----BEGIN [A-Z\d ]{0,20}PRIVATE KEY(?: BLOCK)?-----`],
];
const ANY_TOKEN = new RegExp(TOKENS.map(([, source]) => `(${source})`).join("|"), "g");
const PLACEHOLDER = /EXAMPLE|[xX]{12}|0{16}|YOUR[_-]|your[_-]/;

const CHUNK = 2 ** 20;
/** More than the longest match, and than the part of a key that is looked at. */
const OVERLAP = 4096;

/** Whether key material follows a header, be it in a file or in a string literal. Code that names the header has none. */
function isKeyBody(after: string): boolean {
  const body = after
    .replace(/\\+[nr]/g, "\n")
    .replace(/["'`]\s{0,40}[+,]\s{0,80}["'`]/g, "\n")
    .replace(/^[ \t]{0,80}(?:[\w-]{1,20}: .*|\/\/|\*)/gm, "");
  return (
    /^\s{0,200}[A-Za-z\d+/]{40}/.test(body) &&
    /^[A-Za-z\d+/=\\]{60,}(?:-----END|$)|^[A-Za-z\d+/]{200}/.test(body.replace(/\s/g, ""))
  );
}

function isSecret(text: string, match: RegExpExecArray): boolean {
  const end = match.index + match[0].length;
  if (match[0].startsWith("-----")) return isKeyBody(text.slice(end, end + OVERLAP / 2));
  // In a run of base64, anything turns up sooner or later.
  const before = text.slice(Math.max(0, match.index - 2), match.index);
  const standsAlone =
    (match[0].startsWith(":") || !/[A-Za-z\d]$/.test(before) || /\\[nrt]/.test(before)) &&
    !/[A-Za-z\d]/.test(text[end] ?? "");
  const isInBase64 = /^A[KS]IA/.test(match[0]) && /^[\w+/,;]{100}/.test(text.slice(Math.max(0, match.index - 40)));
  return standsAlone && !isInBase64 && !PLACEHOLDER.test(match[0]);
}

function countLines(text: string, from: number, to: number): number {
  let count = 0;
  for (let at = text.indexOf("\n", from); at >= 0 && at < to; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** The first secret of each kind in a file, by line. The file is read a piece at a time, whatever its size. */
function scan(file: string, buffer: Buffer): Map<string, number> {
  const found = new Map<string, number>();
  const from = fs.openSync(file, "r");
  try {
    let isUtf16 = false;
    for (let position = 0, line = 1; ; position += CHUNK) {
      const size = fs.readSync(from, buffer, 0, buffer.length, position);
      if (position === 0)
        isUtf16 = size > 3 && (buffer[2] === 0) !== (buffer[3] === 0) && (buffer[4] === 0) === (buffer[2] === 0);
      const decode = (start: number, end: number): string => {
        const text = buffer.toString("latin1", start, Math.min(end, size));
        return isUtf16 ? text.replaceAll("\0", "") : text;
      };
      const text = decode(0, size);
      const isLast = size <= CHUNK;
      const own = isLast ? text.length : isUtf16 ? decode(0, CHUNK).length : CHUNK;
      for (const match of text.matchAll(ANY_TOKEN)) {
        const kind = TOKENS[match.findIndex((group, at) => at > 0 && group !== undefined) - 1]?.[0] ?? "";
        if (match.index < own && !found.has(kind) && isSecret(text, match))
          found.set(kind, line + countLines(text, 0, match.index));
      }
      if (isLast) return found;
      line += countLines(text, 0, own);
    }
  } finally {
    fs.closeSync(from);
  }
}

export async function findSecrets({ entries, folder }: Unpacked, signal: AbortSignal): Promise<Finding[]> {
  const buffer = Buffer.allocUnsafe(CHUNK + OVERLAP);
  const findings: Finding[] = [];
  for (const [index, { path: file }] of entries.entries()) {
    const byName = secretByName(file);
    if (byName) findings.push(finding("secret-file", file, `By its name, this is ${byName}.`));
    for (const [kind, line] of byName ? [] : scan(path.join(folder, file), buffer)) {
      findings.push(finding("secret-content", file, `This looks like ${kind}.`, { line }));
    }
    if (index % 256 === 255) await nextTurn(undefined, { signal });
  }
  return findings;
}
