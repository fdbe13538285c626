// A tarball, installed in an empty project as a user would have it. Install scripts are not run.
import fs from "node:fs";
import path from "node:path";
import type { TaskContext } from "hoe-ts";
import { connectRegistry } from "#internal";
import type { Unpacked } from "./unpacked.js";

export interface InstallOptions {
  /** A folder that does not exist yet. */
  folder: string;
  /** Tarballs to install in place of the registry's packages. */
  siblings: string[];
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

const INSTALL_LIMIT_MS = 600_000;
const FLAGS = [
  "--ignore-scripts",
  "--no-audit",
  "--no-fund",
  "--no-package-lock",
  "--global=false",
  "--dry-run=false",
  "--fetch-retries=1",
  "--fetch-retry-mintimeout=500",
  "--loglevel=error",
];

export function requiredPeers({ pkg }: Pick<Unpacked, "pkg">): string[] {
  const meta = (pkg.peerDependenciesMeta ?? {}) as Record<string, { optional?: boolean }>;
  return Object.keys(pkg.peerDependencies ?? {}).filter((name) => !meta[name]?.optional);
}

/** Moves the unpacked folder into an empty project, with none of its dependencies. `unpacked.folder` follows it. */
export function placeAlone(unpacked: Unpacked, folder: string): Installation {
  const { pkg } = unpacked;
  const own = path.join(folder, "node_modules", pkg.name);
  fs.rmSync(own, { recursive: true, force: true });
  fs.mkdirSync(path.dirname(own), { recursive: true });
  fs.writeFileSync(path.join(folder, "package.json"), "{}");
  fs.renameSync(unpacked.folder, own);
  unpacked.folder = own;
  const needed = [...Object.keys({ ...pkg.dependencies, ...pkg.optionalDependencies }), ...requiredPeers(unpacked)];
  return { folder, own, isWhole: needed.length === 0 };
}

/** With nothing to fetch, installing is unpacking, and needs no registry. */
export async function install(
  context: TaskContext,
  unpacked: Unpacked,
  options: InstallOptions,
): Promise<Installation> {
  const { pkg, tarball } = unpacked;
  const { folder, siblings } = options;
  if (Object.keys({ ...pkg.dependencies, ...pkg.optionalDependencies }).length + requiredPeers(unpacked).length === 0)
    return placeAlone(unpacked, folder);
  fs.mkdirSync(folder);
  fs.writeFileSync(path.join(folder, "package.json"), "{}");
  const args = ["install", tarball, ...siblings, ...FLAGS, ...(pkg.os || pkg.cpu || pkg.libc ? ["--force"] : [])];
  const how = { timeout: INSTALL_LIMIT_MS };
  // Dependencies come from the usual registry, or else from the one that this package is going to.
  let result = await connectRegistry(context, { isForInstall: true }).npmIn(folder, args, how);
  if (result.status !== 0)
    result = await connectRegistry(context, { registry: options.registry }).npmIn(folder, args, how);
  return result.status === 0
    ? { folder, own: path.join(folder, "node_modules", pkg.name), isWhole: true }
    : { ...placeAlone(unpacked, folder), complaint: result.reason };
}
