import fs from "node:fs";
import path from "node:path";
import { HoeError, writeAtomic } from "hoe-ts";

const FORMAT = 1;

/** What `npm publish` is told. A one-time password is never kept. */
export interface PublishSettings {
  registry?: string;
  access?: string;
  provenance: boolean;
  stage: boolean;
}

/** One package of a release. */
export interface Item {
  name: string;
  version: string;
  /** Its folder, from the repository's top. */
  folder: string;
  tag: string | null;
  /** The tag is ours to delete, if the release is undone. */
  ownsTag: boolean;
  distTag: string;
  /** Whether npm has to be told the dist-tag. Left to itself, it guards `latest`. */
  statesDistTag: boolean;
  /** The name of its checked tarball, which is kept beside the journal with its signature. */
  tarball: string | null;
  integrity: string | null;
  notes: string;
  /** `unsure`: an upload began, and the registry may have it. */
  upload: "none" | "unsure" | "staged" | "done";
}

/** What the registry and the remote cannot tell about a release. */
export interface Journal {
  version: typeof FORMAT;
  /** The command that began it, and that finishes it. */
  command: string;
  settings: PublishSettings;
  branch: string | null;
  remotes: string[];
  /** HEAD before the bump. */
  base: string | null;
  /** The bump commit's message. */
  message: string | null;
  /** The bumped files, from the repository's top: their bytes before, in base64, and their text after. */
  edits: { file: string; before: string; after: string }[];
  /** The commit that is released. */
  commit: string | null;
  /** A git command that takes locks is running. */
  isInGit: boolean;
  items: Item[];
  /** The hooks and steps that have finished, as `package step`. */
  done: string[];
}

/** Whether any package may be out. From then on nothing is undone. */
export const isPastReturn = (journal: Journal): boolean => journal.items.some((item) => item.upload !== "none");

/** The folder that holds an unfinished release. */
export class JournalFolder {
  readonly #folder: string;
  readonly #file: string;

  constructor(folder: string) {
    this.#folder = path.join(folder, "tarballs");
    this.#file = path.join(folder, "release.json");
  }

  read(): Journal | undefined {
    if (!fs.existsSync(this.#file)) return undefined;
    let journal: Partial<Journal> | null = null;
    try {
      journal = JSON.parse(fs.readFileSync(this.#file, "utf8")) as Partial<Journal> | null;
    } catch {
      // Told below.
    }
    if (Number(journal?.version) > FORMAT)
      throw new HoeError(`${this.#file} is from a newer hoe. Finish the release with that one.`);
    if (journal?.version === FORMAT && [journal.items, journal.edits, journal.done].every(Array.isArray))
      return journal as Journal;
    throw new HoeError(
      `${this.#file} is damaged. Delete it; hoe release VERSION=x.y.z can then finish from the registry and the remote.`,
    );
  }

  write(journal: Journal): void {
    writeAtomic(this.#file, `${JSON.stringify(journal, null, 2)}\n`);
  }

  /** Where a kept file is. */
  pathOf(name: string): string {
    return path.join(this.#folder, path.basename(name));
  }

  /** Keeps a copy, so that the bytes that were checked outlast a rebuild or a `clean`. */
  keep(file: string): string {
    fs.mkdirSync(this.#folder, { recursive: true });
    fs.copyFileSync(file, this.pathOf(file));
    return path.basename(file);
  }

  remove(): void {
    fs.rmSync(this.#file, { force: true });
    fs.rmSync(this.#folder, { recursive: true, force: true });
  }
}
