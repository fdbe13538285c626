import fs from "node:fs";
import path from "node:path";
import { HoeError, writeAtomic } from "hoe-ts";
import type { Checkout } from "../checkout.js";
import { type Format1, fromFormat1 } from "./format-1.js";
import { FORMAT, type Journal } from "./journal.js";

/** Where a release keeps its journal and its checked tarballs. */
export interface Store {
  /** The tarballs are kept here, so that they outlast a rebuild or a `clean`. */
  readonly tarballFolder: string;
  write(journal: Journal): void;
  remove(): void;
}

/** The folder for hoe's files, in one of a checkout's folders for state. */
export const hoeFolder = ({ git }: Checkout, folder: string): string => (git ? path.join(folder, "hoe") : folder);

const journalFile = (checkout: Checkout): string => path.join(hoeFolder(checkout, checkout.ownFolder), "release.json");

function parse(text: string): Partial<Journal> | Partial<Format1> | null {
  try {
    return JSON.parse(text) as Partial<Journal> | null;
  } catch {
    return null;
  }
}

/** The journal of the checkout's unfinished release, in today's format, if there is one. */
export function readJournal(checkout: Checkout): Journal | undefined {
  const file = journalFile(checkout);
  if (!fs.existsSync(file)) return undefined;
  const found = parse(fs.readFileSync(file, "utf8"));
  if (Number(found?.version) > FORMAT)
    throw new HoeError(`${file} is from a newer hoe. Finish the release with that one.`);
  if (found?.version === 1 && [found.items, found.edits, found.done, found.remotes].every(Array.isArray))
    return fromFormat1(found as Format1);
  if (found?.version === FORMAT && found.steps && found.made?.tarballs && Array.isArray(found.plan?.releases))
    return found as Journal;
  throw new HoeError(
    `${file} is damaged. Delete it; hoe release VERSION=x.y.z can then finish from the registry and the remote.`,
  );
}

export function lastingStore(checkout: Checkout): Store {
  const file = journalFile(checkout);
  const tarballFolder = path.join(path.dirname(file), "tarballs");
  return {
    tarballFolder,
    write: (journal) => writeAtomic(file, `${JSON.stringify(journal, null, 2)}\n`, { mode: 0o600 }),
    remove() {
      fs.rmSync(file, { force: true });
      fs.rmSync(tarballFolder, { recursive: true, force: true });
    },
  };
}

/** For a run that leaves nothing to finish. Its caller removes `folder`. */
export function temporaryStore(folder: string): Store {
  return { tarballFolder: folder, write() {}, remove() {} };
}
