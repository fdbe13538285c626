// What can be tried of Windows's ways on any system.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { findNpmScript, windowsCommand } from "../dist/src/host/command.js";
import { withTemporaryFolder } from "../dist/src/index.js";
import { library, Sandbox } from "./rig/sandbox.js";

test("npm's own .cmd file, and a package's, are started through their scripts and never through a shell", () => {
  const npmCmd = fs.readFileSync(path.join(findNpmScript(process.env), "../npm.cmd"));
  const box = new Sandbox({
    "npm.cmd": npmCmd,
    "node.exe": "",
    "node_modules/npm/bin/npm-cli.js": "",
    "node_modules/npm/bin/npm-prefix.js": "",
    "node_modules/tool/cli.js": "",
    "node_modules/.bin/tool": "#!/bin/sh",
    "node_modules/.bin/tool.cmd": '@ECHO off\r\nendLocal & "%_prog%"  "%dp0%\\..\\tool\\cli.js" %*\r\n',
    "batch.cmd": "@echo %*",
  });
  const env = { PATH: [box.path("node_modules/.bin"), box.dir].join(path.delimiter) };
  assert.deepEqual(windowsCommand("npm", ["a & b"], env), [
    process.execPath,
    [box.path("node_modules/npm/bin/npm-cli.js"), "a & b"],
  ]);
  assert.deepEqual(windowsCommand("tool", [], env), [process.execPath, [box.path("node_modules/tool/cli.js")]]);
  assert.deepEqual(windowsCommand("node", ["x"], env), [box.path("node.exe"), ["x"]]);
  assert.throws(() => windowsCommand("batch", [], env), /needs a shell/);
});

test("like Node's npm.cmd, hoe prefers an npm that was upgraded globally, wherever the prefix is set", () => {
  const cli = "node_modules/npm/bin/npm-cli.js";
  const box = new Sandbox({
    "nodejs/npm.cmd": fs.readFileSync(path.join(findNpmScript(process.env), "../npm.cmd")),
    "nodejs/node_modules/npm/npmrc": "prefix=${APPDATA}\\npm\r\n",
    [`nodejs/${cli}`]: "",
  });
  const env = { PATH: box.path("nodejs"), AppData: box.path("roaming"), HOME: box.home };
  const chosen = (more) =>
    path.relative(box.dir, windowsCommand("npm", [], { ...env, ...more })[1][0]).replace(`/${cli}`, "");
  assert.equal(chosen(), "nodejs");
  box.write({ [`roaming/npm/${cli}`]: "", [`own/${cli}`]: "", [`variable/${cli}`]: "" });
  assert.equal(chosen(), "roaming/npm");
  box.write({ "../home/.npmrc": `prefix=${box.path("own")}\n` });
  assert.deepEqual([chosen(), chosen({ NPM_CONFIG_PREFIX: box.path("variable") })], ["own", "variable"]);
});

test("a temporary folder that cannot be removed does not fail the work that was done in it", async (t) => {
  const { mock } = t.mock.method(fs, "rmSync", () => {
    throw Object.assign(new Error("The file is open."), { code: "EBUSY" });
  });
  const folder = await withTemporaryFolder(async (made) => made);
  assert.equal(mock.callCount(), 1);
  fs.rmdirSync(folder);
});

test("a bin with no executable bit and a backslash in its path ships executable, from a folder with spaces", async () => {
  const files = library({ pkg: { bin: { tidy: "cli\\tidy.js" } }, files: { "cli/tidy.js": "#!/usr/bin/env node\n" } });
  const box = new Sandbox().at("My Projects & (x86)").write(files);
  await box.ok("check_package");
  assert.match((await box.run("tar", ["-tvzf", "pkg/tidy-1.0.0.tgz"])).stdout, /-rwxr-xr-x .* package\/cli\/tidy\.js/);
});
