// One install for all the tarballs of a release, where that gives each what it would get alone.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { PackageJson, Spec, TaskContext } from "hoe-ts";
import { connectRegistry, folderForCommand, onceInCommand, stampOf } from "#internal";
import semver from "semver";
import type { Sibling } from "./check/siblings.js";
import { needsOf, rangeOf } from "./linking.js";
import { npmInstall } from "./npm-install.js";
import { unpack } from "./unpacked.js";

/** Whether all members take their dependencies from the same registries, with the same settings. */
async function installAlike(context: TaskContext): Promise<boolean> {
  const settingsOf = async (spec: Spec): Promise<string> => {
    const { project, overlay } = await connectRegistry(context.on(spec), { isForInstall: true }).config();
    return JSON.stringify([project, overlay]);
  };
  const shipping = context.members?.all.filter(({ workingPackageJson }) => !workingPackageJson.private) ?? [];
  return new Set(await Promise.all(shipping.map(settingsOf))).size <= 1;
}

/** Whether npm would have nothing to fetch or to decide, since the packages need only one another. */
function needOnlyEachOther(packages: Map<string, PackageJson>): boolean {
  const isMet = (pkg: PackageJson, name: string): boolean =>
    semver.satisfies(packages.get(name)?.version ?? "", rangeOf(pkg, name) ?? "");
  return [...packages.values()].every(
    (pkg) => !(pkg.os ?? pkg.cpu ?? pkg.libc) && needsOf(pkg).every((name) => isMet(pkg, name)),
  );
}

/** Whether one package's range could make npm give another an older version than it would get alone, as 1.0.0 does to ^1.0.0. */
function mayHoldBack(packages: Map<string, PackageJson>): boolean {
  const ranges = new Map<string, Set<string>>();
  for (const pkg of packages.values())
    for (const name of needsOf(pkg).filter((each) => !packages.has(each)))
      ranges.set(name, (ranges.get(name) ?? new Set<string>()).add(semver.validRange(rangeOf(pkg, name)) ?? "*"));
  const ceilingOf = (range: string): string => range.replace(/>=?\S+ ?/g, "");
  const clash = (one: string, other: string): boolean =>
    ceilingOf(one) !== ceilingOf(other) && semver.intersects(one, other);
  return [...ranges.values()].some((set) => [...set].some((one) => [...set].some((other) => clash(one, other))));
}

/** Installs all of a release's tarballs in one project, and gives its folder. It gives none if they do not go together. */
export function installTogether(
  context: TaskContext,
  all: Sibling[],
  registry: string | undefined,
): Promise<string | undefined> {
  const stamps = all.map(({ key, file }) => `${key} ${file} ${stampOf(file)}`).sort();
  return onceInCommand(context, `install ${createHash("sha256").update(stamps.join()).digest("hex")}`, async () => {
    const folder = folderForCommand(context);
    const modules = path.join(folder, "node_modules");
    const packages = new Map<string, PackageJson>();
    for (const { key = "", file } of all.length > 1 ? all : [])
      packages.set(key, (await unpack(context, file, path.join(modules, key))).pkg);
    if (packages.size > 0 && needOnlyEachOther(packages)) return folder;
    fs.rmSync(modules, { recursive: true, force: true });
    if (mayHoldBack(packages) || !(await installAlike(context))) return undefined;
    // In package.json, since a command line has no room for hundreds.
    const dependencies = Object.fromEntries(all.map(({ key, file }) => [key, `file:${file}`]));
    fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify({ dependencies }));
    return (await npmInstall(context, { folder, registry }, [])).status === 0 ? folder : undefined;
  });
}
