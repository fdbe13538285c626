import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { loadSpec, normalizeNames, runTask, spec } from "hoe-ts";
import { timebomb } from "../dist/src/spec/timebomb.js";
import { failed, hoefile, library, Sandbox } from "./rig/sandbox.js";

const emitted = async (box) => JSON.parse((await box.ok("package_json")).stdout);
const load = (box, block) => loadSpec(box.dir, { definition: spec(block), env: box.env });

const RDOC = `= tidy

home :: https://example.com/tidy
code :: https://github.com/example/tidy
bugs :: https://example.com/bugs
doco :: https://example.com/docs

== DESCRIPTION:

Tidies things, e.g. Node.js folders. It is quick.

== SYNOPSIS:

  tidy .
`;

for (const type of ["module", "commonjs"]) {
  for (const ending of ["ts", "mts", "js", "mjs"]) {
    test(`Hoefile.${ending} loads in a ${type} project, from a subfolder, with no local install`, async () => {
      const typed = ending.endsWith("ts") ? ": string" : "";
      const source = `import { word } from "./word.ts";\nconst license${typed} = await Promise.resolve(word);\n${hoefile("s.license(license);")}`;
      const box = new Sandbox(
        library({
          pkg: { type },
          unlisted: { [`Hoefile.${ending}`]: source, "word.ts": 'export const word: string = "ISC";' },
        }),
      );
      assert.equal((await emitted(box.at("lib"))).license, "ISC");
    });
  }
}

test("a Hoefile from the cache behaves as it did, follows edits, and is never taken from a folder that others can write", async () => {
  const source = (word) =>
    `import os from "node:os";\n${hoefile(`s.task("say", ({ print }) => print("${word}" + os.EOL));\ns.license(s.env.LICENSE);`)}`;
  const box = new Sandbox({ "Hoefile.ts": source("one") });
  box.env.XDG_CACHE_HOME = box.home;
  const say = async () => (await box.ok("say", "LICENSE=MIT")).stdout;
  assert.deepEqual([await say(), await say()], ["one\n", "one\n"]);
  failed(await box.hoe("say"), /Hoefile\.ts:6: license is missing a string/);
  box.write({ "Hoefile.ts": source("two") });
  assert.equal(await say(), "two\n");

  const entry = `../home/hoe-ts/${fs.readdirSync(`${box.home}/hoe-ts`).find((name) => name.startsWith("compiled-"))}`;
  box.write({ [entry]: { ...box.json(entry), code: box.json(entry).code.replace("two", "cached") } });
  assert.equal(await say(), "cached\n");
  fs.chmodSync(`${box.home}/hoe-ts`, 0o777);
  assert.equal(await say(), "two\n");
});

test("a CommonJS Hoefile loads", async () => {
  const box = new Sandbox({ "Hoefile.js": 'module.exports = require("hoe-ts").spec("old", (s) => s.license("MIT"));' });
  assert.deepEqual(await emitted(box), { name: "old", license: "MIT" });
});

