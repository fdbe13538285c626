// A tarball, installed in an empty project as a user would have it. Install scripts are not run.
import fs from "node:fs";
import path from "node:path";
import type { TaskContext } from "hoe-ts";
import type { Sibling, Siblings } from "./check/siblings.js";
import { installTogether } from "./install-together.js";
import { linkFolder, namesNeededBy, needsOf } from "./linking.js";
import { npmInstall } from "./npm-install.js";
import type { Unpacked } from "./unpacked.js";

export interface InstallOptions {
  /** A folder that does not exist yet. */
  folder: string;
  siblings: Siblings;
  registry: string | undefined;
}

export interface Installation {
  /** The project's folder. */
  folder: string;
  /** The package's own, in its node_modules. */
  own: string;
  /** Its dependencies are there too. */
  isWhole: boolean;
  /** npm's reason, if it failed. */
  complaint?: string;
}

const specifierOf = ({ key, file }: Sibling): string => (key === undefined ? file : `${key}@file:${file}`);

/** Moves the unpacked folder into an empty project, with none of its dependencies. `unpacked.folder` follows it. */
export function placeAlone(unpacked: Unpacked, folder: string): Installation {
  const { pkg } = unpacked;
  const own = path.join(folder, "node_modules", pkg.name);
  fs.rmSync(own, { recursive: true, force: true });
  fs.mkdirSync(path.dirname(own), { recursive: true });
  fs.writeFileSync(path.join(folder, "package.json"), "{}");
  fs.renameSync(unpacked.folder, own);
  unpacked.folder = own;
  return { folder, own, isWhole: needsOf(pkg).length === 0 };
}

/** With nothing to fetch, installing is unpacking, and needs no registry. */
export async function install(
  context: TaskContext,
  unpacked: Unpacked,
  options: InstallOptions,
): Promise<Installation> {
  const { pkg, tarball } = unpacked;
  const { folder, siblings, registry } = options;
  if (needsOf(pkg).length === 0) return placeAlone(unpacked, folder);
  const installed = { folder, own: path.join(folder, "node_modules", pkg.name), isWhole: true };
  fs.mkdirSync(folder);
  fs.writeFileSync(path.join(folder, "package.json"), "{}");
  const common = siblings.wholeRelease && (await installTogether(context, siblings.wholeRelease, registry));
  if (common) {
    // The package gets only what it declares, so that it cannot lean on another member's dependency.
    for (const name of namesNeededBy(common, [pkg.name, ...siblings.needed.flatMap(({ key }) => key ?? [])]))
      linkFolder(path.join(common, "node_modules", name), path.join(folder, "node_modules", name));
    return installed;
  }
  const force = pkg.os || pkg.cpu || pkg.libc ? ["--force"] : [];
  const { status, reason } = await npmInstall(context, options, [
    tarball,
    ...siblings.needed.map(specifierOf),
    ...force,
  ]);
  return status === 0 ? installed : { ...placeAlone(unpacked, folder), complaint: reason };
}
