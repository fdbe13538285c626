import assert from "node:assert/strict";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { failed, library, Sandbox } from "./rig/sandbox.js";

const registry = await startRegistry();

test("diff, and the warnings that a release gives", async () => {
  const first = {
    pkg: { name: "changing", exports: { ".": "./lib/index.js", "./old": "./old.js" }, engines: { node: ">=18" } },
    files: { "old.js": "" },
  };
  const box = new Sandbox(library(first)).useRegistry(registry);
  assert.match((await box.ok("diff")).stdout, /1\.0\.0 is a first release: 6 files/);
  await box.ok("release", "VERSION=1.0.0");

  const peer = { peerDependencies: { a: "^1" }, peerDependenciesMeta: { a: { optional: true } } };
  const next = (version) =>
    library({
      pkg: { name: "changing", version, engines: { node: ">=20" }, ...peer },
      files: { "old.js": null, "new.js": "", "lib/index.js": "export const answer = 43;\n" },
    });
  const { stdout, stderr } = await box.write(next("1.1.0")).ok("diff", "--patch");
  for (const line of [
    "+ new.js",
    "- old.js",
    "~ lib/index.js",
    "dependencies: + a (peer) ^1",
    "exports: - ./old",
    "engines: ~ node >=18 → >=20",
    "-export const answer = 42;\n+export const answer = 43;",
  ]) {
    assert.ok(stdout.includes(line), `${line} in ${stdout}`);
  }
  assert.match(stderr, /export \.\/old went away[^]*engines\.node rose/);
  assert.match(
    (await box.ok("release", "VERSION=1.1.0", "--dry-run", "--skip=api")).output,
    /went away[^]*1\.0\.0 → 1\.1\.0: 1 file added, 1 removed/,
  );
  const major = JSON.parse((await box.write(next("2.0.0")).ok("diff", "1.0.0", "--json")).stdout);
  assert.deepEqual([major.from, major.added, major.warnings], ["1.0.0", ["new.js"], []]);
  failed(await box.hoe("diff", "0.1.0"), /changing@0\.1\.0 is not on the registry/);
});

test("verify rebuilds from the tag, checks the signature, and names what differs", async () => {
  const pkg = { name: "verified", scripts: { build: "cp lib/index.js built.js" } };
  const box = await new Sandbox(library({ pkg, files: { "built.js": "" }, unlisted: { ".gitignore": "built.js" } }))
    .useRegistry(registry)
    .commit();
  await box.ok("generate_key", "release", "VERSION=1.0.0");
  await box.commit("Later", { "lib/index.js": "export const answer = 0;\n" });
  assert.match(
    (await box.ok("verify", "--signature", "pkg/verified-1.0.0.tgz.sig")).stdout,
    /signature holds[^]*is what v1\.0\.0 builds/,
  );

  await box.git("tag", "-f", "v1.0.0");
  failed(await box.hoe("verify", "1.0.0"), /is not what v1\.0\.0 builds.*\n~ built\.js\n~ lib\/index\.js\n$/);
  await box.ok("package");
  failed(await box.hoe("verify", "--signature", "pkg/verified-1.0.0.tgz.sig"), /signature .* does not hold/);
});
