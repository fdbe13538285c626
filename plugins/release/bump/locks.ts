import path from "node:path";
import { HoeError, type Link } from "hoe-ts";
import type { Edits } from "./edits.js";

const NPM_LOCKS = ["package-lock.json", "npm-shrinkwrap.json"];

/** The lock files of a project or a workspace, which repeat each package's version and ranges. */
export class Locks {
  readonly #root: string;
  readonly #edits: Edits;

  constructor(root: string, edits: Edits) {
    this.#root = root;
    this.#edits = edits;
  }

  setVersion(folder: string, version: string): void {
    for (const name of this.#keyOf(folder) === "" ? NPM_LOCKS : []) this.#replace(name, ["version"], version);
    this.#inJson(folder, ["version"], version);
  }

  setRange(folder: string, { field, key, range: old }: Link, range: string): void {
    this.#inJson(folder, [field, key], range);
    const file = path.join(this.#root, "pnpm-lock.yaml");
    const lines = this.#edits.read(file)?.split("\n") ?? [];
    // pnpm nests importers, a folder, a field, a name and its specifier, by two spaces each.
    const keys: string[] = [];
    lines.forEach((line, at) => {
      const [, indent = "", name] = /^( *)['"]?(.+?)['"]?:(?: |$)/.exec(line) ?? [];
      if (name !== undefined) keys.splice(indent.length / 2, Infinity, name);
      const isOurs =
        keys[0] === "importers" && keys[1] === (this.#keyOf(folder) || ".") && keys[3] === key && name === "specifier";
      if (isOurs) lines[at] = line.replace(old, () => range);
    });
    if (lines.length > 0) this.#edits.set(file, lines.join("\n"));
  }

  #keyOf(folder: string): string {
    return path.relative(this.#root, folder).replaceAll(path.sep, "/");
  }

  #inJson(folder: string, keys: string[], value: string): void {
    for (const name of NPM_LOCKS) this.#replace(name, ["packages", this.#keyOf(folder), ...keys], value);
    this.#replace("bun.lock", ["workspaces", this.#keyOf(folder), ...keys], value);
  }

  /** Changes a value only where the lock file has one. */
  #replace(name: string, keys: string[], value: string): void {
    const file = path.join(this.#root, name);
    const text = this.#edits.read(file);
    if (text === undefined) return;
    let found: unknown;
    try {
      // bun leaves a comma after the last item.
      found = JSON.parse(name === "bun.lock" ? text.replace(/,(?=\n\s*[}\]])/g, "") : text);
    } catch {
      throw new HoeError(`${file} is not valid JSON. Install the dependencies again to mend it.`);
    }
    for (const key of keys) found = (found as Record<string, unknown> | undefined)?.[key];
    if (found !== undefined) this.#edits.setJson(file, keys, value);
  }
}
