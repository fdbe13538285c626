// Lays out installed packages in another project, as npm would have there, without asking npm again.
import fs from "node:fs";
import path from "node:path";
import { type PackageJson, readText } from "hoe-ts";

export function requiredPeers({ pkg }: { pkg: PackageJson }): string[] {
  const meta = (pkg.peerDependenciesMeta ?? {}) as Record<string, { optional?: boolean }>;
  return Object.keys(pkg.peerDependencies ?? {}).filter((name) => !meta[name]?.optional);
}

/** The packages that npm installs for one. */
export function needsOf(pkg: PackageJson): string[] {
  return [...Object.keys({ ...pkg.dependencies, ...pkg.optionalDependencies }), ...requiredPeers({ pkg })];
}

export const rangeOf = (pkg: PackageJson, name: string): string | undefined =>
  pkg.optionalDependencies?.[name] ?? pkg.dependencies?.[name] ?? pkg.peerDependencies?.[name];

export function packageJsonIn(folder: string): PackageJson {
  try {
    return JSON.parse(readText(path.join(folder, "package.json")) ?? "{}") as PackageJson;
  } catch {
    return {};
  }
}

/** The folder that Node finds for a name, from a package's folder, within a project. */
export function findInstalled(project: string, from: string, name: string): string | undefined {
  for (let folder = from; folder.startsWith(project); folder = path.dirname(folder)) {
    const found = path.join(folder, "node_modules", name);
    if (fs.existsSync(found)) return found;
  }
  return undefined;
}

/** The names at the top of a project's node_modules that some packages need, at any depth, and their own. */
export function namesNeededBy(project: string, names: string[]): Set<string> {
  const reached = new Set(names.flatMap((name) => findInstalled(project, project, name) ?? []));
  for (const folder of reached)
    for (const name of needsOf(packageJsonIn(folder))) reached.add(findInstalled(project, folder, name) ?? folder);
  const topNameOf = (folder: string): string => {
    const parts = path.relative(project, folder).split(path.sep);
    return parts.slice(1, parts[1]?.startsWith("@") ? 3 : 2).join("/");
  };
  return new Set([...reached].map(topNameOf));
}

/** Copies a folder by hard links. With symbolic ones, Node would look for a package's own imports beside the original. */
export function linkFolder(from: string, to: string): void {
  fs.mkdirSync(to, { recursive: true });
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [path.join(from, entry.name), path.join(to, entry.name)];
    if (entry.isDirectory()) linkFolder(source, target);
    else if (entry.isSymbolicLink()) fs.cpSync(source, target, { verbatimSymlinks: true });
    else {
      try {
        fs.linkSync(source, target);
      } catch {
        // Not every file system has hard links.
        fs.copyFileSync(source, target);
      }
    }
  }
}

/** Gives one node_modules each package of another that it lacks. */
export function linkAbsent(from: string, to: string): void {
  for (const name of fs.existsSync(from) ? fs.readdirSync(from).filter((each) => !each.startsWith(".")) : []) {
    if (name.startsWith("@")) linkAbsent(path.join(from, name), path.join(to, name));
    else if (!fs.existsSync(path.join(to, name))) linkFolder(path.join(from, name), path.join(to, name));
  }
}
