// The user, a script or a colleague acts while a release is running.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { MINOR, releasable } from "./rig/releasing.js";
import { failed, HOE, hoefile, succeeded } from "./rig/sandbox.js";
import { startProxy } from "./rig/servers.js";
import { inTerminal } from "./rig/terminal.js";
import { needs } from "./rig/tools.js";

const registry = await startRegistry();

/** A file of the tarball that was uploaded last. */
async function uploaded(box, proxy, file) {
  const [{ data }] = Object.values(proxy.uploads().at(-1).json._attachments);
  return box.write({ "../uploaded.tgz": Buffer.from(data, "base64") }).extract("../uploaded.tgz", file);
}

/** Runs a release up to its question, acts, and answers. Gives the screen at the end. */
async function atPrompt(t, box, act, answer) {
  const terminal = await inTerminal(t, box, [process.execPath, HOE, "release", "minor"]);
  await terminal.shows(/Publish\? /);
  await act();
  await terminal.type(answer, "Enter");
  return terminal.shows(/\[exit \d+\]/);
}

for (const answer of ["n", "y"]) {
  test(
    `a commit that is amended at the prompt stays, after "${answer}", and is released next`,
    needs("tmux"),
    async (t) => {
      const { name, box, proxy } = await releasable(registry);
      const amend = () =>
        box.write({ "History.md": `${box.read("History.md")}Mine.\n` }).git("commit", "-a", "--amend", "--no-edit");
      assert.match(await atPrompt(t, box, amend, answer), /Nothing was published\.\nmain stays as it is[^]*\[exit 1\]/);
      assert.match((await box.ok(...MINOR)).stderr, /1\.1\.0 was bumped earlier/);
      assert.deepEqual(await registry.versions(name), ["1.1.0"]);
      assert.match(await uploaded(box, proxy, "History.md"), /Mine/);
    },
  );
}

test("what is packed or committed at the prompt is neither published nor pushed", needs("tmux"), async (t) => {
  const { box, remote, proxy } = await releasable(registry);
  const act = async () => (await box.commit("WIP", { "lib/index.js": "unchecked(" })).ok("package");
  assert.match(await atPrompt(t, box, act, "y"), /Released[^]*Later commits are not in this release/);
  assert.equal(await uploaded(box, proxy, "lib/index.js"), "export const answer = 42;\n");
  assert.equal(await remote.git("log", "-1", "--format=%s"), "Release v1.1.0");
});

for (const [what, act, pattern] of [
  [
    "a colleague pushes",
    async ({ clone }) => (await (await clone()).commit("Theirs")).git("push"),
    /origin has new commits/,
  ],
  [
    "the registry setting changes",
    async ({ box }) => box.useRegistry(await startProxy(registry)),
    /settings now lead to/,
  ],
  [
    "the kept tarball is replaced",
    ({ box, name }) => box.write({ [`.git/hoe/tarballs/${name}-1.1.0.tgz`]: "other" }),
    /tarball .* has been changed/,
  ],
  [
    "a newer version is tagged elsewhere",
    async ({ remote }) => remote.git("tag", "v2.0.0", "main"),
    /can no longer take the dist-tag latest.*--tag latest-1/s,
  ],
]) {
  test(`when ${what} at the prompt, nothing is uploaded`, needs("tmux"), async (t) => {
    const world = await releasable(registry);
    const before = await world.box.git("rev-parse", "HEAD", "--tags");
    assert.match(await atPrompt(t, world.box, () => act(world), "y"), pattern);
    assert.deepEqual(
      [await registry.versions(world.name), await world.box.git("rev-parse", "HEAD", "--tags")],
      [[], before],
    );
  });
}

const once = (command) => ({
  pkg: { scripts: { test: `[ -e "$HOME/once" ] || { touch "$HOME/once"; ${command}; }` } },
});

test("a commit that lands during the tests stops the release, and the same command gives the same version", async () => {
  const { name, box } = await releasable(registry, once('git commit -q --allow-empty -m "fix: typo"'));
  failed(await box.hoe(...MINOR), /A commit was made[^]*on top of the bump/);
  failed(await box.hoe("release", "major", "--yes"), /1\.1\.0 is committed, but not published[^]*VERSION=1\.1\.0/);
  await box.ok(...MINOR);
  assert.deepEqual(await registry.versions(name), ["1.1.0"]);
});

test("a file that is edited during the tests stops the release, and keeps the edit", async () => {
  const { box } = await releasable(registry, once("echo // mine >> lib/index.js"));
  failed(await box.hoe(...MINOR), /changed while the release ran[^]*lib\/index\.js\n\nNothing was published\.\n/);
  assert.deepEqual(
    [await box.git("status", "--porcelain"), box.json("package.json").version],
    ["M lib/index.js", "1.0.0"],
  );
});

test("a bump that is pushed during the tests is not taken back", async () => {
  const { box, remote } = await releasable(registry, once("git push -q; exit 1"));
  failed(await box.hoe(...MINOR), /a remote has the bump commit/);
  assert.equal(await box.git("rev-parse", "HEAD"), await remote.git("rev-parse", "main"));
});

const BUILT = {
  ".gitignore": "dist\n",
  "Manifest.txt": "dist/*\nlib/index.js\npackage.json\nREADME.md\nHistory.md\nManifest.txt\n",
};
const BUILD = 'mkdir -p dist; echo "${MODE:-production}" > dist/mode.txt';

test("the tests' own build does not ship, even if prepublishOnly runs them again", async () => {
  const scripts = { build: BUILD, test: "MODE=test npm run build", prepublishOnly: "npm test" };
  const { box, proxy } = await releasable(registry, { pkg: { scripts }, unlisted: BUILT });
  await box.ok(...MINOR);
  assert.equal(await uploaded(box, proxy, "dist/mode.txt"), "production\n");
});

