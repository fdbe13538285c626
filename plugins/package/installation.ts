// A tarball, installed in an empty project as a user would have it. Install scripts are not run.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { NpmResult, PackageJson, Spec, TaskContext } from "hoe-ts";
import { connectRegistry, folderForCommand, onceInCommand, stampOf } from "#internal";
import semver from "semver";
import type { Sibling, Siblings } from "./check/siblings.js";
import { linkFolder, namesNeededBy, needsOf, rangeOf } from "./linking.js";
import { unpack, type Unpacked } from "./unpacked.js";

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

/** Dependencies come from the usual registry, or else from the one that the package is going to. */
async function npmInstall(
  context: TaskContext,
  { folder, registry }: Omit<InstallOptions, "siblings">,
  words: string[],
): Promise<NpmResult> {
  const [args, how] = [["install", ...words, ...FLAGS], { timeout: INSTALL_LIMIT_MS }];
  const result = await connectRegistry(context, { isForInstall: true }).npmIn(folder, args, how);
  return result.status === 0 ? result : connectRegistry(context, { registry }).npmIn(folder, args, how);
}

/** Whether all members take their dependencies from the same registries, with the same settings. */
async function installAlike(context: TaskContext): Promise<boolean> {
  const settingsOf = async (spec: Spec): Promise<string> => {
    const { project, overlay } = await connectRegistry(context.on(spec), { isForInstall: true }).config();
    return JSON.stringify([project, overlay]);
  };
  const shipping = context.members?.all.filter(({ workingPackageJson }) => !workingPackageJson.private) ?? [];
  return new Set(await Promise.all(shipping.map(settingsOf))).size <= 1;
}

/** Members that need only one another need no npm. Gives whether that is so. */
async function unpackIfEnough({ spec, signal }: TaskContext, all: Sibling[], folder: string): Promise<boolean> {
  const keys = new Set(all.map(({ key }) => key));
  const members = spec.workspace?.members.filter(({ name }) => keys.has(name)) ?? [];
  if (members.length === 0 || members.some(({ packageJson }) => needsOf(packageJson).some((name) => !keys.has(name))))
    return false;
  const modules = path.join(folder, "node_modules");
  const packages = new Map<string, Unpacked["pkg"]>();
  for (const { key = "", file } of all) packages.set(key, (await unpack(file, path.join(modules, key), signal)).pkg);
  const isMet = (pkg: PackageJson, name: string): boolean =>
    semver.satisfies(packages.get(name)?.version ?? "", rangeOf(pkg, name) ?? "");
  const isEnough = [...packages.values()].every(
    (pkg) => !(pkg.os ?? pkg.cpu ?? pkg.libc) && needsOf(pkg).every((name) => isMet(pkg, name)),
  );
  if (!isEnough) fs.rmSync(modules, { recursive: true });
  return isEnough;
}

/** Installs all of a release's tarballs in one project, and gives its folder. It gives none if they do not go together. */
function installTogether(
  context: TaskContext,
  all: Sibling[],
  registry: string | undefined,
): Promise<string | undefined> {
  const stamps = all.map(({ key, file }) => `${key} ${file} ${stampOf(file)}`).sort();
  return onceInCommand(context, `install ${createHash("sha256").update(stamps.join()).digest("hex")}`, async () => {
    const folder = folderForCommand(context);
    if (await unpackIfEnough(context, all, folder)) return folder;
    if (!(await installAlike(context))) return undefined;
    // In package.json, since a command line has no room for hundreds.
    const dependencies = Object.fromEntries(all.map(({ key, file }) => [key, `file:${file}`]));
    fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify({ dependencies }));
    return (await npmInstall(context, { folder, registry }, [])).status === 0 ? folder : undefined;
  });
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
