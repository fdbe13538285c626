import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { isWindows } from "./host.js";

const GRACE_MS = 2000;

/** Every live process, with its parent. Slim Linux images have no `ps`. */
function processTable(): Map<number, number> {
  const table = new Map<number, number>();
  if (fs.existsSync("/proc/self/stat")) {
    for (const pid of fs.readdirSync("/proc").filter((name) => /^\d+$/.test(name))) {
      try {
        const stat = fs.readFileSync(`/proc/${pid}/stat`, "latin1");
        const [state, parent] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
        if (state !== "Z") table.set(Number(pid), Number(parent));
      } catch {
        // It ended meanwhile.
      }
    }
  } else {
    const listing = spawnSync("ps", ["-A", "-o", "pid=", "-o", "ppid="], { encoding: "utf8" }).stdout ?? "";
    for (const [, pid, parent] of listing.matchAll(/(\d+) +(\d+)/g)) table.set(Number(pid), Number(parent));
  }
  return table;
}

function send(pids: Iterable<number>, signal: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, signal);
    } catch {
      // It ended meanwhile.
    }
  }
}

/**
 * Stops a process and all that it started. Children stay in hoe's own process group, because ssh, gpg and npm need
 * the terminal, so there is no group to signal and the tree has to be walked.
 */
export async function killTree(root: number): Promise<void> {
  if (isWindows) {
    spawnSync("taskkill", ["/pid", String(root), "/t", "/f"]);
    // Where taskkill is missing or fails, at least the process itself ends.
    send([root], "SIGKILL");
    return;
  }
  const table = processTable();
  const family = new Set([root]);
  for (const member of family) for (const [pid, parent] of table) if (parent === member) family.add(pid);
  send(family, "SIGTERM");
  for (let waited = 0; waited < GRACE_MS && family.size > 0; waited += 25) {
    await sleep(25);
    const alive = processTable();
    for (const pid of family) if (!alive.has(pid)) family.delete(pid);
  }
  send(family, "SIGKILL");
}
