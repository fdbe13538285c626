import path from "node:path";
import { isFile, statOf } from "../host/files.js";
import { upwards } from "../host/host.js";
import { readText } from "../host/text.js";
import { LOCK_FILES } from "./lock-files.js";

export type PackageManager = "npm" | "pnpm" | "yarn" | "bun";

/** The package manager that has left a file of its own in a folder. */
function managerByFiles(folder: string): PackageManager | undefined {
  const lock = Object.entries(LOCK_FILES).find(([name]) => isFile(path.join(folder, name)));
  return lock?.[1].manager ?? (isFile(path.join(folder, "pnpm-workspace.yaml")) ? "pnpm" : undefined);
}

/** By the nearest `packageManager` field or lock file, up to the top of the repository. */
export function detectPackageManager(root: string): PackageManager {
  for (const folder of upwards(root)) {
    const stated = /"packageManager"\s*:\s*"(npm|pnpm|yarn|bun)\b/.exec(
      readText(path.join(folder, "package.json")) ?? "",
    )?.[1];
    const found = (stated as PackageManager | undefined) ?? managerByFiles(folder);
    if (found || statOf(path.join(folder, ".git"))) return found ?? "npm";
  }
  return "npm";
}

export function installCommand(root: string, packages: string[], isDev: boolean): string[] {
  const manager = detectPackageManager(root);
  const dev = manager === "npm" || manager === "pnpm" ? "--save-dev" : "--dev";
  // pnpm adds to a workspace's root only when told that it is meant.
  const atRoot = manager === "pnpm" && isFile(path.join(root, "pnpm-workspace.yaml")) ? ["--workspace-root"] : [];
  return [manager, manager === "npm" ? "install" : "add", ...(isDev ? [dev] : []), ...atRoot, ...packages];
}
