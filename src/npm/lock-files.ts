// The package managers' lock files.
import path from "node:path";
import { HoeError } from "../errors.js";
import { editJson } from "../host/json.js";
import { readText } from "../host/text.js";
import type { PackageManager } from "./managers/manager.js";

/** A value of a package.json that has changed, and that a lock file may repeat. */
export interface LockChange {
  /** The package's folder, from the lock file's. Empty for that folder itself. */
  folder: string;
  /** Where the value is in package.json: `["version"]`, or a field and a dependency's name. */
  keys: string[];
  from: string;
  to: string;
}

interface LockFile {
  manager: PackageManager;
  /** Gives the file's text after a change. Absent where hoe cannot make the change itself. */
  edit?: (text: string, change: LockChange) => string;
}

/** Changes a value only where the file has one. */
function replaceInJson(text: string, keys: string[], value: string): string {
  // bun leaves a comma after the last item.
  let found: unknown = JSON.parse(text.replace(/,(?=\n\s*[}\]])/g, ""));
  for (const key of keys) found = (found as Record<string, unknown> | undefined)?.[key];
  return found === undefined ? text : editJson(text, keys, value);
}

function editNpmLock(text: string, { folder, keys, to }: LockChange): string {
  const edited = replaceInJson(text, ["packages", folder, ...keys], to);
  return folder === "" && keys[0] === "version" ? replaceInJson(edited, keys, to) : edited;
}

function editBunLock(text: string, { folder, keys, to }: LockChange): string {
  return replaceInJson(text, ["workspaces", folder, ...keys], to);
}

/** pnpm nests importers, a folder, a field, a name and its specifier, by two spaces each. */
function editPnpmLock(text: string, { folder, keys: [, dependency], from, to }: LockChange): string {
  if (dependency === undefined) return text;
  const place: string[] = [];
  const editLine = (line: string): string => {
    const [, indent = "", name] = /^( *)['"]?(.+?)['"]?:(?: |$)/.exec(line) ?? [];
    if (name !== undefined) place.splice(indent.length / 2, Infinity, name);
    const isOurs = place[0] === "importers" && place[1] === (folder || ".") && place[3] === dependency;
    return isOurs && name === "specifier" ? line.replace(from, () => to) : line;
  };
  return text.split("\n").map(editLine).join("\n");
}

/** By name. Where a folder has several, the first tells its package manager. */
export const LOCK_FILES: Record<string, LockFile> = {
  "pnpm-lock.yaml": { manager: "pnpm", edit: editPnpmLock },
  "yarn.lock": { manager: "yarn" },
  "bun.lock": { manager: "bun", edit: editBunLock },
  "bun.lockb": { manager: "bun" },
  "package-lock.json": { manager: "npm", edit: editNpmLock },
  "npm-shrinkwrap.json": { manager: "npm", edit: editNpmLock },
};

/** The lock files that repeat versions or ranges in a form that `editLockFile` can change. */
export const REPEATING_LOCK_FILES: string[] = Object.keys(LOCK_FILES).filter((name) => LOCK_FILES[name]?.edit);

export const isLockFile = (name: string): boolean => Object.hasOwn(LOCK_FILES, name);

/** Whether a lock file is only for the project's developers. npm's shrinkwrap is made to ship. */
export const isPrivateLockFile = (name: string): boolean => isLockFile(name) && name !== "npm-shrinkwrap.json";

/** A lock file's text, brought in line with a change. */
export function editLockFile(name: string, text: string, change: LockChange): string {
  try {
    return LOCK_FILES[name]?.edit?.(text, change) ?? text;
  } catch (cause) {
    throw new HoeError(`${name} is not valid JSON. Install the dependencies again to mend it.`, { cause });
  }
}

export const BERRY_LOCK = "yarn.lock";

/** Whether a folder has the lock file of Yarn 2 or later. */
export function isBerryLock(folder: string): boolean {
  return readText(path.join(folder, BERRY_LOCK))?.includes("__metadata:") ?? false;
}
