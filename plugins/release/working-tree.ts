import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { openRepository, type TaskContext } from "hoe-ts";
import { type Checkout, pathspecOf } from "./checkout.js";

/** A file that differs from HEAD, by its path from the top. */
export interface Difference {
  file: string;
  isTracked: boolean;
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

  constructor(checkout: Checkout) {
    this.#checkout = checkout;
  }

  /** Ctrl-C must not cut this short. */
  differences(): Promise<Difference[]> {
    return this.#checkout.context.shielded(async (context) => {
      const status = ["status", "--porcelain", "-z", "--untracked-files=all", "--no-renames"];
      const lines = (this.#checkout.git && (await openRepository(context)?.list(status))) ?? [];
      return lines.map((line) => {
        const file = line.slice(3);
        const isByScript = this.#byScripts.has(file) && this.#byScripts.get(file) === this.#fingerprint(file);
        return { file, isTracked: !line.startsWith("??"), isByScript };
      });
    });
  }

  /** Runs scripts, and notes what they change. A file that the user had changed before stays the user's, unless it is in `ours`. */
  async watch<T>(work: () => Promise<T>, ours: string[] = []): Promise<T> {
    const others = (await this.differences()).filter(({ isByScript }) => !isByScript);
    const before = new Map(
      others.map(({ file }) => [file, ours.includes(file) ? this.#fingerprint(file) : "the user's"]),
    );
    try {
      return await work();
    } finally {
      for (const { file } of await this.differences()) {
        const now = before.get(file) === "the user's" ? undefined : this.#fingerprint(file);
        if (now !== undefined && now !== before.get(file)) this.#byScripts.set(file, now);
      }
    }
  }

  /** Puts back what scripts have changed: all of it, or only some files. */
  async putBack(context: TaskContext, only?: string[]): Promise<void> {
    const { top, ownFolder } = this.#checkout;
    const changed = (this.#byScripts.size > 0 ? await this.differences() : []).filter(
      ({ file, isByScript }) => isByScript && (only?.includes(file) ?? true) && this.#byScripts.get(file) !== "folder",
    );
    if (changed.length === 0) return;
    const aside = path.join(ownFolder, "hoe-set-aside", new Date().toISOString().replaceAll(":", "-"));
    for (const { file, isTracked } of changed.filter((each) => this.#byScripts.get(each.file) !== "absent")) {
      fs.cpSync(path.join(top, file), path.join(aside, file), { verbatimSymlinks: true });
      if (!isTracked) fs.rmSync(path.join(top, file));
    }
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
    const names = changed.slice(0, 5).map(({ file }) => file);
    const more = changed.length > names.length ? ` and ${changed.length - names.length} more` : "";
    const copies = path.relative(context.spec.root, aside);
    context.warn(
      `A script or a hook changed ${names.join(", ")}${more}. That is taken back, and a copy is in ${copies}.`,
    );
  }

  #fingerprint(file: string): string {
    return fingerprint(path.join(this.#checkout.top, file));
  }
}
