import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { reviseHistory } from "hoe-ts";
import { levelFor, nextVersion } from "../dist/plugins/release/plan/next-version.js";
import { changesIn } from "../dist/src/intuit/commits.js";
import { parseHistory } from "../dist/src/intuit/history.js";
import { failed, hoefile, library, Sandbox } from "./rig/sandbox.js";

const CHANGES = ["feat: new", "fix(io): mended", "chore: unseen"].flatMap(changesIn);
const revise = async (text) =>
  (await reviseHistory(text, "History", { version: "1.2.0", date: "2026-03-02", changes: async () => CHANGES })).text;

// What is between « and » is added, and nothing else changes.
for (const [style, marked] of Object.entries({
  Hoe: "«=== 1.2.0 / 2026-03-02\n\n* 1 minor enhancement:\n\n  * new\n\n* 1 bug fix:\n\n  * io: mended\n\n»=== 1.1.0 / 2025-12-25\n\n* 2 bug fixes:\n\n  * a\n",
  conventional:
    '# Log\n\n«<a name="1.2.0"></a>\n## [1.2.0](https://example.com/compare/v1.1.0...v1.2.0) (2026-03-02)\n\n### Features\n\n* new\n\n### 🐛 Bug Fixes\n\n* io: mended\n\n»<a name="1.1.0"></a>\n## [1.1.0](https://example.com/compare/v1.0.0...v1.1.0) (2025-12-25)\n\n### 🐛 Bug Fixes\n\n* a\n',
  changesets:
    "# tidy\n\n«## 1.2.0\n\n### Minor Changes\n\n- new\n\n### Patch Changes\n\n- io: mended\n\n»## 1.1.0\n\n### Patch Changes\n\n- a\n",
  setext:
    "«v1.2.0 (March 2nd, 2026)\n------------------------\n  * new\n  * io: mended\n\n»v1.1.0 (June 1st, 2025)\n-----------------------\n  * a\n",
  bold: "«**1.2.0 / 02.03.2026**\n- new\n- io: mended\n\n»**1.1.0 / 25.12.2025 Snowy Owl**\n- a\n",
  "list items": "«- v1.2.0 2 Mar 2026\n\t- new\n\t- io: mended\n»- v1.1.0 25 Dec 2025\n\t- a\n",
  YAML: '«v1.2.0:\n  date: 2026-03-02\n  changes:\n    - "new"\n    - "io: mended"\n»v1.1.0:\n  date: 2025-12-25\n  changes:\n    - a\n',
  "oldest first": "## pkg@1.0.0\n\n* a\n\n## pkg@1.1.0\n\n* b«\n\n## pkg@1.2.0\n\n* new\n* io: mended»\n",
  "no entries": "# History\n«\n## 1.2.0 / 2026-03-02\n\n- new\n- io: mended\n»",
  "an empty Unreleased":
    "## Unreleased\n\n«## 1.2.0 - 2026-03-02\n\n### Added\n- new\n\n### Fixed\n- io: mended\n\n»## 1.1.0 - 2025-12-25\n\n### Fixed\n- a\n",
  "already written": "## 1.2.0\n\nBy hand.\n\n## 1.1.0\n",
})) {
  test(`an entry in the file's style: ${style}`, async () => {
    const after = await revise(marked.replace(/«[^]*»/, ""));
    assert.equal(after, marked.replace(/[«»]/g, ""));
    assert.equal(parseHistory(after).latest.version, "1.2.0");
  });
}

test("an unreleased section is promoted, with Keep a Changelog's links", async () => {
  const link = (label, range) => `[${label}]: https://example.com/compare/${range}\n`;
  const old = "### Added\n\n- By hand.\n\n## [1.1.0] - 2025-12-25\n\n- a\n\n";
  assert.equal(
    await revise(`## [Unreleased]\n\n${old}${link("Unreleased", "v1.1.0...HEAD")}${link("1.1.0", "v1.0.0...v1.1.0")}`),
    `## [Unreleased]\n\n## [1.2.0] - 2026-03-02\n\n${old}${link("Unreleased", "v1.2.0...HEAD")}${link("1.2.0", "v1.1.0...v1.2.0")}${link("1.1.0", "v1.0.0...v1.1.0")}`,
  );
  assert.equal(
    await revise("=== 1.1.1 / TBA\n\n* Mine\n\n=== 1.1.0 / 2025-12-25\n"),
    "=== 1.2.0 / 2026-03-02\n\n* Mine\n\n=== 1.1.0 / 2025-12-25\n",
  );
});

