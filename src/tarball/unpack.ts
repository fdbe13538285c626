import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { Parser } from "tar/parse";
import type { ReadEntry } from "tar/read-entry";
import { HoeError, messageOf } from "../errors.js";
import type { TarballEntry } from "./types.js";

export async function unpackTarball(file: string, folder: string, signal?: AbortSignal): Promise<TarballEntry[]> {
  const entries: TarballEntry[] = [];
  const made = new Set<string>();
  const parser = new Parser({ strict: true });
  let failure: unknown;
  let open: number | undefined;

  const take = (entry: ReadEntry): void => {
    const parts = entry.path
      .split(/[\\/]/)
      .slice(1)
      .filter((part) => part !== "" && part !== ".");
    // As npm does, drop links and whatever would land outside the folder.
    if (!/^(?:Old|Contiguous)?File$/.test(entry.type) || parts.length === 0 || parts.includes("..")) {
      entry.resume();
      return;
    }
    const target = path.join(folder, ...parts);
    if (!made.has(path.dirname(target))) fs.mkdirSync(path.dirname(target), { recursive: true });
    made.add(path.dirname(target));
    const executable = ((entry.mode ?? 0) & 0o100) !== 0;
    const out = fs.openSync(target, "w", executable ? 0o755 : 0o644);
    open = out;
    const hash = createHash("sha256");
    entry.on("end", () => {
      fs.closeSync(out);
      open = undefined;
      entries.push({ path: parts.join("/"), size: entry.size, executable, digest: hash.digest("base64") });
    });
    entry.on("data", (chunk: Buffer) => {
      hash.update(chunk);
      fs.writeFileSync(out, chunk);
    });
  };
  parser.on("entry", take).on("error", (error: unknown) => (failure ??= error));
  // The parser works as it is fed, so nothing is held in memory between chunks.
  const feed = (work: () => void, done: (error?: Error) => void): void => {
    try {
      work();
    } catch (error) {
      failure ??= error;
    }
    done(failure as Error | undefined);
  };
  const sink = new Writable({
    write: (chunk: Buffer, _, done) => feed(() => parser.write(chunk), done),
    final: (done) => feed(() => parser.end(), done),
  });
  try {
    await pipeline(fs.createReadStream(file), createGunzip({ chunkSize: 2 ** 18 }), sink, { signal });
  } catch (cause) {
    signal?.throwIfAborted();
    throw new HoeError(`${file} could not be unpacked as a package's tarball: ${messageOf(cause)}`, { cause });
  } finally {
    if (open !== undefined) fs.closeSync(open);
  }
  return entries;
}
