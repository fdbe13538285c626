import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import iconv from "iconv-lite";
import { failed, library, Sandbox, succeeded } from "./rig/sandbox.js";

const FILES = {
  "package.json": '{\n  "name": "tidy",\n  "author": "Zoë €"\n}\n',
  "README.md": "# tidy\n\nhome :: https://example.com/\n\nThe café’s “tidy” –\nquick. More.\n",
  "History.md": "1.2.0 / 2026-01-31\n==================\n\n* Naïve\n* Two\n",
  "Manifest.txt": "README.md\nHistory.md\ncafé.js\n",
  ".hoerc": "exclude: !ruby/regexp /Manifest|résumé/i\n",
};
const SAVED = {
  "with a BOM": (text) => `\uFEFF${text}`,
  "by PowerShell": (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "as UTF-16 with no mark": (text) => iconv.encode(text, "utf16be"),
  "as Windows-1252": (text) => iconv.encode(text, "windows-1252"),
  "with trailing blanks and empty lines": (text) => `\n\n${text.replaceAll("\n", " \t\r\n")}\n\n`,
};

async function factsOf(files) {
  const box = new Sandbox({ ...files, "café.js": "", "résumé.txt": "" });
  await box.ok("check_manifest", "package");
  const { readmeFile, historyFile: _, ...intuited } = JSON.parse((await box.ok("intuit", "--json")).stdout);
  succeeded(await box.run("tar", ["-xzf", "pkg/tidy-1.2.0.tgz"]));
  assert.deepEqual(fs.readFileSync(box.path("package", readmeFile)), fs.readFileSync(box.path(readmeFile)));
  return { ...intuited, pkg: box.json("package/package.json") };
}
const usual = await factsOf(FILES);

for (const [how, save] of Object.entries(SAVED)) {
  test(`files saved ${how}`, async () => {
    assert.equal(usual.summary, "The café’s “tidy” – quick.");
    assert.deepEqual(
      await factsOf(Object.fromEntries(Object.entries(FILES).map(([name, text]) => [name, save(text)]))),
      usual,
    );
  });
}

test("a stray byte does not garble a UTF-8 file, and is never lost", async () => {
  const stray = (text) => Buffer.concat([Buffer.from(text), Buffer.from([0x0a, 0x23, 0xff])]);
  assert.deepEqual(await factsOf({ ...FILES, "README.md": stray(FILES["README.md"]) }), usual);
  failed(
    await new Sandbox({ "Manifest.txt": stray("café.js"), "café.js": "", "new.js": "" }).hoe("manifest"),
    /would lose them/,
  );
});

test("files named in any letter case", async () => {
  const files = Object.fromEntries(Object.entries(FILES).map(([name, text]) => [name.toUpperCase(), text]));
  assert.deepEqual(await factsOf({ ...files, "MANIFEST.TXT": "README.MD\nHISTORY.MD\ncafé.js\n" }), usual);
});

test("manifest lines as people type them", async () => {
  const names = ["a b.js", "lib/[id].js", "lib/café.js", "lib/i.js", "package.json"];
  const box = new Sandbox(Object.fromEntries(names.map((name) => [name, '{"name":"a","version":"1.0.0"}'])));
  box.write({
    "Manifest.txt": `  ./a b.js\n.\\lib\\[id].js\n${"lib/café.js".normalize("NFD")}\nlib//i.js\nlib/i.js\n`,
    ".hoerc": "exclude: Manifest",
  });
  await box.ok("check_manifest", "package");
  assert.deepEqual(await box.entries("pkg/a-1.0.0.tgz"), names);
});

const CANDIDATES = ["TAGS.x", "Tags", "doc/a", "lib/doc/a", "lib/tags.rb", "notes.tmp", "vendor/a"];
for (const [hoerc, excluded] of [
  ["", []],
  ["---\n# nothing\n", []],
  [
    "other: !ruby/object:Thing\n  a: !ruby/sym b\nlist: !ruby/array [1]\n:key: 1\nexclude: !ruby/regexp /tmp$/",
    ["notes.tmp"],
  ],
  ["exclude: !ruby/regexp /^doc\\//", ["doc/a"]],
  ["exclude: !ruby/regexp /\\A\\.\\/doc\\/|\\.tmp\\z/", ["doc/a", "notes.tmp"]],
  ["exclude: !ruby/regexp '/\n  (?i:TAGS)$\n| ^vendor\\/\n/x'\nnext: 1", ["Tags", "vendor/a"]],
  ["exclude: !ruby/regexp |\n  /^vendor  # third parties\n  | tmp$/x\n", ["notes.tmp", "vendor/a"]],
  ["exclude: !ruby/regexp /(?-mix:TAGS)|VENDOR/i", ["TAGS.x", "vendor/a"]],
  ["exclude : lib/tags.rb", ["lib/tags.rb"]],
  ["exclude: ['**/doc', '*.tmp', '!lib/doc']", ["doc/a", "notes.tmp"]],
]) {
  test(`.hoerc ${JSON.stringify(hoerc)}`, async () => {
    const box = new Sandbox(
      library({
        unlisted: {
          ...Object.fromEntries([...CANDIDATES, "node_modules/a/b", "lib/node_modules/c"].map((name) => [name, ""])),
          ".hoerc": hoerc,
        },
      }),
    );
    const { stderr } = await box.hoe("check_manifest");
    assert.deepEqual(
      stderr.match(/(?<=^\+ ).*/gm),
      CANDIDATES.filter((name) => !excluded.includes(name)),
      stderr,
    );
  });
}

const bomb = `a0: &a0 [x, x]\n${Array.from({ length: 40 }, (_, at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}]`).join("\n")}`;
for (const [what, files, message] of [
  ["broken YAML", { ".hoerc": "password: hunter2\nb: [1\nc: 2" }, /\.hoerc:3: not valid YAML/],
  [
    "a broken pattern",
    { ".hoerc": "a: 1\nexclude: !ruby/regexp /(a/" },
    /\.hoerc:2: exclude is not a valid regular expression \(.+\)/,
  ],
  [
    "a pattern that never ends",
    { ".hoerc": "exclude: (a+)+b", ["a".repeat(60)]: "" },
    /\.hoerc:1: exclude takes too long/,
  ],
  ["an alias bomb", { ".hoerc": bomb }, /\.hoerc.*(limit|alias)/i],
  ["nested YAML", { ".hoerc": `a: ${"[".repeat(1e5)}` }, /\.hoerc:1: .*(depth|nest)/i],
  ["nested JSON", { "package.json": `{"a":${"[".repeat(1e5)}${"]".repeat(1e5)}}` }, /package\.json:1: nested over/],
  ["a huge file", { "Manifest.txt": "x".repeat(2 ** 24 + 1) }, /limit of 16 MB/],
  ["a long manifest", { "Manifest.txt": "a\n".repeat(200_001) }, /limit of 200000 lines/],
  ["a megabyte-long line", { "Manifest.txt": "*a".repeat(2 ** 19) }, /Manifest\.txt:1: .{300}… is over/],
]) {
  test(`${what} is refused clearly`, async () => {
    assert.doesNotMatch(
      failed(await new Sandbox(library({ unlisted: files })).hoe("check_manifest"), message).output,
      /hunter2/,
    );
  });
}

test("when nothing is found, intuit says what it read and what would work", async () => {
  const { stdout, stderr } = await new Sandbox({ "README.md": "# tidy\n", NEWS: "Nothing yet.\n" }).ok(
    "intuit",
    "--json",
  );
  assert.equal(JSON.parse(stdout).description, null);
  assert.match(stderr, /README\.md gives no description.*"Description"[^]*NEWS has no released entry.*## 1\.0\.0/);
});