test("a project in Hoe's formats needs no package.json", async () => {
  const box = new Sandbox({
    "README.rdoc": RDOC,
    "History.rdoc": "=== 1.2.0 / 2026-01-31\n\n* 1 bug fix\n\n=== 1.1.0 / 2025-01-01\n\n* Old\n",
    "bin/tidy.js": "#!/usr/bin/env node\n",
    "Manifest.txt": "README.rdoc\nHistory.rdoc\nbin/tidy.js\n",
    "Hoefile.ts": hoefile(`
      s.name = "tidy";
      s.developer("Ada Example", "ada@example.com");
      s.developer("Bo <b> Example");
      s.license("MIT");
      s.license("Apache-2.0");
      s.dependency("semver", "^7.0.0", "dev");
      s.dependency("semver", "^7.6.0");
      s.dependency("semver", "^6.0.0");
      s.dependency("react", ">=18", "peer");
      s.extraDevDeps.push(["c8", "^10"]);
      s.requireNodeVersion(">=18");
      s.requireNodeVersion(">=20");
      s.postInstallMessage = "Enjoy.";
      s.specExtras.keywords = ["a"];
      s.specExtras.description = (text) => text.toUpperCase();`),
  });
  assert.deepEqual(await emitted(box), {
    name: "tidy",
    version: "1.2.0",
    description: "TIDIES THINGS, E.G. NODE.JS FOLDERS.",
    author: "Ada Example <ada@example.com>",
    contributors: [{ name: "Bo <b> Example" }],
    license: "(MIT OR Apache-2.0)",
    homepage: "https://example.com/tidy",
    repository: { type: "git", url: "git+https://github.com/example/tidy.git" },
    bugs: { url: "https://example.com/bugs" },
    metadata: { doco: "https://example.com/docs", postInstallMessage: "Enjoy." },
    dependencies: { semver: "^7.6.0" },
    devDependencies: { c8: "^10" },
    peerDependencies: { react: ">=18" },
    engines: { node: ">=20" },
    bin: { tidy: "bin/tidy.js" },
    keywords: ["a"],
  });
  const intuited = JSON.parse((await box.ok("intuit", "--json")).stdout);
  assert.deepEqual(Object.keys(intuited), [
    "readmeFile",
    "historyFile",
    "summary",
    "description",
    "urls",
    "version",
    "date",
    "changes",
  ]);
  assert.equal(intuited.changes, "=== 1.2.0 / 2026-01-31\n\n* 1 bug fix");
});

test("the Hoefile beats package.json, which beats intuition, and debug_package says which", async () => {
  const pkg = {
    description: "Stated.",
    homepage: "https://example.com/stated",
    repository: "example/tidy",
    odd: { kept: [1] },
  };
  const box = new Sandbox(
    library({ pkg, files: { "README.md": RDOC }, unlisted: { "Hoefile.ts": hoefile('s.version = "2.0.0";') } }),
  );
  const { settings, packageJson } = JSON.parse((await box.ok("debug_package", "--json")).stdout);
  assert.deepEqual(settings.version, { value: "2.0.0", source: "Hoefile.ts:4" });
  assert.deepEqual(settings.summary, { value: "Stated.", source: "package.json" });
  assert.equal(settings.description.source, "README.md");
  assert.deepEqual({ ...packageJson, ...pkg }, packageJson);
  assert.deepEqual(packageJson.bugs, { url: "https://example.com/bugs" });
});

test("with no version stated, the VERSION constant beats the History", async () => {
  const source = '// const VERSION = "9.9.9";\nconst API_VERSION = "8.0.0";\nexport const VERSION = "1.5.0";\n';
  const box = new Sandbox(library({ pkg: { version: undefined }, files: { "lib/index.js": source } }));
  assert.equal((await load(box)).version, "1.5.0");
  assert.equal((await load(box, (s) => void (s.versionFile = false))).version, "1.0.0");
});

for (const [line, message] of [
  ["s.summarySentence = 2;", /Hoefile\.ts:5: .*"summarySentence".*Did you mean summarySentences\?/],
  ['s.develper("A");', /Hoefile\.ts:5: .*Did you mean developer\?/],
  ['s.summarySentences = "2";', /Hoefile\.ts:5: summarySentences should be a number, not "2"/],
  ["s.needZip = 1;", /Hoefile\.ts:5: needZip should be true or false/],
  ["s.cleanGlobs.push(3);", /Hoefile\.ts:5: cleanGlobs should be a list of strings/],
  ['s.license = "MIT";', /Hoefile\.ts:5: license is a method/],
  ['s.dependency("semver");', /Hoefile\.ts:5: The dependency semver needs a range/],
  ['s.dependency("semver", "1", "test");', /Hoefile\.ts:5: .*runtime, dev, peer or optional/],
  ['s.task("x", { need: [] });', /Hoefile\.ts:5: .*Did you mean needs\?/],
  ['s.version = "one";', /Hoefile\.ts:5: version "one" should look like/],
  ["nothing();", /Hoefile\.ts:5: nothing is not defined/],
  ["s.name = = 3;", /Hoefile\.ts:5: Unexpected token/],
]) {
  test(`an error at its line: ${line}`, async () => {
    const box = new Sandbox({ "Hoefile.ts": hoefile(`  type Unused = number;\n  ${line}`) });
    failed(await box.hoe("-T"), message);
  });
}

