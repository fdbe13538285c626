// Releases that hoe 1.0 left unfinished. It wrote these journals itself, under scripts/capture-journals.js.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { MINOR } from "./rig/releasing.js";
import { Sandbox, succeeded } from "./rig/sandbox.js";

const registry = await startRegistry();
const FOLDER = new URL("fixtures/format-1/", import.meta.url);

/** The clone, the remote and the registry, as 1.0 left them. */
async function restore(file) {
  const { journal, remoteRefs, isPublished, tarballs, bundle } = JSON.parse(
    fs.readFileSync(new URL(file, FOLDER), "utf8"),
  );
  const box = new Sandbox({ "../bundle": Buffer.from(bundle, "base64") }).useRegistry(registry);
  const remote = box.at("../remote.git");
  await box.git("clone", "--branch=main", "../bundle", ".");
  await box.git("init", "--bare", remote.dir);
  await box.git("remote", "remove", "origin");
  await box.git("remote", "add", "origin", remote.dir);
  await box.git("push", "origin", ...remoteRefs);
  await box.git("branch", "--set-upstream-to=origin/main");
  box.write({ ".git/hoe/release.json": journal });
  for (const [name, bytes] of Object.entries(tarballs)) {
    box.write({ [`.git/hoe/tarballs/${name}`]: Buffer.from(bytes, "base64") });
    if (isPublished) succeeded(await box.run("npm", ["publish", box.path(".git/hoe/tarballs", name)]));
  }
  return { box, remote, journal };
}

for (const file of fs.readdirSync(FOLDER)) {
  test(`format 1, ${file.replace(".json", "")}: the same command finishes it`, async () => {
    const { box, remote, journal } = await restore(file);
    const [{ name, upload, integrity }] = journal.items;
    assert.equal(journal.version, 1);
    assert.match((await box.ok("release", "--status")).stdout, /@1\.1\.0 is unfinished/);
    assert.match((await box.ok(...MINOR)).stdout, new RegExp(`^ANNOUNCED 1\\.1\\.0\nReleased ${name}@1\\.1\\.0\n$`));

    const { versions } = await registry.packument(name);
    assert.deepEqual(Object.keys(versions), ["1.1.0"]);
    if (upload !== "none") assert.equal(versions["1.1.0"].dist.integrity, integrity);
    assert.equal(await remote.git("rev-parse", "main", "v1.1.0^{}"), `${versions["1.1.0"].gitHead}\n`.repeat(2).trim());
    assert.equal((await remote.git("log", "--format=%s")).match(/^Release/gm).length, 1);
    assert.deepEqual([await box.git("status", "--porcelain"), fs.readdirSync(box.path(".git/hoe"))], ["", []]);
  });
}

test("format 1: --abort takes back the commit and the tag", async () => {
  const { box, journal } = await restore("killed-tagging.json");
  await box.ok("release", "--abort");
  assert.deepEqual(
    [await box.git("rev-parse", "HEAD"), await box.git("tag"), await box.git("status", "--porcelain")],
    [journal.base, "v1.0.0", ""],
  );
});
