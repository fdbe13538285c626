import fs from "node:fs";
import { editJson, readText, writeAtomic, writeText } from "hoe-ts";

/** Changes to text files, gathered before any is made. Paths are absolute. */
export class Edits {
  readonly #texts = new Map<string, string>();

  /** Each file that will differ, with its new text. */
  get changed(): [file: string, text: string][] {
    return [...this.#texts].filter(([file, text]) => text !== readText(file));
  }

  read(file: string): string | undefined {
    return this.#texts.get(file) ?? readText(file);
  }

  set(file: string, text: string): void {
    this.#texts.set(file, text);
  }

  setJson(file: string, keys: string[], value: string): void {
    this.set(file, editJson(this.read(file) ?? "{}", keys, value));
  }

  /** Writes every file and runs `confirm`. If anything fails, the files are put back. */
  async apply(confirm: () => Promise<void>): Promise<void> {
    const written: [string, Buffer][] = [];
    try {
      for (const [file, text] of this.changed) {
        const before = fs.readFileSync(file);
        writeText(file, text);
        written.push([file, before]);
      }
      await confirm();
    } catch (error) {
      for (const [file, before] of written) writeAtomic(file, before);
      throw error;
    }
  }
}
