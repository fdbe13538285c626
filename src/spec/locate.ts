import fs from "node:fs";
import path from "node:path";
import { HoeError } from "../errors.js";
import { findAnyCase, isFile, statOf } from "../host/files.js";
import { upwards } from "../host/host.js";
import { readText } from "../host/text.js";

export function findHoefile(folder: string): string | undefined {
  const found = ["ts", "mts", "js", "mjs"].map((ending) => path.join(folder, `Hoefile.${ending}`)).filter(isFile);
  if (found.length > 1) {
    throw new HoeError(`${folder} has both ${found.map((file) => path.basename(file)).join(" and ")}. Keep one.`);
  }
  return found[0];
}

/** A package.json that only gives a folder its module type, as in `dist/esm`, marks no project. */
function hasPackage(folder: string): boolean {
  const file = findAnyCase(folder, "package.json");
  return (
    file !== undefined &&
    !/^\{\s*"type"\s*:\s*"\w+"\s*(?:,\s*"sideEffects"\s*:\s*\w+\s*)?\}$/.test(readText(file)?.trim() ?? "")
  );
}

/** The nearest folder, from `start` upwards, with a Hoefile, a manifest or a package.json; else `start` itself. */
export function findRoot(start: string): string {
  if (!statOf(start)?.isDirectory()) throw new HoeError(`The folder ${start} does not exist.`, { usage: true });
  const real = fs.realpathSync(start);
  const isProject = (folder: string): boolean => {
    try {
      fs.accessSync(folder, fs.constants.R_OK);
    } catch {
      return false;
    }
    return Boolean(findHoefile(folder) ?? findAnyCase(folder, "Manifest.txt")) || hasPackage(folder);
  };
  return upwards(real).find(isProject) ?? real;
}
