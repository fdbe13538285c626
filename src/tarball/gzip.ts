import fs from "node:fs";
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
 * Feed it with `take` and `read`, and await `makeRoom` whenever it is full.
 */
export class ParallelGzip {
  readonly #sink: (bytes: Buffer) => void;
  readonly #pending: { input: Buffer; output: Promise<Buffer> }[] = [];
  /** It starts small, since most packages are, and each large buffer brings the next garbage collection nearer. */
  #block: Buffer = Buffer.allocUnsafe(BLOCK / 16);
  #used = 0;
  #dictionary: Buffer | undefined;
  #crc = 0;
  #size = 0;

  constructor(sink: (bytes: Buffer) => void) {
    this.#sink = sink;
    sink(HEADER);
  }

  get isFull(): boolean {
    return this.#used === this.#block.length;
  }

  /** Copies as much of `bytes`, from `start`, as there is room for, and gives how much that was. */
  take(bytes: Uint8Array, start: number): number {
    const count = Math.min(bytes.length - start, this.#block.length - this.#used);
    this.#block.set(count === bytes.length ? bytes : bytes.subarray(start, start + count), this.#used);
    this.#used += count;
    return count;
  }

  /** Reads up to `most` bytes of an open file straight into the block, and gives how many there were. */
  read(descriptor: number, most: number): number {
    const count = fs.readSync(
      descriptor,
      this.#block,
      this.#used,
      Math.min(most, this.#block.length - this.#used),
      null,
    );
    this.#used += count;
    return count;
  }

  async makeRoom(): Promise<void> {
    if (this.#block.length < BLOCK) {
      this.#block = Buffer.concat([this.#block], BLOCK);
      return;
    }
    this.#compress(zlib.constants.Z_SYNC_FLUSH);
    const oldest = this.#pending.length > IN_FLIGHT ? this.#pending.shift() : undefined;
    if (oldest) this.#sink(await oldest.output);
    this.#block = oldest?.input ?? Buffer.allocUnsafe(BLOCK);
  }

  async end(): Promise<void> {
    this.#compress(zlib.constants.Z_FINISH);
    for (const { output } of this.#pending) this.#sink(await output);
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(this.#crc);
    trailer.writeUInt32LE(this.#size % 2 ** 32, 4);
    this.#sink(trailer);
  }

  #compress(finishFlush: number): void {
    const block = this.#block.subarray(0, this.#used);
    // With an output chunk that holds the result, a block needs no turn of the main thread, which is busy reading.
    const chunkSize = (block.length >> 1) + 1024;
    const output = deflateRaw(block, { level: LEVEL, dictionary: this.#dictionary, finishFlush, chunkSize });
    this.#pending.push({ input: this.#block, output });
    this.#crc = zlib.crc32(block, this.#crc);
    this.#size += block.length;
    this.#dictionary = block.subarray(-WINDOW);
    this.#used = 0;
  }
}
