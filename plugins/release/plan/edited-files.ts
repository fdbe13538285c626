import path from "node:path";
import { editLockFile, REPEATING_LOCK_FILES } from "#internal";
import type { ProjectFacts } from "../survey/facts.js";
import type { Edit } from "./types.js";

/** The project's files, with the edits so far. */
export class EditedFiles {
  readonly #facts: ProjectFacts;
  /** `null` for a file that is removed. */
  readonly #texts = new Map<string, string | null>();

  constructor(facts: ProjectFacts) {
    this.#facts = facts;
  }

  get edits(): Edit[] {
    return [...this.#texts].flatMap(([file, after]) => {
      const before = this.#facts.files[file];
      return (before?.text ?? null) === after ? [] : [{ file, before: before?.bytes ?? null, after }];
    });
  }

  read(file: string): string | undefined {
    return this.#texts.has(file) ? (this.#texts.get(file) ?? undefined) : this.#facts.files[file]?.text;
  }

  /** Replaces a file, makes it, or for `null` removes it. */
  write(file: string, text: string | null): void {
    this.#texts.set(file, text);
  }

  /** A file that does not exist is left alone. */
  change(file: string, edit: (text: string) => string): void {
    const text = this.read(file);
    if (text !== undefined) this.write(file, edit(text));
  }

  /** Repeats a change to the package.json in `folder` in each lock file. */
  changeLocks(folder: string, keys: string[], from: string, to: string): void {
    const { lockFolder } = this.#facts;
    const change = { folder: path.posix.relative(`/${lockFolder}`, `/${folder}`), keys, from, to };
    for (const name of REPEATING_LOCK_FILES)
      this.change(path.posix.join(lockFolder, name), (text) => editLockFile(name, text, change));
  }
}
