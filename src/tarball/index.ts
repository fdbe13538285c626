import type { TarballInput, TarballOptions, TarballSummary } from "./types.js";

// The work is loaded on first use, so that importing the public API stays cheap.

/** Writes a gzipped tar in npm's layout, in flat memory. The same files always give the same bytes. */
export async function writeTarball(
  file: string,
  inputs: TarballInput[],
  options?: TarballOptions,
): Promise<TarballSummary> {
  return (await import("./write.js")).writeTarball(file, inputs, options);
}
