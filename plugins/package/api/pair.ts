// Two versions of a package, each installed in an empty project.
import fs from "node:fs";
import path from "node:path";
import type { TaskContext } from "hoe-ts";
import semver from "semver";
import { install, type Installation, type InstallOptions, placeAlone } from "../installation.js";
import { findInstalled, linkAbsent, packageJsonIn, needsOf, rangeOf } from "../linking.js";
import type { Unpacked } from "../unpacked.js";

export interface Side {
  unpacked: Unpacked;
  installation: Installation;
}

export interface Pair {
  before: Side;
  after: Side;
}

/** Whether what is installed for the new version is what a user of the old one could get too. */
function servesBoth(before: Unpacked, after: Unpacked, { folder, own }: Installation): boolean {
  const neededNow = new Set(needsOf(after.pkg));
  return needsOf(before.pkg).every((name) => {
    const [range = "", found] = [rangeOf(before.pkg, name), findInstalled(folder, own, name)];
    if (neededNow.has(name) && range === rangeOf(after.pkg, name)) return true;
    return found !== undefined && semver.satisfies(packageJsonIn(found).version ?? "", range);
  });
}

/** `options.folder` gets both. Where it can, the old version uses the new one's dependencies. */
export async function installPair(
  context: TaskContext,
  before: Unpacked,
  after: Unpacked,
  options: InstallOptions,
): Promise<Pair> {
  const [oldFolder = "", newFolder = ""] = ["old", "new"].map((side) => path.join(options.folder, side, "smoke"));
  for (const folder of [oldFolder, newFolder]) fs.mkdirSync(path.dirname(folder), { recursive: true });
  const now = await install(context, after, { ...options, folder: newFolder });
  const borrow = (): Installation => {
    const alone = placeAlone(before, oldFolder);
    linkAbsent(path.join(newFolder, "node_modules"), path.join(oldFolder, "node_modules"));
    linkAbsent(path.join(now.own, "node_modules"), path.join(alone.own, "node_modules"));
    return { ...alone, isWhole: now.isWhole };
  };
  const old =
    needsOf(before.pkg).length > 0 && servesBoth(before, after, now)
      ? borrow()
      : await install(context, before, { ...options, siblings: { needed: [] }, folder: oldFolder });
  return { before: { unpacked: before, installation: old }, after: { unpacked: after, installation: now } };
}
