import assert from "node:assert/strict";
import test from "node:test";
import { globForHashed } from "../dist/src/manifest/hashed.js";
import { failed, library, Sandbox } from "./rig/sandbox.js";

const marks = (text) => text.match(/^[-+] .*/gm);

for (const inGit of [true, false]) {
  test(`check_manifest shows what is missing and what is unlisted (${inGit ? "in" : "outside"} git)`, async () => {
    const quiet = [
      "test/a.js",
      "lib/a.test.js",
      ".env",
      ".github/x.yml",
      "package-lock.json",
      "tsconfig.json",
      "vite.config.ts",
      "node_modules/a/i.js",
      "reports/x",
    ];
    const unlisted = { ...Object.fromEntries(quiet.map((name) => [name, ""])), ".gitignore": "dist\nreports\n" };
    const box = new Sandbox(library({ files: { "dist/a.js": "", "lib/gone.js": "", ".listed": "" }, unlisted }));
    if (inGit) await box.commit();
    await box.ok("package", "check_manifest");
    box.write({ "lib/gone.js": null, "dist/new.js": "", "notes.md": "" });
    const { stderr } = failed(await box.hoe("check_manifest"), /Manifest\.txt:\d+: lib\/gone\.js does not exist/);
    assert.deepEqual(marks(stderr), ["- lib/gone.js", "+ dist/new.js", "+ notes.md"]);
  });
}

test("manifest shows its change, and keeps comments, globs and line ends", async () => {
  const before = "# Ships:\r\na.js\r\n\r\n# built\r\ndist/*.js\r\ngone.js\r\nZ.js\r\n";
  const box = new Sandbox({
    "Manifest.txt": before,
    "a.js": "",
    "b.js": "",
    "z.js": "",
    "#x": "",
    "dist/1.js": "",
    ".hoerc": "exclude: [Manifest.txt]",
  });
  await box.ok("manifest", "--dry-run");
  assert.equal(box.read("Manifest.txt"), before);
  assert.deepEqual(marks((await box.ok("manifest")).stdout), ["- gone.js", "- Z.js", "+ #x", "+ b.js", "+ z.js"]);
  assert.equal(box.read("Manifest.txt"), "# Ships:\r\n./#x\r\na.js\r\nb.js\r\n\r\n# built\r\ndist/*.js\r\nz.js\r\n");
  await box.ok("check_manifest");
});

test("manifest does not drop a build's output just because it is not built", async () => {
  const box = await new Sandbox(library({ files: { "dist/a.js": "" }, unlisted: { ".gitignore": "dist/" } })).commit();
  assert.match((await box.write({ dist: null }).ok("manifest")).stderr, /not built/);
  assert.match(box.read("Manifest.txt"), /dist\/a\.js/);
});

test("a first manifest, and git:manifest, which adds only tracked files", async () => {
  const box = await new Sandbox({ "package.json": { name: "a" }, "a.js": "" }).commit();
  failed(await box.hoe("check_manifest"), /no Manifest\.txt.*hoe init/);
  await box.write({ "scratch.js": "" }).ok("git:manifest");
  assert.equal(box.read("Manifest.txt"), "Manifest.txt\na.js\npackage.json\n");
});

test("the project's exclude replaces the user's", async () => {
  const box = new Sandbox(
    library({ unlisted: { "../home/.hoerc": "exclude: ^notes/", "notes/a": "", "drafts/a": "" } }),
  );
  assert.deepEqual(marks((await box.hoe("check_manifest")).stderr), ["+ drafts/a"]);
  assert.deepEqual(marks((await box.write({ ".hoerc": "exclude: [drafts]" }).hoe("check_manifest")).stderr), [
    "+ notes/a",
  ]);
});

test("manifest keeps ignored lines that are not built, and drops those that the build no longer makes", async () => {
  const lines = [
    "dist/a.js",
    "index.d.ts",
    "lib/chunks/*.js",
    "lib/index.js",
    "lib/parser.js",
    "out/gone.js",
    "out/here.js",
  ];
  const box = await new Sandbox({
    "package.json": {},
    ".gitignore": "dist/\nout\nlib/parser.js\nindex.d.ts\nlib/chunks\n",
    "Manifest.txt": `${lines.join("\n")}\n`,
    "lib/index.js": "",
    "out/here.js": "",
  }).commit();
  assert.equal((await box.ok("manifest")).stdout, "- out/gone.js\n");
});

test("a name with a hash becomes a glob, and a word does not", () => {
  for (const [file, glob] of [
    ["dist/chunk-3f9a1c0b.js", "dist/chunk-*.js"],
    ["dist/chunk-4ZQXKMWE.mjs.map", "dist/chunk-*.mjs.map"],
    ["dist/shared/defu.CJbGWzsa.d.mts", "dist/shared/defu.*.d.mts"],
    ["dist/index-B_x-9kQz.js", "dist/index-*.js"],
    ["dist/main.0a1b2c3d4e5f6a7b8c9d.css", "dist/main.*.css"],
    ...[
      "polyfill.js",
      "use-useState.js",
      "a.Base64Url.js",
      "SECURITY.md",
      "lib/sha256sum.js",
      "es2015-x.js",
      "HTMLElem.js",
      "toString.js",
      "isNumber.d.ts",
      "ng-deadbeef.js",
      "x-Function.js",
      "lib/buildURL.js",
      "getAllBy.js",
      "isISBN13.js",
    ].map((name) => [name]),
  ])
    assert.equal(globForHashed(file), glob, file);
});
