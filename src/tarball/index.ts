import type { TarballEntry, TarballInput, TarballOptions, TarballSummary } from "./types.js";

// The work is loaded on first use, so that importing the public API stays cheap.

/** Writes a gzipped tar in npm's layout, in flat memory. The same files always give the same bytes. */
export async function writeTarball(
  file: string,
  inputs: TarballInput[],
  options?: TarballOptions,
): Promise<TarballSummary> {
  return (await import("./write.js")).writeTarball(file, inputs, options);
}

/** Unpacks a package's regular files into `folder`, without the tarball's own top folder, in flat memory. */
export async function unpackTarball(file: string, folder: string, signal?: AbortSignal): Promise<TarballEntry[]> {
  return (await import("./unpack.js")).unpackTarball(file, folder, signal);
}
