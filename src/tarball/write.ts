import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { Header } from "tar/header";
import { HoeError } from "../errors.js";
import { ParallelGzip } from "./gzip.js";
import type { TarballInput, TarballOptions, TarballSummary } from "./types.js";

/** The time that npm gives every entry. */
const MTIME = new Date(499_162_500_000);
const RECORD = 512;
const ZEROS = Buffer.alloc(2 * RECORD);

/** npm's order, by extension, name and path, puts like files side by side: date-fns comes out 15% smaller. */
function inPackOrder(inputs: TarballInput[]): TarballInput[] {
  return inputs
    .map((input) => {
      const name = input.path.slice(input.path.lastIndexOf("/") + 1).toLowerCase();
      return { input, key: `${path.posix.extname(name)}\0${name}\0${input.path}` };
    })
    .sort((one, other) => (one.key < other.key ? -1 : 1))
    .map(({ input }) => input);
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
    /** Takes `size` bytes from `fill`, which writes to the start of the room that it is given. */
    const pour = async (size: number, fill: (room: Buffer, done: number) => number): Promise<void> => {
      for (let done = 0; done < size;) {
        const count = fill(gzip.room.subarray(0, size - done), done);
        gzip.advance(count);
        done += count;
        if (gzip.isFull) await gzip.flush();
        signal?.throwIfAborted();
      }
    };
    const put = (bytes: Uint8Array): Promise<void> =>
      pour(bytes.length, (room, done) => (room.set(bytes.subarray(done, done + room.length)), room.length));

    const add = async (input: TarballInput, size: number, mode: number, body: () => Promise<void>): Promise<void> => {
      const name = `${folder}/${input.path}`;
      const isExecutable = input.executable || (mode & 0o100) !== 0;
      const header = new Header({ path: name, mode: isExecutable ? 0o755 : 0o644, size, mtime: MTIME, type: "File" });
      const record = Buffer.alloc(RECORD);
      if (header.encode(record)) {
        const { Pax } = await import("tar/pax");
        await put(new Pax({ path: name, size, mtime: MTIME }).encode());
      }
      await put(record);
      await body();
      await put(ZEROS.subarray(0, (RECORD - (size % RECORD)) % RECORD));
      summary.unpackedSize += size;
    };

    for (const input of inPackOrder(inputs)) {
      const { source } = input;
      if (typeof source !== "string") {
        await add(input, source.length, 0, () => put(source));
        continue;
      }
      const from = fs.openSync(source, "r");
      try {
        const { size, mode } = fs.fstatSync(from);
        const read = (room: Buffer): number => {
          const count = fs.readSync(from, room);
          if (count === 0)
            throw new HoeError(`${input.path} shrank while it was being packed. Stop what writes to it.`);
          return count;
        };
        await add(input, size, mode, () => pour(size, read));
      } finally {
        fs.closeSync(from);
      }
    }
    await put(ZEROS);
    await gzip.end();
  } finally {
    fs.closeSync(out);
  }
  return { ...summary, integrity: `sha512-${hash.digest("base64")}` };
}
