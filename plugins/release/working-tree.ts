import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { openRepository, type TaskContext } from "hoe-ts";
import { type Checkout, pathspecOf } from "./checkout.js";
import { shortList } from "./report.js";

/** A file that differs from HEAD, by its path from the top. */
export interface Difference {
  file: string;
  isTracked: boolean;
  isAbsent: boolean;
  /** It came about while a hook or a build script ran, and has not changed since. */
  isByScript: boolean;
}

/** A hash of what is at a path. */
export function fingerprint(file: string): string {
  const stats = fs.lstatSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return stats?.isSymbolicLink() ? `link ${fs.readlinkSync(file)}` : stats ? "folder" : "absent";
  const hash = createHash("sha256");
  const chunk = Buffer.allocUnsafe(2 ** 16);
  const from = fs.openSync(file, "r");
  for (let size = fs.readSync(from, chunk); size > 0; size = fs.readSync(from, chunk))
    hash.update(chunk.subarray(0, size));
  fs.closeSync(from);
  return hash.digest("hex");
}

/**
 * Tells what a release's scripts and hooks did to the working tree from what its user did, so that a refusal can put
 * back the first and leave the second. Only the time of a change shows whose it is. So a copy is kept of all that is
 * put back, in case the user saved a file just then.
 */
export class WorkingTree {
  readonly #checkout: Checkout;
  /** The fingerprint that a script left each file with. */
  readonly #byScripts = new Map<string, string>();

  /** The files that are meant to differ. */
  readonly #expected = new Set<string>();

  constructor(checkout: Checkout) {
    this.#checkout = checkout;
  }

  /** Leaves some files out of the differences from now on. */
  expect(files: string[]): void {
    for (const file of files) this.#expected.add(file);
  }

  /** Ctrl-C must not cut this short. */
  differences({ withExpected = false } = {}): Promise<Difference[]> {
    return this.#checkout.context.shielded(async (context) => {
      const status = ["status", "--porcelain", "-z", "--untracked-files=all", "--no-renames"];
      const lines = (this.#checkout.git && (await openRepository(context)?.list(status))) ?? [];
      return lines
        .filter((line) => withExpected || !this.#expected.has(line.slice(3)))
        .map((line) => {
          const file = line.slice(3);
          const isByScript = this.#byScripts.has(file) && this.#byScripts.get(file) === this.#fingerprint(file);
          return { file, isTracked: !line.startsWith("??"), isAbsent: line.slice(0, 2).includes("D"), isByScript };
        });
    });
  }

  /**
   * Runs scripts, and notes what they change. A file that was changed before stays the user's, unless it is in `ours`.
   * For scripts that run the tests, which take long enough for the user to go on working, `only` lists the files that
   * may be put down to them, besides those that earlier scripts changed.
   */
  async watch<T>(work: () => Promise<T>, { ours = [], only }: { ours?: string[]; only?: string[] } = {}): Promise<T> {
    const others = (await this.differences()).filter(({ isByScript }) => !isByScript).map(({ file }) => file);
    const before = new Map(others.filter((file) => ours.includes(file)).map((file) => [file, this.#fingerprint(file)]));
    const users = new Set(others.filter((file) => !before.has(file)));
    try {
      return await work();
    } finally {
      for (const { file } of await this.differences()) {
        if (users.has(file) || (only && !only.includes(file) && !this.#byScripts.has(file))) continue;
        const now = this.#fingerprint(file);
        if (now !== before.get(file)) this.#byScripts.set(file, now);
      }
    }
  }

  /** Keeps a copy of some files that are about to be taken back, and says where. */
  setAside({ spec, warn }: TaskContext, files: string[]): void {
    const { top, ownFolder } = this.#checkout;
    if (files.length === 0) return;
    const aside = path.join(ownFolder, "hoe-set-aside", new Date().toISOString().replaceAll(":", "-"));
    for (const file of files.filter((each) => !["absent", "folder"].includes(this.#fingerprint(each))))
      fs.cpSync(path.join(top, file), path.join(aside, file), { verbatimSymlinks: true });
    warn(
      `${shortList(files)} changed while a script or a hook ran, and that is taken back. If an edit of yours was among it, it is in ${path.relative(spec.root, aside)}.`,
    );
  }

  /** Puts back what scripts have changed: all of it, or only some files. */
  async putBack(context: TaskContext, only?: string[]): Promise<void> {
    const changed = (this.#byScripts.size > 0 ? await this.differences({ withExpected: true }) : []).filter(
      ({ file, isByScript }) => isByScript && (only?.includes(file) ?? true) && this.#byScripts.get(file) !== "folder",
    );
    this.setAside(
      context,
      changed.map(({ file }) => file),
    );
    for (const { file, isTracked } of changed) if (!isTracked) fs.rmSync(path.join(this.#checkout.top, file));
    const input = changed.flatMap(({ file, isTracked }) => (isTracked ? `${pathspecOf(file)}\0` : [])).join("");
    const restore = [
      "restore",
      "--source=HEAD",
      "--staged",
      "--worktree",
      "--pathspec-from-file=-",
      "--pathspec-file-nul",
    ];
    if (input) await openRepository(context)?.run(restore, { input });
  }

  /** The files that `expect` was given. */
  get expected(): string[] {
    return [...this.#expected];
  }

  #fingerprint(file: string): string {
    return fingerprint(path.join(this.#checkout.top, file));
  }
}