for (const [current, message, expected, preid] of [
  ["1.2.3", "fix: a", "1.2.4"],
  ["1.2.3", "Words\n\n* a bullet", "1.2.4"],
  ["1.2.3", "feat(x): a", "1.3.0"],
  ["1.2.3", "- a\n+ b", "1.3.0"],
  ["1.2.3", "refactor!: a", "2.0.0"],
  ["1.2.3", "fix: a\n\nBREAKING CHANGE: b", "2.0.0"],
  ["1.2.3", "! a", "2.0.0"],
  ["0.2.3", "feat!: a", "0.3.0"],
  ["0.2.3", "feat: a", "0.2.4"],
  ["1.2.3", "feat: a", "1.3.0-rc.0", "rc"],
  ["1.3.0-rc.0", "fix: a", "1.3.0-rc.1", "rc"],
  ["1.3.0-rc.1", "! a", "2.0.0-rc.0", "rc"],
  ["1.3.0-rc.1", "fix: a", "1.3.0"],
]) {
  test(`auto: ${current} and ${JSON.stringify(message)} give ${expected}`, () => {
    assert.equal(nextVersion(current, levelFor(changesIn(message), current), preid), expected);
  });
}

test("bump changes the versions and the History, and no other byte", async () => {
  const files = (version, entry = "") => ({
    "package.json": Buffer.from(`\uFEFF{"name":"tidy",\r\n\t"version" : "${version}", "dependencies": {"a": "1.0.0"}}`),
    "package-lock.json": Buffer.from(
      `{ "version": "${version}", "packages": { "": { "version": "${version}" }, "node_modules/a": { "version": "1.0.0" } } }\n`,
    ),
    "src/version.ts": Buffer.from(`// 1.0.0 café\r\nexport const VERSION: string = '${version}';\n`, "latin1"),
    "Hoefile.ts": Buffer.from(hoefile(`s.version = "${version}";`)),
    "History.md": Buffer.from(`\uFEFF# History \r\n\r\n${entry}## 1.0.0\r\n\r\n- First. \r\n`, "utf16le"),
  });
  const box = await new Sandbox(files("1.0.0")).commit();
  await box.git("tag", "v1.0.0");
  assert.match((await box.ok("bump", "auto")).stdout, /no commit since the last release/);
  await box.commit("feat: naïve");
  assert.equal((await box.ok("git:changelog", "VERSION=1.1.0")).stdout, "## 1.1.0\n\n- naïve\n");
  await box.ok("bump", "auto", "--dry-run");
  assert.equal(await box.git("status", "--porcelain"), "");
  assert.equal((await box.ok("bump", "auto")).stdout, "tidy 1.0.0 → 1.1.0\n");
  for (const [name, bytes] of Object.entries(files("1.1.0", "## 1.1.0\r\n\r\n- naïve\r\n\r\n")))
    assert.deepEqual(fs.readFileSync(box.path(name)), bytes, name);
});

test("what cannot be bumped is refused, and nothing is changed", async () => {
  const box = await new Sandbox(
    library({ unlisted: { "Hoefile.js": hoefile('s.version = ["1", "0", "0"].join(".");') } }),
  ).commit();
  failed(await box.hoe("bump", "minor"), /Hoefile\.js:4 sets the version in a way that hoe cannot raise/);
  failed(await box.hoe("bump", "0.9.0"), /lower than/);
  failed(await box.hoe("bump", "huge"), /neither a version nor/, 2);
  assert.equal(await box.git("status", "--porcelain"), "");
});

test("a first release and a shallow clone are explained", async () => {
  const box = await (await new Sandbox(library()).commit("feat: all")).commit("fix: more");
  await box.git("clone", "--depth=1", `file://${box.dir}`, "../shallow");
  failed(await box.at("../shallow").hoe("bump", "auto"), /shallow clone.*git fetch --unshallow/);
  assert.match((await box.ok("bump", "auto")).output, /no tag like v1\.0\.0[^]*1\.0\.0 → 1\.1\.0/);
});
