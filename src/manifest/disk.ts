import fs from "node:fs";
import path from "node:path";
import { codeOf } from "../errors.js";
import { isInside, statOf } from "../host/files.js";
import { findWorkspace } from "../workspace/workspace.js";

/** What a listed path turned out to be. `file` is its spelling on disk. */
export interface Found {
  kind: "file" | "folder" | "special" | "outside" | "other-case";
  file: string;
}

interface Listing {
  exact: Map<string, fs.Dirent>;
  /** By normal form, and by normal form in lower case. Built at the first miss. */
  loose?: Map<string, fs.Dirent>;
}

function listingOf(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    if (codeOf(error) === "ENOTDIR") return [];
    throw error;
  }
}

/**
 * Looks paths up in folder listings rather than by asking for each file. That is faster, and gives the same answer on
 * file systems that ignore letter case or Unicode normal form as on those that do not.
 */
export class Disk {
  readonly #root: string;
  readonly #listings = new Map<string, Listing>();
  readonly #folders = new Map<string, Found | undefined>([["", { kind: "folder", file: "" }]]);

  constructor(root: string) {
    this.#root = fs.realpathSync(root);
  }

  find(listed: string): Found | undefined {
    const slash = listed.lastIndexOf("/");
    const parent = this.#folder(listed.slice(0, Math.max(0, slash)));
    if (!parent || parent.kind === "outside") return parent;
    if (parent.kind !== "folder" && parent.kind !== "other-case") return undefined;
    const name = listed.slice(slash + 1);
    const entry = this.#entry(parent.file, name);
    if (!entry) return undefined;
    const file = parent.file ? `${parent.file}/${entry.name}` : entry.name;
    const isSameName = entry.name === name || entry.name.normalize() === name.normalize();
    if (parent.kind === "other-case" || !isSameName) return { kind: "other-case", file };
    const target = entry.isSymbolicLink() ? statOf(path.join(this.#root, file)) : entry;
    if (!target) return undefined;
    const real = target === entry ? undefined : fs.realpathSync(path.join(this.#root, file));
    if (real && !isInside(this.#root, real) && !this.#isShared(real)) return { kind: "outside", file };
    return { kind: target.isFile() ? "file" : target.isDirectory() ? "folder" : "special", file };
  }

  /** Whether a path such as `../../LICENSE` names a file in a folder above a member. */
  hasAbove(listed: string): boolean {
    const file = /^(?:\.\.\/)+[^/\0]{1,255}$/.test(listed) ? path.join(this.#root, listed) : undefined;
    return file !== undefined && statOf(file) !== undefined && this.#isShared(fs.realpathSync(file));
  }

  /** A member may ship a file from elsewhere in its workspace. A hidden one could be a secret under a harmless name. */
  #isShared(real: string): boolean {
    const top = findWorkspace(this.#root)?.root;
    if (top === undefined || !isInside(top, real) || !statOf(real)?.isFile()) return false;
    return !path
      .relative(top, real)
      .split(path.sep)
      .some((part) => part.startsWith(".") || part === "node_modules");
  }

  #folder(listed: string): Found | undefined {
    if (!this.#folders.has(listed)) this.#folders.set(listed, this.find(listed));
    return this.#folders.get(listed);
  }

  #entry(folder: string, name: string): fs.Dirent | undefined {
    let listing = this.#listings.get(folder);
    if (!listing) {
      const entries = listingOf(`${this.#root}/${folder}`);
      listing = { exact: new Map(entries.map((entry) => [entry.name, entry])) };
      this.#listings.set(folder, listing);
    }
    const exact = listing.exact.get(name);
    if (exact) return exact;
    const entries = listing.exact.values();
    listing.loose ??= new Map(
      [...entries].flatMap((entry) => [
        [`/${entry.name.normalize().toLowerCase()}`, entry],
        [entry.name.normalize(), entry],
      ]),
    );
    return listing.loose.get(name.normalize()) ?? listing.loose.get(`/${name.normalize().toLowerCase()}`);
  }
}
