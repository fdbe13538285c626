import { createHash } from "node:crypto";
import fs from "node:fs";
import { HoeError } from "../errors.js";
import { ParallelGzip } from "./gzip.js";
import { headerEncoder, RECORD } from "./header.js";
import type { TarballInput, TarballOptions, TarballSummary } from "./types.js";

const ZEROS = Buffer.alloc(2 * RECORD);

/** npm's order, by extension, name and path, puts like files side by side: date-fns comes out 15% smaller. */
function inPackOrder(inputs: TarballInput[]): TarballInput[] {
  return inputs
    .map((input) => {
      const name = input.path.slice(input.path.lastIndexOf("/") + 1).toLowerCase();
      return { input, key: `${name.slice(name.lastIndexOf(".") >>> 0)}\0${name}\0${input.path}` };
    })
    .sort((one, other) => (one.key < other.key ? -1 : 1))
    .map(({ input }) => input);
}

/** Pours a tar into `gzip`, and pauses whenever that has no room left. It is synchronous between pauses, for speed. */
function* pourTar(
  gzip: ParallelGzip,
  inputs: TarballInput[],
  folder: string,
  summary: { unpackedSize: number },
): Generator<void> {
  function* put(bytes: Uint8Array): Generator<void> {
    for (let done = 0; done < bytes.length;) {
      done += gzip.take(bytes, done);
      if (gzip.isFull) yield;
    }
  }
  const headerOf = headerEncoder();
  for (const { path: file, source, executable } of inPackOrder(inputs)) {
    const from = typeof source === "string" ? fs.openSync(source, "r") : undefined;
    try {
      const { size, mode } = from === undefined ? { size: source.length, mode: 0 } : fs.fstatSync(from);
      yield* put(headerOf(`${folder}/${file}`, size, executable || (mode & 0o100) !== 0));
      if (typeof source !== "string") yield* put(source);
      for (let left = size; from !== undefined && left > 0;) {
        const count = gzip.read(from, left);
        if (count === 0) throw new HoeError(`${file} shrank while it was being packed. Stop what writes to it.`);
        left -= count;
        if (gzip.isFull) yield;
      }
      yield* put(ZEROS.subarray(0, (RECORD - (size % RECORD)) % RECORD));
      summary.unpackedSize += size;
    } finally {
      if (from !== undefined) fs.closeSync(from);
    }
  }
  yield* put(ZEROS);
}

export async function writeTarball(
  file: string,
  inputs: TarballInput[],
  { folder = "package", signal }: TarballOptions = {},
): Promise<TarballSummary> {
  const hash = createHash("sha512");
  const summary = { size: 0, unpackedSize: 0 };
  const out = fs.openSync(file, "w");
  try {
    const gzip = new ParallelGzip((bytes) => {
      fs.writeFileSync(out, bytes);
      hash.update(bytes);
      summary.size += bytes.length;
    });
    for (const _ of pourTar(gzip, inputs, folder, summary)) {
      await gzip.makeRoom();
      signal?.throwIfAborted();
    }
    await gzip.end();
  } finally {
    fs.closeSync(out);
  }
  return { ...summary, integrity: `sha512-${hash.digest("base64")}` };
}
