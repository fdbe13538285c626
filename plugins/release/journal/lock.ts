import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { HoeError } from "hoe-ts";

const HEARTBEAT_MS = 5000;
const CLAIM = /^lock-(\d+)-(\d*)-(.*)$/;

/**
 * When a process started, which sets it apart from a later one with the same number. It is "" where the system does not
 * tell, and `undefined` for a process that has ended.
 */
function startOf(pid: number): string | undefined {
  try {
    if (!fs.existsSync("/proc/self/stat")) {
      // Signal 0 is not sent. It only throws if there is no such process.
      process.kill(pid, 0);
      return "";
    }
    const stat = fs.readFileSync(`/proc/${pid}/stat`, "latin1");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return fields[0] === "Z" ? undefined : fields[19];
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM" ? "" : undefined;
  }
}

const hostName = (): string => encodeURIComponent(os.hostname());

/** Another machine's process cannot be asked. It counts as alive while it keeps touching its claim. */
function isAlive(folder: string, claim: string): boolean {
  const [, pid, start, host] = CLAIM.exec(claim) ?? [];
  const touched = fs.statSync(path.join(folder, claim), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return host === hostName() ? startOf(Number(pid)) === start : Date.now() - touched < 6 * HEARTBEAT_MS;
}

/**
 * Runs `work` as the only release in a repository. Each contender files a claim of its own and then looks for others,
 * so that clearing a dead one's claim can never remove a live one's.
 */
export async function withLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const own = `lock-${process.pid}-${startOf(process.pid)}-${hostName()}`;
  const file = path.join(folder, own);
  fs.mkdirSync(folder, { recursive: true });
  for (let attempt = 1; ; attempt++) {
    const isHeldHere = fs.existsSync(file);
    fs.writeFileSync(file, "");
    const others = fs.readdirSync(folder).filter((name) => CLAIM.test(name) && name !== own);
    const rival = isHeldHere ? own : others.find((claim) => isAlive(folder, claim));
    if (rival === undefined) {
      for (const dead of others) fs.rmSync(path.join(folder, dead), { force: true });
      break;
    }
    if (!isHeldHere) fs.rmSync(file);
    if (attempt === 5)
      throw new HoeError(`Another release is running here, as process ${CLAIM.exec(rival)?.[1]}. Wait for it to end.`);
    // Two that start together see each other, and both step back.
    await sleep(Math.random() * 100);
  }
  const heartbeat = setInterval(() => fs.utimes(file, new Date(), new Date(), () => {}), HEARTBEAT_MS).unref();
  try {
    return await work();
  } finally {
    clearInterval(heartbeat);
    fs.rmSync(file, { force: true });
  }
}
