import type { Spec } from "hoe-ts";
import { announcementOf } from "./announcement.js";

const oneLine = (text: string): string => text.replace(/[\p{Cc}\s]+/gu, " ").trim();
const isPlain = (text: string): boolean => /^[ -~]*$/.test(text) && !text.includes("=?");

/** RFC 2047's encoded words, each short enough for a line. */
function encoded(text: string): string {
  return (text.match(/.{1,11}/gu) ?? [])
    .map((part) => `=?UTF-8?B?${Buffer.from(part).toString("base64")}?=`)
    .join("\n ");
}

function mailbox(name: string, address: string): string {
  const words = oneLine(name);
  const phrase = !isPlain(words)
    ? encoded(words)
    : /^[\w ]*$/.test(words)
      ? words
      : `"${words.replace(/["\\]/g, "\\$&")}"`;
  return `${phrase} <${address.replace(/[^\w.+'@-]/g, "")}>`.trim();
}

/** The announcement as mail. With `isFull` it has every header, and can be piped to `sendmail -t`. */
export function emailOf(spec: Spec, isFull: boolean): string {
  const { title, body } = announcementOf(spec);
  const subject = oneLine(`[ANN] ${title}`);
  if (!isFull) return `${subject}\n\n${body}`;
  const headers = [
    // With no From, the mail program puts in the user's own address.
    ...(spec.email[0] ? [`From: ${mailbox(spec.author[0] ?? "", spec.email[0])}`] : []),
    ...(spec.emailTo.length > 0 ? [`To: ${spec.emailTo.map(oneLine).join(", ")}`] : []),
    `Date: ${new Date().toUTCString().replace("GMT", "+0000")}`,
    `Subject: ${isPlain(subject) ? subject : encoded(subject)}`,
    "MIME-Version: 1.0",
    "Content-Type: text/plain; charset=UTF-8",
    "Content-Transfer-Encoding: 8bit",
  ];
  return `${headers.join("\n")}\n\n${body}`;
}
