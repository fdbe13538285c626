// hoe-ts itself, installed outside the checkout in each of the ways that it can be.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { ROOT, Sandbox, succeeded } from "./rig/sandbox.js";

// A copy, since packing rebuilds dist/, which the other tests are running.
const source = new Sandbox();
const isSource = (file) => !/^(\.git|node_modules|dist|pkg)$/.test(path.relative(ROOT, file));
fs.cpSync(ROOT, source.dir, { recursive: true, filter: isSource });
await source.commit();
fs.symlinkSync(path.join(ROOT, "node_modules"), source.path("node_modules"));
const tarball = `hoe-ts-${source.json("package.json").version}.tgz`;

async function assertBinsWork(from, { global }) {
  const box = new Sandbox({ "package.json": {} });
  await box.install(...(global ? ["--global", "--prefix", box.dir] : []), from);
  const bin = (name) => box.path(global ? "bin" : "node_modules/.bin", name);
  succeeded(await box.run(bin("sow"), ["tried", "-s", "js", "--description", "Tried."]));
  assert.match(
    succeeded(await box.at("tried").run(bin("hoe"), ["test", "check_manifest", "package"])).stdout,
    /tried-1\.0\.0\.tgz/,
  );
}

test("from hoe's own tarball, which holds what npm pack's does", async () => {
  await source.ok("package", "check_manifest");
  await assertBinsWork(source.path("pkg", tarball), { global: true });
  succeeded(await source.run("npm", ["pack"]));
  assert.deepEqual(await source.entries(`pkg/${tarball}`), await source.entries(tarball));
  await assertBinsWork(source.path(tarball), { global: false });
});

test("from a git URL, by the README's command on npm 12", async () => {
  const [, flags] = /`npm install (--global [^`]*) git\+URL`/.exec(source.read("README.md"));
  const box = new Sandbox({ "package.json": {} });
  await box.install("npm@12", "node@24");
  box.env.PATH = `${box.path("node_modules/.bin")}:${box.env.PATH}`;
  await box.install(...flags.split(" "), "--prefix", box.path("global"), `git+file://${source.dir}`);
  assert.match(succeeded(await box.run(box.path("global/bin/hoe"), ["-T"])).stdout, /hoe release/);
});

test("from a git URL, as a project's dependency", () => assertBinsWork(`git+file://${source.dir}`, { global: false }));