test("a shipped file that only the tests write is refused, at every try", async () => {
  const scripts = { build: BUILD, test: "echo > dist/probe.txt" };
  const { box } = await releasable(registry, { pkg: { scripts }, unlisted: BUILT });
  for (let run = 0; run < 2; run++) failed(await box.hoe(...MINOR), /dist\/probe\.txt changed during the tests/);
  await box.commit("Gate", { "Hoefile.js": hoefile('s.task("prerelease", { needs: ["test"] });') });
  failed(await box.hoe(...MINOR), /dist\/probe\.txt changed during the tests/);
});

test("a git hook may reformat the bump, and what a failing one changed is put back", async () => {
  const { box, hook, state, assertReleased, proxy } = await releasable(registry);
  const before = await state();
  const reformat = "sed -i 's/^- /* /' History.md";
  for (const script of [`${reformat}; exit 1`, `${reformat}; echo >> README.md; git add -u; touch stray; exit 1`]) {
    hook(box, ".git/hooks/pre-commit", script);
    failed(await box.hoe(...MINOR), /the project is as it was/);
    assert.deepEqual(await state(), before);
  }
  hook(box, ".git/hooks/pre-commit", `${reformat}; git add History.md`);
  failed(await box.hoe(...MINOR, "--access", "restricted"), /EUNSCOPED[^]*the project is as it was/);
  assert.deepEqual([await state(), proxy.uploads()], [before, []]);
  await box.ok(...MINOR);
  await assertReleased();
});

test("what a git hook reformats and does not stage is in the release's commit", async () => {
  const { box, hook, assertReleased } = await releasable(registry);
  hook(box, ".git/hooks/pre-commit", "sed -i 's/^- /* /' History.md");
  await box.ok(...MINOR);
  assert.match(await box.git("show", "v1.1.0:History.md"), /^\* /m);
  await assertReleased();
});

test("prepublishOnly may edit package.json for the tarball, but not where it goes", async () => {
  const edit = (from, to) => `sed -i 's/^  "${from}"/  "${to}"/' package.json`;
  const scripts = { prepublishOnly: edit("mark", "$TO"), postpublish: "true" };
  scripts.prepublishOnly = scripts.prepublishOnly.replace("$TO", `'"$TO"'`);
  const { box, proxy, assertReleased } = await releasable(registry, { pkg: { mark: "beta", scripts } });
  failed(await box.hoe(...MINOR, "TO=tag"), /changed tag in package\.json[^]*as it was/);
  await box.ok(...MINOR, "TO=_mark");
  assert.equal(JSON.parse(await uploaded(box, proxy, "package.json"))._mark, "beta");
  await assertReleased();
});

test("hooks see the new version in what the Hoefile imports", async () => {
  const imports =
    'import pkg from "./package.json" with { type: "json" };\nimport { VERSION } from "./lib/index.js";\n';
  const { box } = await releasable(registry, {
    files: { "lib/index.js": 'export * from "./version.js";\n', "lib/version.js": 'export const VERSION = "1.0.0";\n' },
    unlisted: {
      "Hoefile.mjs": imports + hoefile('s.task("postrelease", ({ print }) => print(`saw ${pkg.version} ${VERSION}`));'),
    },
  });
  assert.match((await box.ok(...MINOR)).stdout, /saw 1\.1\.0 1\.1\.0/);
});

test("npm run release --dry-run is a dry run", async () => {
  const { box, proxy, state } = await releasable(registry, {
    pkg: { scripts: { release: `node ${HOE} release minor --yes` } },
  });
  const before = await state();
  assert.match(succeeded(await box.run("npm", ["run", "release", "--dry-run"])).stderr, /Dry run: nothing/);
  assert.deepEqual([await state(), proxy.uploads()], [before, []]);
});

test("--dry-run --json prints the plan, and nothing else", async () => {
  const { name, box, proxy } = await releasable(registry);
  const { releases, ...rest } = JSON.parse((await box.ok("release", "minor", "--dry-run", "--json")).stdout);
  const [{ notes, ...release }] = releases;
  assert.match(notes, /^## 1\.1\.0[^]*Add a feature$/);
  const where = { tag: "v1.1.0", distTag: "latest", registry: proxy.url };
  assert.deepEqual(release, { name, folder: "", from: "1.0.0", version: "1.1.0", ...where, published: false });
  assert.deepEqual(rest, {
    edits: ["package.json", "History.md"],
    message: "Release v1.1.0",
    base: await box.git("rev-parse", "HEAD"),
    branch: "main",
    remotes: [{ name: "origin", branch: "main" }],
    forge: null,
  });
  failed(await box.hoe(...MINOR, "--json"), /Add --dry-run/, 2);
  assert.equal(fs.existsSync(box.path("pkg")), false);
});

test("a bare release on a terminal shows the changes and offers the levels", needs("tmux"), async (t) => {
  const { box, assertReleased } = await releasable(registry);
  const terminal = await inTerminal(t, box, [process.execPath, HOE, "release"]);
  assert.match(
    await terminal.shows(/Which release/),
    /Changes since v1\.0\.0:\n +feature +Add a feature\n[^]*1 +patch +1\.0\.1\n +2 +minor +1\.1\.0 +← .*\n +3 +major +2\.0\.0/,
  );
  await terminal.type("huge", "Enter");
  await terminal.shows(/not on the list/);
  await terminal.type("2", "Enter");
  await terminal.shows(/Publish\? /);
  await terminal.type("y", "Enter");
  assert.doesNotMatch(await terminal.shows(/\[exit 0\]/), /release_sanity|prerelease\n|postrelease|✔ build/);
  await assertReleased();
});
