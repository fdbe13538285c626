import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { codeOf, HoeError, messageOf } from "../errors.js";
import { isWindows } from "./host.js";

/** Whether `file` is `folder` or lies under it. Links are not followed. */
export function isInside(folder: string, file: string): boolean {
  const way = path.relative(folder, file);
  return way !== ".." && !way.startsWith(`..${path.sep}`) && !path.isAbsolute(way);
}

/** The way from a folder to a file, with `/` on every system. */
export function relativePath(folder: string, file: string): string {
  return path.relative(folder, file).replaceAll(path.sep, "/");
}

export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch (error) {
    if (codeOf(error) === "ENOTDIR" || codeOf(error) === "ELOOP" || codeOf(error) === "ENAMETOOLONG") return undefined;
    throw error;
  }
}

/** A text that changes whenever a file is written, replaced or removed. */
export function stampOf(file: string): string {
  try {
    const { ino, ctimeNs, size } = fs.statSync(file, { bigint: true });
    return `${ino} ${ctimeNs} ${size}`;
  } catch {
    return "absent";
  }
}

export function isFile(file: string): boolean {
  return statOf(file)?.isFile() ?? false;
}

/** The path of the file called `name` in `folder`, in any letter case. The exact spelling is preferred. */
export function findAnyCase(folder: string, name: string): string | undefined {
  if (isFile(path.join(folder, name))) return path.join(folder, name);
  if (!statOf(folder)?.isDirectory()) return undefined;
  const found = fs
    .readdirSync(folder)
    .sort()
    .find((other) => other.toLowerCase() === name.toLowerCase());
  return found !== undefined && isFile(path.join(folder, found)) ? path.join(folder, found) : undefined;
}

/** Where a file's next contents are gathered. It is beside the file, since a rename cannot cross file systems. */
export function draftOf(file: string): string {
  return path.join(path.dirname(file), `.${path.basename(file).slice(0, 60)}.${process.pid}.hoe-tmp`);
}

/** On Windows a rename fails for as long as a virus scanner or an indexer holds the target open. */
export function renameOver(from: string, to: string): void {
  for (let attempt = 1; ; attempt++) {
    try {
      return fs.renameSync(from, to);
    } catch (error) {
      if (!isWindows || attempt === 20 || !["EPERM", "EBUSY", "EACCES"].includes(codeOf(error) ?? "")) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, attempt * 10);
    }
  }
}

/** Replaces a file in one step, making its folder if need be. A link is written through, and the file's mode is kept. */
export function writeAtomic(file: string, data: string | Uint8Array, options: { mode?: number } = {}): void {
  const before = statOf(file);
  const target = before ? fs.realpathSync(file) : file;
  const draft = draftOf(target);
  const mode = options.mode ?? before?.mode;
  try {
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.writeFileSync(draft, data, { mode });
    if (mode !== undefined) fs.chmodSync(draft, mode);
    renameOver(draft, target);
  } catch (cause) {
    if (statOf(draft)) fs.rmSync(draft);
    throw new HoeError(`${file} could not be written, and is unchanged: ${messageOf(cause)}`, { cause });
  }
}

/** Makes a new, private, temporary folder. */
export const makeTemporaryFolder = (): string => fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "hoe-")));

/** On Windows a file that is open cannot be removed. That must not turn work that is done, such as an upload, into a failure. */
export function removeTemporaryFolder(folder: string): void {
  try {
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  } catch {
    // The system clears it in the end.
  }
}

/** Runs `work` with a new, private, temporary folder, which is removed afterwards. */
export async function withTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = makeTemporaryFolder();
  try {
    return await work(folder);
  } finally {
    removeTemporaryFolder(folder);
  }
}
