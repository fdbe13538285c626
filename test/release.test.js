import assert from "node:assert/strict";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { failed, hoefile, library, Sandbox } from "./rig/sandbox.js";

const registry = await startRegistry();
const HOOKS = `for (const hook of ["prerelease", "release_sanity", "release_to", "postrelease"]) s.task(hook, ({ print }) => print(hook));`;

test("a release runs the hooks, publishes, tags and pushes; a dry run does none of it", async () => {
  const box = await new Sandbox(library({ unlisted: { "Hoefile.ts": hoefile(HOOKS) } })).useRegistry(registry).commit();
  const remote = await box.addRemote();
  await box.ok("release", "VERSION=1.0.0", "--dry-run");
  assert.deepEqual([await registry.versions("tidy"), await box.git("tag")], [[], ""]);
  assert.match(
    (await box.ok("release", "VERSION=1.0.0")).stdout,
    /prerelease\nrelease_sanity\n[^]*release_to\npostrelease\n/,
  );
  assert.deepEqual([await registry.versions("tidy"), await remote.git("tag")], [["1.0.0"], "v1.0.0"]);
});

test("versions must agree, and the tree must be clean", async () => {
  const files = { "lib/index.js": 'export const VERSION = "0.9.0";', "History.md": "## 0.8.0 / 2026-01-01\n" };
  const box = await new Sandbox(library({ pkg: { name: "askew" }, files })).useRegistry(registry).commit();
  failed(await box.hoe("release", "VERSION=2.0.0"), /package\.json says 1\.0\.0/);
  failed(
    await box.write({ stray: "" }).hoe("release", "VERSION=1.0.0"),
    /lib\/index\.js:1: VERSION is 0\.9\.0[^]*entry is 0\.8\.0[^]*not clean/,
  );
});

test("it works without git, and says so", async () => {
  const box = new Sandbox(library({ pkg: { name: "gitless" } })).useRegistry(registry);
  assert.match((await box.ok("release", "VERSION=1.0.0")).stderr, /not a git repository/);
  assert.deepEqual(await registry.versions("gitless"), ["1.0.0"]);
});
