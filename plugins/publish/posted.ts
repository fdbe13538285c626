// Which announcements have reached which places, a line each in ~/.hoe/posted. A place is known by a hash of its address,
// since a webhook's address is its password.
import { createHash } from "node:crypto";
import path from "node:path";
import { readText, type Spec, writeAtomic } from "hoe-ts";

const fileOf = ({ home }: Spec): string => path.join(home, ".hoe", "posted");

const lineFor = ({ name, version }: Spec, place: string): string =>
  `${name}@${version} ${createHash("sha256").update(place).digest("hex").slice(0, 16)}`;

export function wasPosted(spec: Spec, place: string): boolean {
  return (readText(fileOf(spec)) ?? "").split(/\r?\n/).includes(lineFor(spec, place));
}

export function notePosted(spec: Spec, place: string): void {
  if (!wasPosted(spec, place)) writeAtomic(fileOf(spec), `${readText(fileOf(spec)) ?? ""}${lineFor(spec, place)}\n`);
}
