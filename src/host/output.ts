import fs from "node:fs";
import path from "node:path";
import { HoeError } from "../errors.js";
import { draftOf, isInside, relativePath, renameOver, statOf, writeAtomic } from "./files.js";
import { upwards } from "./host.js";
import { readText, writeText } from "./text.js";

const LEDGER = ".hoe-made";
const MARK = "# Made by hoe.";

/** A project's `pkg/` folder. The user may keep files there too, so hoe lists its own in `pkg/.hoe-made`. */
export interface OutputFolder {
  /** Records `pkg/NAME`, a file or a folder, as hoe's, hides it from git, and gives its absolute path. */
  claim(name: string): string;
  /** Makes `pkg/NAME` whole or not at all: `produce` writes to the path that it is given. */
  write<T>(name: string, produce: (draft: string) => Promise<T>): Promise<T>;
  /** Gives the absolute path of `pkg/NAME` as an empty folder. It throws rather than empty one that the user made. */
  folder(name: string): string;
  /** What hoe made there and is still there, as paths from the project's root. */
  made(): string[];
}

/** With the user's own `pkg/.gitignore` in place, the repository's private exclude file does the hiding. */
function excludeLocally(folder: string, names: string[]): void {
  const top = upwards(folder).find((above) => statOf(path.join(above, ".git"))?.isDirectory());
  if (!top) return;
  const file = path.join(top, ".git", "info", "exclude");
  const text = readText(file) ?? "";
  const prefix = relativePath(top, folder);
  const fresh = names.map((name) => `/${prefix}/${name}`).filter((line) => !text.split("\n").includes(line));
  if (fresh.length > 0) writeText(file, `${text}\n${fresh.join("\n")}\n`);
}

export function outputFolder(root: string): OutputFolder {
  const folder = path.join(root, "pkg");
  const ignoreFile = path.join(folder, ".gitignore");
  const listed = (): string[] =>
    (readText(path.join(folder, LEDGER)) ?? "")
      .split("\n")
      .filter(
        (name) => name !== "" && name !== "." && !name.includes("/") && isInside(folder, path.join(folder, name)),
      );

  const claim = (name: string): string => {
    if (statOf(folder)?.isDirectory() === false) {
      throw new HoeError(`${folder} is a file, but hoe needs a folder of that name for its output. Rename it.`);
    }
    const before = listed();
    const ignored = readText(ignoreFile);
    if (!before.includes(name) || ignored === undefined) {
      const names = [...new Set([...before, name])];
      const hidden = [LEDGER, ".*.hoe-tmp", ...names];
      if (ignored?.startsWith(MARK) === false) excludeLocally(folder, hidden);
      else writeAtomic(ignoreFile, `${MARK}\n${[".gitignore", ...hidden].map((line) => `/${line}\n`).join("")}`);
      writeAtomic(path.join(folder, LEDGER), `${names.join("\n")}\n`);
    }
    return path.join(folder, name);
  };

  return {
    claim,
    folder(name) {
      const where = path.join(folder, name);
      if (statOf(where) && !listed().includes(name))
        throw new HoeError(`${where} was not made by hoe, which needs that name for its output. Move it.`);
      fs.rmSync(claim(name), { recursive: true, force: true });
      fs.mkdirSync(where);
      return where;
    },
    async write(name, produce) {
      const file = claim(name);
      const draft = draftOf(file);
      try {
        const result = await produce(draft);
        renameOver(draft, file);
        return result;
      } finally {
        fs.rmSync(draft, { force: true });
      }
    },
    made() {
      if (!statOf(path.join(folder, LEDGER))) return [];
      const own = new Set([...listed(), LEDGER, ...(readText(ignoreFile)?.startsWith(MARK) ? [".gitignore"] : [])]);
      const present = fs.readdirSync(folder).filter((name) => own.has(name) || name.endsWith(".hoe-tmp"));
      return present.map((name) => `pkg/${name}`);
    },
  };
}
