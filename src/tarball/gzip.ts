import { promisify } from "node:util";
import zlib from "node:zlib";

/** The output depends on these numbers and the input alone, never on how many threads there are. */
const BLOCK = 512 * 1024;
const WINDOW = 32 * 1024;
const LEVEL = 6;
/** Twice the size of Node's thread pool, so that a thread always has a next block while memory stays flat. */
const IN_FLIGHT = 8;
/** Deflate, no name, no time, unknown system. */
const HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);

const deflateRaw = promisify(zlib.deflateRaw);

/**
 * Writes one gzip member whose blocks are compressed side by side on the thread pool. Each block is primed with the
 * 32 KiB before it and ends on a byte boundary, so that they join into one stream nearly as small as a serial one.
 * Fill `room`, call `advance`, and await `flush` whenever no room is left.
 */
export class ParallelGzip {
  readonly #sink: (bytes: Buffer) => void;
  readonly #pending: Promise<Buffer>[] = [];
  #block = Buffer.allocUnsafe(BLOCK);
  #used = 0;
  #dictionary: Buffer | undefined;
  #crc = 0;
  #size = 0;

  constructor(sink: (bytes: Buffer) => void) {
    this.#sink = sink;
    sink(HEADER);
  }

  /** The unfilled part of the current block. Files are read straight into it. */
  get room(): Buffer {
    return this.#block.subarray(this.#used);
  }

  get isFull(): boolean {
    return this.#used === BLOCK;
  }

  advance(count: number): void {
    this.#used += count;
  }

  async flush(isLast = false): Promise<void> {
    const block = this.#block.subarray(0, this.#used);
    const finishFlush = isLast ? zlib.constants.Z_FINISH : zlib.constants.Z_SYNC_FLUSH;
    // An output chunk that holds any result lets a block finish without a turn of the main thread, which is busy reading.
    const chunkSize = block.length + 4096;
    this.#pending.push(deflateRaw(block, { level: LEVEL, dictionary: this.#dictionary, finishFlush, chunkSize }));
    this.#crc = zlib.crc32(block, this.#crc);
    this.#size += block.length;
    this.#dictionary = block.subarray(-WINDOW);
    this.#block = Buffer.allocUnsafe(isLast ? 0 : BLOCK);
    this.#used = 0;
    for (const done of this.#pending.splice(0, this.#pending.length - (isLast ? 0 : IN_FLIGHT))) this.#sink(await done);
  }

  async end(): Promise<void> {
    await this.flush(true);
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(this.#crc);
    trailer.writeUInt32LE(this.#size % 2 ** 32, 4);
    this.#sink(trailer);
  }
}
