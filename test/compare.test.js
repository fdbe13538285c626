import assert from "node:assert/strict";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { failed, library, Sandbox, succeeded } from "./rig/sandbox.js";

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

test("verify installs as the tag's own package.json and lock file say", async () => {
  const tool = { "tool/package.json": { name: "tool", version: "1.0.0" }, "tool/text": "built" };
  const pkg = {
    name: "reinstalled",
    scripts: { build: "cp node_modules/tool/text built.txt" },
    devDependencies: { tool: "file:tool" },
  };
  const unlisted = { ...tool, ".hoerc": "exclude: [tool]", ".gitignore": "built.txt\nnode_modules\n" };
  const box = new Sandbox(library({ pkg, files: { "built.txt": "" }, unlisted })).useRegistry(registry);
  succeeded(await box.run("npm", ["install"]));
  await (await box.commit()).ok("release", "VERSION=1.0.0");
  await box.commit("Need nothing", {
    "package.json": { name: "reinstalled", version: "1.0.0", packageManager: "bun@1.0.0" },
  });
  assert.match((await box.ok("verify")).stdout, /is what v1\.0\.0 builds/);
});

test("diff warns of a lost export after a prerelease too, unless the version is of the same run", async () => {
  const at = (version, exports) => library({ pkg: { version, exports } });
  const box = new Sandbox(at("1.1.0-beta.1", { ".": "./lib/index.js", "./old": "./lib/index.js" }));
  await box.ok("package");
  const warnings = async (version) =>
    JSON.parse(
      (await box.write(at(version, "./lib/index.js")).ok("diff", "pkg/tidy-1.1.0-beta.1.tgz", "--no-api", "--json"))
        .stdout,
    ).warnings.length;
  assert.deepEqual([await warnings("1.1.0"), await warnings("1.2.0")], [0, 1]);
});
