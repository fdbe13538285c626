// Compiles the source into dist/, installing the dependencies first on a fresh clone.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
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

// The hoe command is bundled as CommonJS, because Node takes over 100 ms to load the same code as ES modules. What the
// source imports lazily still runs lazily. The files stay three folders down, where ownPath() expects to be.
const { build } = await import("esbuild");
const common = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  target: "node20.19",
  packages: "external",
  define: { "import.meta.url": "importMetaUrl" },
  banner: { js: '"use strict";\nconst importMetaUrl = require("node:url").pathToFileURL(__filename).href;' },
  logLevel: "warning",
};
await build({ ...common, entryPoints: ["dist/src/cli/hoe.js"], outfile: "dist/src/cli/hoe.cjs" });
const { outputFiles } = await build({
  ...common,
  entryPoints: ["dist/src/cli/bundled.js"],
  alias: { "hoe-ts": "./dist/src/index.js" },
  // Code from V8's cache cannot call import(), so each becomes a require().
  supported: { "dynamic-import": false },
  write: false,
});
const [{ text }] = outputFiles;
fs.writeFileSync(
  inRoot("dist/src/cli/bundled.cjs"),
  `${text}// ${createHash("sha256").update(text).digest("hex").slice(0, 16)}\n`,
);
for (const source of isIncremental ? [] : ["hoe", "bundled"]) fs.rmSync(inRoot(`dist/src/cli/${source}.js`));
for (const bin of ["hoe.cjs", "sow.js"]) fs.chmodSync(inRoot(`dist/src/cli/${bin}`), 0o755);
