import path from "node:path";
import { isFile, statOf } from "../host/files.js";
import { upwards } from "../host/host.js";
import { recordOf } from "../host/json.js";
import { readText } from "../host/text.js";
import { isBerryLock, LOCK_FILES } from "./lock-files.js";
import { bun } from "./managers/bun.js";
import type { Manager, PackageManager } from "./managers/manager.js";
import { npm } from "./managers/npm.js";
import { pnpm } from "./managers/pnpm.js";
import { yarn1 } from "./managers/yarn-1.js";
import { yarnBerry } from "./managers/yarn-berry.js";

/** These tell a project's package manager where it keeps no lock file. */
const SETTINGS_FILES: Record<string, PackageManager> = {
  "pnpm-workspace.yaml": "pnpm",
  ".yarnrc.yml": "yarn",
  ".yarnrc": "yarn",
  "bunfig.toml": "bun",
};

/** The `packageManager` field, else `devEngines`, as `NAME@VERSION`. */
function statedIn(folder: string): string {
  const text = readText(path.join(folder, "package.json")) ?? "";
  try {
    const { packageManager, devEngines } = recordOf(text.includes('"packageManager"') && JSON.parse(text));
    const { name = "", version = "" } = recordOf([recordOf(devEngines).packageManager].flat()[0]);
    return typeof packageManager === "string" ? packageManager : `${String(name)}@${String(version)}`;
  } catch {
    return "";
  }
}

function managerIn(folder: string): Manager | undefined {
  const has = (name: string): boolean => isFile(path.join(folder, name));
  const [, stated, major] = /^(npm|pnpm|yarn|bun)@\D*(\d*)/.exec(statedIn(folder)) ?? [];
  const name =
    (stated as PackageManager | undefined) ??
    Object.entries(LOCK_FILES).find(([file]) => has(file))?.[1].manager ??
    Object.entries(SETTINGS_FILES).find(([file]) => has(file))?.[1];
  if (name !== "yarn") return name && { npm, pnpm, bun }[name];
  return (major ? Number(major) > 1 : has(".yarnrc.yml") || isBerryLock(folder)) ? yarnBerry : yarn1;
}

/** By the nearest `packageManager` field, lock file or settings file, up to the top of the repository. */
export function managerOf(root: string): Manager {
  for (const folder of upwards(root)) {
    // A home folder has the user's settings for every manager.
    const found =
      folder === root || isFile(path.join(folder, "package.json")) || isFile(path.join(folder, "pnpm-workspace.yaml"))
        ? managerIn(folder)
        : undefined;
    if (found || statOf(path.join(folder, ".git"))) return found ?? npm;
  }
  return npm;
}

export function installCommand(root: string, packages: string[], isDev: boolean): string[] {
  const manager = managerOf(root);
  return [manager.name, ...manager.add(root, isDev), ...packages];
}