test("package_json --write copies only the Hoefile's values, and keeps the file's layout", async () => {
  const before = '{\r\n\t"name": "tidy",\r\n\t"license": "ISC",\r\n\t"files": ["a", "b"]\r\n}';
  const box = new Sandbox({
    "package.json": before,
    "README.rdoc": RDOC,
    "Hoefile.ts": hoefile('s.license("MIT"); s.requireNodeVersion(">=20");'),
  });
  failed(await box.hoe("package_json", "--check"), /license: "MIT"/);
  await box.ok("package_json", "--write", "--dry-run");
  assert.equal(box.read("package.json"), before);
  await box.ok("package_json", "--write");
  assert.equal(
    box.read("package.json"),
    '{\r\n\t"name": "tidy",\r\n\t"license": "MIT",\r\n\t"files": ["a", "b"],\r\n\t"engines": {\r\n\t\t"node": ">=20"\r\n\t}\r\n}',
  );
  await box.ok("package_json", "--check");
});

test("broken package.json is named with its line", async () => {
  failed(
    await new Sandbox({ "package.json": '{\n  "name": "a"\n  "version": "1.0.0"\n}' }).hoe("-T"),
    /package\.json:3: not valid JSON \(comma expected\)/,
  );
});

test("two specs live side by side", async () => {
  const define = (word) => (s) => {
    s.cleanGlobs.push(word);
    s.task("say", ({ print }) => print(word));
  };
  const [one, two] = await Promise.all(["one", "two"].map((word) => load(new Sandbox(library()), define(word))));
  assert.deepEqual([one.cleanGlobs.slice(2), two.cleanGlobs.slice(2)], [["one"], ["two"]]);
  assert.equal((await runTask(two, "say")).stdout, "two\n");
  assert.equal((await runTask(one, "say")).stdout, "one\n");
});

test("queries", async () => {
  const box = new Sandbox(
    library({ unlisted: { "notes.txt": "a\n\nb\nb\n \n\nc\n\nd\n", "node_modules/here/package.json": {} } }),
  );
  const s = await load(box);
  assert.deepEqual(s.paragraphsOf("notes.txt", 3, [0, 1]), ["d", "a", "b\nb"]);
  assert.deepEqual(
    [s.hasPlugin("clean"), s.hasPlugin("racc"), s.havePackage("here"), s.havePackage("absent")],
    [true, false, true, false],
  );
  assert.deepEqual(s.files, ["History.md", "Manifest.txt", "README.md", "lib/index.js", "package.json"]);
});

test("timebomb falls evenly and stops", () => {
  const on = (day) => timebomb(new Date(day), 100, 50, "2026-01-11", "2026-01-01");
  assert.deepEqual(
    ["2025-06-01", "2026-01-01", "2026-01-06", "2026-01-11", "2030-01-01"].map(on),
    [100, 100, 75, 50, 50],
  );
});

test("normalizeNames", () => {
  for (const name of ["TwoWords", "twoWords", "two_words", "two-words"]) {
    assert.deepEqual(normalizeNames(name), {
      project: "two-words",
      fileName: "two-words",
      className: "TwoWords",
      testClassName: "TestTwoWords",
    });
  }
  assert.equal(normalizeNames("@Acme/XMLParser").project, "@acme/xml-parser");
});
