// `npm run bench` runs every suite, and `npm run bench -- pack startup` those named. It prints Markdown.
import { execFileSync } from "node:child_process";
import os from "node:os";

const SUITES = ["pack", "startup", "publish", "release", "workspace", "scale", "parsers"];
const asked = process.argv.length > 2 ? process.argv.slice(2) : SUITES;
if (!asked.every((name) => SUITES.includes(name))) throw new Error(`The suites are ${SUITES.join(", ")}.`);

const npm = execFileSync("npm", ["--version"], { encoding: "utf8" }).trim();
console.log(
  `${os.availableParallelism()} cores (${os.cpus()[0].model}), ${os.type()}, Node ${process.version}, npm ${npm}.`,
);
for (const name of asked) await (await import(`./${name}.js`)).run();
