import fs from "node:fs";
import path from "node:path";
import { statOf } from "./files.js";
import { type Env, homeOf, isWindows } from "./host.js";

/** Compiled code is run without a second look, so it is kept only where no other user can write. */
export function cacheFolder(env: Env): string | false {
  const base = env.XDG_CACHE_HOME || (isWindows && env.LOCALAPPDATA) || path.join(homeOf(env), ".cache");
  const folder = path.join(base, "hoe-ts");
  try {
    if (!statOf(folder)) fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const stats = fs.lstatSync(folder);
    const isPrivate = isWindows || (stats.uid === process.getuid?.() && (stats.mode & 0o022) === 0);
    return stats.isDirectory() && isPrivate && folder;
  } catch {
    return false;
  }
}
