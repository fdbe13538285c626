import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { ROOT, failed, Sandbox, succeeded } from "./rig/sandbox.js";

const empty = (...names) => Object.fromEntries(names.map((name) => [name, ""]));

async function assertAdopts(box) {
  const before = box.read("package.json");
  const [packed] = JSON.parse(succeeded(await box.run("npm", ["pack", "--dry-run", "--json"])).stdout);
  await box.ok("init");
  const tarball = (await box.ok(...(before.includes("postpack") ? [] : ["check_manifest"]), "package")).stdout.trim();
  assert.deepEqual(await box.entries(tarball), packed.files.map((file) => file.path).sort());
  const emitted = JSON.parse(await box.extract(tarball, "package.json"));
  assert.deepEqual([emitted, box.read("package.json"), box.has("Hoefile.mjs")], [JSON.parse(before), before, false]);
}

for (const [shape, pkg, files] of [
  ["no files field", {}, empty("index.js", "test/a.js", ".travis.yml")],
  [
    "files with a negation",
    { files: ["lib", "!lib/*.map"], main: "lib/a" },
    empty("lib/a.js", "lib/a.map", "docs/[x] (1).md", "CHANGELOG.md", "a+b.txt"),
  ],
  [".npmignore", {}, { ...empty("index.js", "src/deep/a.ts", "#odd"), ".npmignore": "src" }],
  [
    "an ignored build",
    { files: ["dist"], types: "dist/a.d.ts" },
    { ...empty("dist/a.js", "dist/a.d.ts", "src/a.ts"), ".gitignore": "dist" },
  ],
  [
    "a scope and export patterns",
    { name: "@acme/x", exports: { "./*": "./es/*.js" }, custom: { a: [1] } },
    empty("es/a.js", "es/package.json"),
  ],
  ["a bin folder that holds no commands", {}, empty("index.js", "bin/helper.js")],
  [
    "types behind typesVersions",
    { types: "a.d.ts", typesVersions: { "*": { "*": ["types/*"] } } },
    empty("types/a.d.ts"),
  ],
  [
    "a README that gives a description",
    {},
    { "index.js": "", "README.md": "# x\n\nDoes things.\n\ndoco :: https://example.com\n" },
  ],
  ["a file that prepack makes", { scripts: { prepack: "touch made.js", postpack: "rm made.js" } }, empty("index.js")],
  ["a bin", { bin: "cli.js", files: [] }, empty("cli.js", "other.js")],
  [
    "bundled dependencies",
    { dependencies: { a: "1" }, bundledDependencies: ["a"] },
    { "node_modules/a/package.json": { name: "a", version: "1.0.0" } },
  ],
]) {
  test(`adopts a project with ${shape}`, async () =>
    assertAdopts(await new Sandbox({ "package.json": { name: "x", version: "2.1.0", ...pkg }, ...files }).commit()));
}

for (const name of ["semver", "fast-glob", "js-yaml", "@babel/parser"]) {
  test(`adopts ${name}`, async () => {
    const box = new Sandbox();
    fs.cpSync(`${ROOT}/node_modules/${name}`, box.dir, { recursive: true });
    // An installed package has lost the source that its scripts would build.
    await assertAdopts(box.write({ "package.json": { ...box.json("package.json"), scripts: {} } }));
  });
}

test("a project that cannot be built is told to build first, and nothing is written", async () => {
  const box = new Sandbox({
    "package.json": { name: "x", version: "1.0.0", main: "dist/a.js", scripts: { build: "tsc" } },
  });
  failed(await box.hoe("init"), /dist\/a\.js.*built first: run npm run build/);
  assert.deepEqual(fs.readdirSync(box.dir), ["package.json"]);
});

test("it overwrites nothing, and points out mistakes", async () => {
  const own = { "Hoefile.js": 'export default (await import("hoe-ts")).spec();', ".hoerc": "# mine", CHANGES: "mine" };
  const box = new Sandbox({
    "package.json": { name: "x", version: "1.0.0" },
    ...own,
    ...empty(".env", "debug.log", "notes/a"),
    ".npmignore": "notes",
  });
  await box.ok("init", "--dry-run");
  assert.ok(!box.has("Manifest.txt"));
  assert.match(
    (await box.ok("init")).stderr,
    /\.hoerc needs:\nexclude:\n- "notes\/\*\*"[^]*secrets.*: \.env[^]*debug\.log/,
  );
  box.write({ "Manifest.txt": "# mine" });
  await box.ok("init");
  for (const [name, text] of Object.entries({ ...own, "Manifest.txt": "# mine" })) assert.equal(box.read(name), text);
});
