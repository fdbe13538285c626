import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { failed, HOE, hoefile, library, ROOT, Sandbox, succeeded } from "./rig/sandbox.js";
import { inTerminal } from "./rig/terminal.js";
import { needs } from "./rig/tools.js";

const registry = await startRegistry();
const publish = async (pkg, files) =>
  succeeded(await new Sandbox(library({ pkg, files })).useRegistry(registry).run("npm", ["publish"]));
await Promise.all([
  publish({ name: "old-friend", author: "Bo <bo@example.com>", dependencies: { tidy: "^0.9.0" } }),
  publish({ name: "new-friend", author: "Cy <cy@example.com>", peerDependencies: { tidy: ">=1" } }),
  publish({ name: "plain" }),
  publish(
    { name: "hoe-gate" },
    { "lib/index.js": 'export function define_gate_tasks(s) { s.task("test", ({ print }) => print("gated")); }' },
  ),
]);

test("deps:list, deps:email and deps:fetch", async () => {
  const box = new Sandbox(
    library({ unlisted: { "Hoefile.js": hoefile('s.dependents = ["old-friend", "new-friend", "absent"];') } }),
  ).useRegistry(registry);
  const { stdout } = await box.ok("deps:list", "deps:email", "deps:fetch");
  assert.match(
    stdout,
    /old-friend@1\.0\.0 +\^0\.9\.0 +is not met by 1\.0\.0.*\nnew-friend@1\.0\.0 +>=1 +is met by.*\nabsent +- +is not on the registry\nbo@example\.com, cy@example\.com\n/,
  );
  assert.equal(box.json("pkg/deps/old-friend/package.json").name, "old-friend");
});

for (const [manager, lock] of [
  ["npm", "package-lock.json"],
  ["pnpm", "pnpm-lock.yaml"],
]) {
  test(`newb and check_extra_deps use ${manager}`, async () => {
    const unlisted = {
      "Hoefile.js": hoefile('s.dependency("plain", "^1", "dev");', '{ plugins: ["gate"] }'),
      ...(manager === "pnpm" && { [lock]: "" }),
    };
    const box = new Sandbox(library({ unlisted })).useRegistry(registry);
    box.env.PATH += `:${ROOT}/node_modules/.bin`;
    box.env.pnpm_config_minimum_release_age = "0";
    assert.match(failed(await box.hoe("newb"), /install_plugins --yes/).stdout, /^ {2}hoe-gate$/m);
    assert.deepEqual([box.has("node_modules/plain"), box.has("node_modules/hoe-gate")], [true, false]);
    assert.match((await box.ok("newb", "--yes")).output, /gated[^]*ready to work on/);
    assert.match(box.read(lock), /hoe-gate/);
    assert.match(
      (await box.write({ node_modules: null }).ok("check_extra_deps")).stderr,
      new RegExp(`^${manager} install$`, "m"),
    );
    assert.ok(box.has("node_modules/plain"));
  });
}

test("install_plugins asks on a terminal", needs("tmux"), async (t) => {
  const box = new Sandbox(library({ unlisted: { ".hoerc": "plugins: [gate]" } })).useRegistry(registry);
  const terminal = await inTerminal(t, box, [process.execPath, HOE, "install_plugins"]);
  await terminal.shows(/ {2}hoe-gate\nInstall them\? \[y\/N\]/);
  await terminal.type("y", "Enter");
  await terminal.shows(/\[exit 0\]/);
  assert.ok(box.has("node_modules/hoe-gate"));
});

test("hoe-love works from its own tarball", async () => {
  const source = new Sandbox();
  fs.cpSync(`${ROOT}/examples/hoe-love`, source.dir, { recursive: true });
  await source.ok("check_manifest", "check_package");
  const box = new Sandbox({
    "package.json": {},
    "../home/.hoerc": "plugins: [love]\nlove_file: ~/mine.json",
  }).useRegistry(registry);
  succeeded(await box.run("npm", ["install", source.path("pkg/hoe-love-1.0.0.tgz")]));

  await box.ok("love", "plain", "--note", 'It is "plain".', "love", "old-friend");
  failed(await box.hoe("love", "absent"), /no package absent/);
  failed(await box.hoe("love", "../project"), /not a package's name/, 2);
  assert.match(
    (await box.ok("love:list")).stdout,
    /plain@1\.0\.0 {2}It is "plain"\.\n.*old-friend@1\.0\.0 {2}Thank you!\n$/,
  );
  assert.equal(box.json("../home/mine.json").length, 2);
  assert.match((await box.ok("help", "love")).stdout, /hoe love PACKAGE \[options\][^]*--note NOTE/);
});
