import path from "node:path";
import { HoeError, type PackageJson, readText, type TarballEntry, unpackTarball } from "hoe-ts";

/** A tarball, laid out in a temporary folder. */
export interface Unpacked {
  tarball: string;
  folder: string;
  entries: TarballEntry[];
  files: Set<string>;
  pkg: PackageJson & { name: string; version: string };
}

export async function unpack(tarball: string, folder: string, signal: AbortSignal): Promise<Unpacked> {
  const entries = await unpackTarball(tarball, folder, signal);
  let pkg: Partial<Unpacked["pkg"]> | undefined;
  try {
    pkg = JSON.parse(readText(path.join(folder, "package.json")) ?? "") as Unpacked["pkg"];
  } catch {
    // Told below.
  }
  if (typeof pkg?.name !== "string" || typeof pkg.version !== "string" || pkg.name.split(/[\\/]/).includes("..")) {
    throw new HoeError(`${tarball} holds no package.json with a name and a version, so it is no npm package.`);
  }
  return { tarball, folder, entries, files: new Set(entries.map((entry) => entry.path)), pkg: pkg as Unpacked["pkg"] };
}

/** Whether installing the package runs something, which may build or fetch files that it does not ship. */
export function buildsOnInstall({ pkg, files }: Unpacked): boolean {
  return Boolean(pkg.scripts?.install ?? pkg.scripts?.postinstall) || files.has("binding.gyp");
}
