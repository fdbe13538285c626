import type { NpmResult, TaskContext } from "hoe-ts";
import { connectRegistry } from "#internal";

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

/** Dependencies come from the usual registry, or else from the one that the package is going to. */
export async function npmInstall(
  context: TaskContext,
  { folder, registry }: { folder: string; registry: string | undefined },
  words: string[],
): Promise<NpmResult> {
  const [args, how] = [["install", ...words, ...FLAGS], { timeout: INSTALL_LIMIT_MS }];
  const result = await connectRegistry(context, { isForInstall: true }).npmIn(folder, args, how);
  return result.status === 0 ? result : connectRegistry(context, { registry }).npmIn(folder, args, how);
}
