// Two versions of a package, each installed in an empty project.
import fs from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { TaskContext } from "hoe-ts";
import { install, type Installation, type InstallOptions, placeAlone } from "../installation.js";
import type { Unpacked } from "../unpacked.js";

export interface Side {
  unpacked: Unpacked;
  installation: Installation;
}

export interface Pair {
  before: Side;
  after: Side;
}

const needsOf = ({ pkg }: Unpacked): unknown[] => [
  pkg.dependencies,
  pkg.optionalDependencies,
  pkg.peerDependencies,
  pkg.peerDependenciesMeta,
];

/** Links each package of one node_modules into another, except those that it has. */
function lend(from: string, to: string): void {
  for (const name of fs.readdirSync(from).filter((each) => !each.startsWith("."))) {
    if (!fs.existsSync(path.join(to, name))) fs.symlinkSync(path.join(from, name), path.join(to, name), "junction");
    else if (name.startsWith("@")) lend(path.join(from, name), path.join(to, name));
  }
}

/** `options.folder` gets both. Versions with the same dependencies share one install. */
export async function installPair(
  context: TaskContext,
  before: Unpacked,
  after: Unpacked,
  options: InstallOptions,
): Promise<Pair> {
  const [oldFolder = "", newFolder = ""] = ["old", "new"].map((side) => path.join(options.folder, side, "smoke"));
  for (const folder of [oldFolder, newFolder]) fs.mkdirSync(path.dirname(folder), { recursive: true });
  const isShared = isDeepStrictEqual(needsOf(before), needsOf(after));
  const [now, old] = await Promise.all([
    install(context, after, { ...options, folder: newFolder }),
    isShared
      ? placeAlone(before, oldFolder)
      : install(context, before, { ...options, siblings: [], folder: oldFolder }),
  ]);
  if (isShared) lend(path.join(newFolder, "node_modules"), path.join(oldFolder, "node_modules"));
  return {
    before: { unpacked: before, installation: isShared ? { ...old, isWhole: now.isWhole } : old },
    after: { unpacked: after, installation: now },
  };
}
