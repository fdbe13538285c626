// Compiles the source into dist/, installing the dependencies first on a fresh clone.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const inRoot = (file) => path.join(root, file);
const tsc = inRoot("node_modules/typescript/bin/tsc");

function run(command, args) {
  const { status } = spawnSync(command, args, { cwd: root, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const { dependencies, devDependencies } = JSON.parse(fs.readFileSync(inRoot("package.json"), "utf8"));
if (
  Object.keys({ ...dependencies, ...devDependencies }).some((name) => !fs.existsSync(inRoot(`node_modules/${name}`)))
) {
  // Under `npm install --global GIT_URL` or `npm pack --dry-run`, npm hands those settings down to this install too.
  const args = ["ci", "--ignore-scripts", "--include=dev", "--global=false", "--dry-run=false", `--prefix=${root}`];
  if (process.env.npm_execpath) run(process.execPath, [process.env.npm_execpath, ...args]);
  else run("npm", args);
}

// With --incremental only what has changed is compiled. That leaves files in dist/ which must not ship.
const isIncremental = process.argv.includes("--incremental");
if (!isIncremental) fs.rmSync(inRoot("dist"), { recursive: true, force: true });
run(process.execPath, [tsc, ...(isIncremental ? ["--incremental", "--tsBuildInfoFile", "dist/.tsbuildinfo"] : [])]);

await (await import("./bundle.js")).bundle(root, dependencies);
for (const source of isIncremental ? [] : ["hoe", "bundled"]) fs.rmSync(inRoot(`dist/src/cli/${source}.js`));
for (const bin of ["hoe.cjs", "sow.js"]) fs.chmodSync(inRoot(`dist/src/cli/${bin}`), 0o755);
