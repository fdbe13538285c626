import path from "node:path";
import {
  HoeError,
  type PackageJson,
  readText,
  type TarballEntry,
  type TaskContext,
  unpackTarball,
  withTemporaryFolder,
} from "hoe-ts";
import { onceInCommand, stampOf } from "#internal";

/** What a tarball holds. */
export interface Contents {
  entries: TarballEntry[];
  files: Set<string>;
  pkg: PackageJson & { name: string; version: string };
}

/** A tarball, laid out in a temporary folder. */
export interface Unpacked extends Contents {
  tarball: string;
  folder: string;
}

/** The tarballs that this command has unpacked. */
const seenBy = (context: TaskContext): Map<string, Contents> =>
  onceInCommand(context, "tarballs' contents", () => new Map<string, Contents>());

const keyOf = (tarball: string): string => `${tarball} ${stampOf(tarball)}`;

export async function unpack(context: TaskContext, tarball: string, folder: string): Promise<Unpacked> {
  const entries = await unpackTarball(tarball, folder, context.signal);
  let pkg: Partial<Unpacked["pkg"]> | undefined;
  try {
    pkg = JSON.parse(readText(path.join(folder, "package.json")) ?? "") as Unpacked["pkg"];
  } catch {
    // Told below.
  }
  if (typeof pkg?.name !== "string" || typeof pkg.version !== "string" || pkg.name.split(/[\\/]/).includes("..")) {
    throw new HoeError(`${tarball} holds no package.json with a name and a version, so it is no npm package.`);
  }
  const contents = { entries, files: new Set(entries.map((entry) => entry.path)), pkg: pkg as Unpacked["pkg"] };
  seenBy(context).set(keyOf(tarball), contents);
  return { ...contents, tarball, folder };
}

/** For a caller that reads no file. */
export async function contentsOf(context: TaskContext, tarball: string): Promise<Contents> {
  return seenBy(context).get(keyOf(tarball)) ?? withTemporaryFolder((folder) => unpack(context, tarball, folder));
}

/** Whether installing the package runs something, which may build or fetch files that it does not ship. */
export function buildsOnInstall({ pkg, files }: Unpacked): boolean {
  return Boolean(pkg.scripts?.install ?? pkg.scripts?.postinstall) || files.has("binding.gyp");
}
