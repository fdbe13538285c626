// A package may be published from a build folder. Manifest.txt still has paths from the project's root: a file under
// that folder ships without the folder's name, and any other ships under its own.
import path from "node:path";
import { HoeError } from "../errors.js";

/** Gives `undefined` for the project's own folder. */
export function publishFolderOf(setting: unknown): string | undefined {
  if (setting === undefined || setting === null) return undefined;
  const folder =
    typeof setting === "string" ? path.posix.normalize(setting.replaceAll("\\", "/")).replace(/(?<=.)\/$/, "") : "/";
  if (/^(?:\/|[A-Za-z]:|\.\.(?:\/|$))/.test(folder))
    throw new HoeError(
      `The folder to publish from, ${JSON.stringify(setting)}, should be one inside the project, as in dist.`,
    );
  return folder === "." ? undefined : folder;
}

/** The path in the package of a manifest's path. */
export function shippedPath(folder: string | undefined, file: string): string {
  // A member's file from a folder above it, such as the workspace's licence.
  if (file.startsWith("../")) return path.posix.basename(file);
  return folder !== undefined && file.startsWith(`${folder}/`) ? file.slice(folder.length + 1) : file;
}
