import fs from "node:fs";
import { pipeline } from "node:stream/promises";
import type { TarballInput } from "hoe-ts";
import { ZipFile } from "yazl";

/** Writes a zip that unpacks to `folder`. */
export async function writeZip(
  file: string,
  inputs: TarballInput[],
  folder: string,
  signal: AbortSignal,
): Promise<void> {
  const zip = new ZipFile();
  // A zip holds local time, so a date made from local parts is the same in every time zone.
  const stamp = { mtime: new Date(1985, 9, 26, 8, 15), forceDosTimestamp: true };
  for (const { path, source, executable } of inputs.toSorted((one, other) => (one.path < other.path ? -1 : 1))) {
    const isExecutable = executable || (typeof source === "string" && (fs.statSync(source).mode & 0o100) !== 0);
    const options = { ...stamp, mode: isExecutable ? 0o100755 : 0o100644 };
    if (typeof source === "string") zip.addFile(source, `${folder}/${path}`, options);
    else zip.addBuffer(Buffer.from(source), `${folder}/${path}`, options);
  }
  zip.end();
  zip.on("error", (error: Error) => zip.outputStream.emit("error", error));
  await pipeline(zip.outputStream, fs.createWriteStream(file), { signal });
}
