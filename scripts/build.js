// Compiles the source into dist/, installing the dependencies first on a fresh clone.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const tsc = path.join(root, "node_modules/typescript/bin/tsc");

function run(command, args, options = {}) {
  const { status } = spawnSync(command, args, { cwd: root, stdio: ["ignore", 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

if (!fs.existsSync(tsc)) {
  // Under `npm install --global GIT_URL` or `npm pack --dry-run`, npm hands those settings down to this install too.
  const args = ["ci", "--ignore-scripts", "--include=dev", "--global=false", "--dry-run=false", `--prefix=${root}`];
  if (process.env.npm_execpath) run(process.execPath, [process.env.npm_execpath, ...args]);
  else run("npm", args);
}

fs.rmSync(path.join(root, "dist"), { recursive: true, force: true });
run(process.execPath, [tsc]);
for (const bin of ["hoe", "sow"]) fs.chmodSync(path.join(root, "dist/src/cli", `${bin}.js`), 0o755);
