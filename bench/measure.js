import fs from "node:fs";
import path from "node:path";
import { succeeded, temporary } from "../test/rig/sandbox.js";

const GNU_TIME = "/usr/bin/time";
const report = path.join(temporary(), "peak");
const canWeigh = process.platform === "linux" && fs.existsSync(GNU_TIME);

const median = (values) => values.toSorted((one, other) => one - other)[Math.floor(values.length / 2)];

/** Runs a whole process, and gives its wall time in ms and, with GNU time, the peak memory of its largest process in MB. */
export async function measure(box, [command, ...args], env) {
  const started = performance.now();
  succeeded(
    await (canWeigh
      ? box.run(GNU_TIME, ["-f", "%M", "-o", report, command, ...args], { env })
      : box.run(command, args, { env })),
  );
  return {
    ms: performance.now() - started,
    mb: canWeigh ? Number(fs.readFileSync(report, "utf8")) / 1024 : Number.NaN,
  };
}

/** Runs the contenders turn about, usually after one round to warm up. Each is a function that measures one run. */
export async function race(rounds, contenders, { warmsUp = true } = {}) {
  const runs = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (const run of warmsUp ? Object.values(contenders) : []) await run();
  for (let round = 0; round < rounds; round++) {
    for (const [name, run] of Object.entries(contenders)) runs[name].push(await run());
  }
  return Object.fromEntries(
    Object.entries(runs).map(([name, all]) => [
      name,
      { ms: median(all.map(({ ms }) => ms)), mb: Math.max(...all.map(({ mb }) => mb)) },
    ]),
  );
}

export const shown = ({ ms, mb }) => `${Math.round(ms)} ms, ${Math.round(mb)} MB`;

export const ratio = (one, other) => `${(one.ms / other.ms).toFixed(2)}×`;

export function printTable(title, head, rows) {
  console.log(
    `\n## ${title}\n\n${[head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n")}`,
  );
}
