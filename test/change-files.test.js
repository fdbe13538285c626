// Releases that are planned from the files in .changeset/. changesets-oracle.test.js holds the plan against changesets'.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { foreignWorkspaces } from "./rig/monorepo.js";
import { startRegistry } from "./rig/registry.js";
import { failed, HOE, hoefile, library, Sandbox } from "./rig/sandbox.js";
import { serve } from "./rig/servers.js";
import { inTerminal } from "./rig/terminal.js";
import { needs } from "./rig/tools.js";

const registry = await startRegistry();
const workspace = foreignWorkspaces(registry);
const AUTO = ["-r", "release", "auto", "--yes"];
const CONFIG = ".changeset/config.json";

const changeFile = (levels, note = "Changes it.") =>
  `---\n${Object.entries(levels)
    .map(([name, level]) => `"${name}": ${level}\n`)
    .join("")}---\n\n${note}\n`;

/** An adopted workspace whose members are tagged at 1.0.0. `note` commits a change file. */
async function adopted(members, config = {}, files = {}) {
  const made = workspace(members, {}, { [CONFIG]: config, ...files });
  const { remote } = await made.adopt(...Object.keys(members).map((name) => `@/${name}@1.0.0`));
  const note = (id, levels, text, message = "Work") =>
    made.box.commit(message, { [`.changeset/${id}.md`]: made.scoped(changeFile(levels, text)) });
  return { ...made, remote, note };
}

test("a release takes levels and notes from the files, and its commit removes them", async () => {
  const { box, scope, note, remote } = await adopted({ core: {}, ui: { dependencies: { "@/core": "^1.0.0" } } });
  await note("drop", { "@/core": "major" }, "Drops `one`.\n\nUse `two`.");
  const hash = (await box.git("rev-parse", "HEAD")).slice(0, 7);
  await box.ok(...AUTO);
  assert.equal((await registry.packument(`${scope}/ui`)).versions["1.0.1"].dependencies[`${scope}/core`], "^2.0.0");
  assert.equal(
    await remote.git("show", "main:packages/core/CHANGELOG.md"),
    `# ${scope}/core\n\n## 2.0.0\n\n### Major Changes\n\n- ${hash}: Drops \`one\`.\n\n  Use \`two\`.`,
  );
  assert.equal(await remote.git("ls-tree", "--name-only", "main:.changeset"), "config.json");
  assert.equal(await box.git("status", "--porcelain"), "");
  await box.commit("fix: with no change file", { "packages/core/index.js": "// other\n" });
  assert.match((await box.ok(...AUTO)).output, /No change file is pending/);
});

test("a failed or killed release puts the change files back, byte for byte", async () => {
  const { box, scope, scoped } = await adopted({
    a: { scripts: { test: 'node -e "process.exit(+process.env.FAIL||0)"' } },
  });
  const text = scoped(changeFile({ "@/a": "minor" })).replaceAll("\n", "\r\n");
  await box.commit("Work", { ".changeset/crlf.md": text });
  failed(await box.hoe(...AUTO, "FAIL=1"), /project is as it was/);
  assert.equal(box.read(".changeset/crlf.md"), text);
  assert.equal(await box.git("status", "--porcelain"), "");
  fs.writeFileSync(box.path(".git/hooks/pre-commit"), '#!/bin/sh\nrm "$0"; kill -9 0\n', { mode: 0o755 });
  await box.start(process.execPath, [HOE, ...AUTO], { detached: true }).done;
  assert.ok(!box.has(".changeset/crlf.md"));
  await box.ok(...AUTO);
  assert.deepEqual(Object.keys((await registry.packument(`${scope}/a`)).versions), ["1.1.0"]);
});

test("one package keeps its History's headings, and bump then release gives one version", async () => {
  const box = new Sandbox(library({ pkg: { name: "noted" } })).useRegistry(registry);
  await box.commit("Start");
  await box.git("tag", "v1.0.0");
  await box.commit("feat!: sounds worse than it is");
  await box.ok("change", "minor", "-m", 'Adds --tidy: it\'s "safe".');
  assert.deepEqual(fs.readdirSync(box.path(".changeset")), ["adds-tidy-it-s-safe.md", "config.json"]);
  await box.commit("Say so");
  await box.ok("bump", "auto");
  assert.match(
    box.read("History.md"),
    /## 1\.1\.0 \/ \d{4}-\d\d-\d\d\n\n### Minor Changes\n\n- \w{7}: Adds --tidy: it's "safe"\.\n\n## 1\.0\.0/,
  );
  await box.commit("Bump");
  assert.match((await box.ok("release", "auto", "--yes")).stdout, /Released noted@1\.1\.0/);
});

test("a bump that was never published is passed over when a newer file asks for more", async () => {
  const { box, note, scope } = await adopted({ a: {} });
  await note("one", { "@/a": "patch" });
  await box.ok("-r", "bump", "auto");
  await box.commit("Bump");
  await note("two", { "@/a": "major" });
  assert.match((await box.ok(...AUTO)).output, /1\.0\.1 is not on the registry, and is passed over/);
  assert.deepEqual(Object.keys((await registry.packument(`${scope}/a`)).versions), ["2.0.0"]);
});

test("a named level uses the notes, and is refused if a file asks for more", async () => {
  const { box, note, bumps } = await adopted({ a: {}, b: {} });
  await note("more", { "@/a": "minor" }, "Adds more.");
  failed(await box.hoe("-r", "bump", "patch"), /\.changeset\/more\.md asks for a minor of \S+\/a/);
  assert.equal(await bumps("major"), "a 1.0.0 → 2.0.0");
  await box.ok("-r", "bump", "major");
  assert.match(box.read("packages/a/CHANGELOG.md"), /## 2\.0\.0\n\n### Minor Changes\n\n- \w{7}: Adds more\./);
  assert.ok(!box.has(".changeset/more.md"));
});

test("--filter leaves other files pending, but a member that is taken along brings its own", async () => {
  const { box, note, bumps } = await adopted({ a: {}, b: { dependencies: { "@/a": "1.0.0" } }, c: {} });
  await note("a", { "@/a": "patch" });
  await note("b", { "@/b": "major" });
  await note("c", { "@/c": "minor" });
  assert.equal(await bumps("auto", "--filter", "a"), "a 1.0.0 → 1.0.1\nb 1.0.0 → 2.0.0");
  failed(await box.at("packages/a").hoe("bump", "auto"), /hoe -r bump auto --filter \S+\/a/);
  await box.at("packages/c").ok("bump", "auto");
  assert.deepEqual(fs.readdirSync(box.path(".changeset")), ["a.md", "b.md", "config.json"]);
});

test("a bad file is an error with its line, and nothing is changed", async () => {
  const { box, scoped } = await adopted({ core: {}, old: {} }, { ignore: ["@/old"] });
  const cases = [
    ["No front matter.\n", /bad\.md:1: .*---/],
    ['---\n"@/core": patch\n\nIt never closes.\n', /bad\.md:1: .*---/],
    ['---\n"@/core": patch\n@/old: [\n---\n', /bad\.md:3: not valid YAML/],
    ['\n---\n"@/core": huge\n---\n', /bad\.md:3: .*major, minor, patch or none/],
    ['---\n"@/core": patch\n"@/cor": patch\n---\n', /bad\.md:3: .*no package.*Did you mean \S+\/core\?/],
    ['---\n"@/core": patch\n"@/old": patch\n---\n', /bad\.md:3: .*never released/],
    ['---\n"@/core": patch\n"@/core": major\n---\n', /bad\.md:3: .*twice/],
  ];
  for (const [text, pattern] of cases) {
    box.write({ ".changeset/bad.md": scoped(text) });
    failed(await box.hoe("-r", "bump", "auto"), pattern);
    assert.equal(await box.git("status", "--porcelain"), "?? .changeset/bad.md");
  }
  box.write({ ".changeset/bad.md": Buffer.from(scoped('---\n"@/core": patch\n---\nCaf\xa8\xa6\n'), "latin1") });
  failed(await box.hoe("-r", "bump", "auto"), /bad\.md:4: .*Save it as UTF-8/);
  box.write({ ".changeset/bad.md": null });
  for (const [config, pattern] of [
    [{ access: "public", fixed: ["core"] }, /config\.json:3: fixed should be a list of lists/],
    [{ fixed: [["*/*"]], linked: [["*/core"]] }, /core is in two groups/],
  ])
    failed(await box.write({ [CONFIG]: config }).hoe("-r", "bump", "auto"), pattern);
});

test("a key that hoe cannot honour is named", async () => {
  const { box, note } = await adopted({ a: {} }, { commit: true, future: 1, $schema: "", baseBranch: "main" });
  await note("a", { "@/a": "patch" });
  const named = (await box.ok("-r", "bump", "auto")).stderr.match(/(?<=config\.json:\d+: hoe passes over )\w+/g);
  assert.deepEqual(named, ["commit", "future"]);
});

test("access reaches the registry, an ignored member does not, and a private one is only tagged", async () => {
  const config = { access: "public", ignore: ["@/old"], privatePackages: { version: true, tag: true } };
  const { box, note, remote, scope } = await adopted({ a: {}, old: {}, app: { private: true } }, config);
  const puts = [];
  const recorder = await serve(({ method, json }) => {
    if (method === "PUT") puts.push(json);
    return method === "PUT" ? { status: 201, body: {} } : { status: 404 };
  });
  await note("both", { "@/a": "minor", "@/app": "minor" });
  await box.useRegistry({ url: recorder.url, token: "t" }).ok(...AUTO, "--skip=login");
  assert.deepEqual(
    puts.map(({ name, access }) => [name, access]),
    [[`${scope}/a`, "public"]],
  );
  assert.equal(await remote.git("tag", "--points-at", "main"), `${scope}/a@1.1.0\n${scope}/app@1.1.0`);
});

test("a release that moves only a private member is committed and pushed", async () => {
  const config = { privatePackages: { version: true, tag: true } };
  const { box, note, remote, scope } = await adopted({ app: { private: true } }, config);
  await note("app", { "@/app": "major" });
  failed(await box.hoe("-r", "release", "auto"), /--yes/, 2);
  await box.ok(...AUTO);
  assert.equal(await remote.git("tag", "--points-at", "main"), `${scope}/app@2.0.0`);
});

test("--preid keeps the notes for the final version", async () => {
  const { box, note, scope } = await adopted({ a: {} });
  await note("first", { "@/a": "minor" }, "First.");
  await box.ok(...AUTO, "--preid", "beta");
  await note("second", { "@/a": "patch" }, "Second.");
  await box.ok(...AUTO);
  assert.deepEqual((await registry.packument(`${scope}/a`))["dist-tags"], { beta: "1.1.0-beta.0", latest: "1.1.0" });
  assert.match(box.read("packages/a/CHANGELOG.md"), /## 1\.1\.0\n[^]*First[^]*Second[^]*## 1\.1\.0-beta\.0/);
  assert.deepEqual(fs.readdirSync(box.path(".changeset")), ["config.json"]);
});

test("the project's own writer and formatter word the entry, and a writer that fails is named", async () => {
  const writer = `export default {
    getReleaseLine: async ({ summary }, level, { mark }) => { if (process.env.FAIL) throw new Error("No token."); return "* " + mark + level + ":   " + summary; },
    getDependencyReleaseLine: (_, moved) => moved.map((each) => "* has " + each.newVersion).join(""),
  };`;
  const files = { ".changeset/writer.mjs": writer, ".prettierrc": "{}\n" };
  const members = { a: {}, b: { dependencies: { "@/a": "1.0.0" } } };
  const { box, note } = await adopted(members, { changelog: ["./writer.mjs", { mark: "!" }] }, files);
  await note("a", { "@/a": "patch" }, "Mends it.");
  const broken = await box.ok("-r", "bump", "auto", "-n", "FAIL=1");
  assert.match(broken.stderr, /writer\.mjs failed.*No token[^]*- \w{7}: Mends it\./);
  await box.lend("prettier").ok("-r", "bump", "auto");
  assert.match(box.read("packages/a/CHANGELOG.md"), /\n- !patch: Mends it\.\n$/);
  assert.match(box.read("packages/b/CHANGELOG.md"), /\n- has 1\.0\.1\n$/);
});

test("a breaking commit with no change file is a warning, and counts with countCommits", async () => {
  const { box, note, change, bumps } = await adopted({ a: {}, b: {}, c: {} });
  await change("feat!: drop it", "a");
  await change("feat: add to it", "b");
  box.write({ "packages/c/index.js": "// told by its file\n" });
  await note("told", { "@/a": "patch", "@/c": "patch" }, "Told.", "feat!: has its own file");
  const warned = (await box.ok("-r", "bump", "auto", "-n")).stderr.match(/^warning: .*/gm);
  assert.equal(warned.length, 1);
  assert.match(warned[0], /\/a has a breaking commit that no change file covers: drop it/);
  await box.commit("Count", { "Hoefile.mjs": hoefile("s.countCommits = true;") });
  assert.equal(await bumps("auto"), "a 1.0.0 → 2.0.0\nb 1.0.0 → 1.1.0\nc 1.0.0 → 1.0.1");
  await box.ok("-r", "bump", "auto");
  assert.match(
    box.read("packages/a/CHANGELOG.md"),
    /Major Changes\n\n- \w{7}: drop it\n\n### Patch Changes\n\n- \w{7}: Told\./,
  );
});

test("fixed and linked groups work from the Hoefile, with no change files", async () => {
  const members = {
    a: {},
    b: { version: "1.4.0" },
    c: {},
    d: { version: "3.0.0" },
    e: { dependencies: { "@/b": "~1.4.0" } },
  };
  const groups = hoefile('s.fixed = [["@/{a,b}"]];\ns.linked = [["@/c", "@/d"]];');
  const { adopt, change, bumps } = workspace(members, {}, { "Hoefile.mjs": groups });
  await adopt(...Object.entries(members).map(([name, { version = "1.0.0" }]) => `@/${name}@${version}`));
  await change("feat: more", "a");
  await change("fix: less", "c");
  assert.equal(await bumps("auto"), "a 1.0.0 → 1.5.0\nb 1.4.0 → 1.5.0\nc 1.0.0 → 3.0.1\ne 1.0.0 → 1.0.1");
});

test("check_changes fails for a changed package until hoe change gives it a file", async () => {
  const members = { a: {}, b: {}, c: {}, app: { private: true } };
  const { box, note, scope } = await adopted(members, { changedFilePatterns: ["**", "!**/*.md"] });
  await note("earlier", { "@/a": "patch" });
  await box.git("switch", "-c", "work");
  await box.ok("check_changes");
  await box.commit("Work", { "packages/a/index.js": "//\n", "packages/b/NOTES.md": "", "packages/app/index.js": "" });
  const { stderr } = failed(await box.hoe("check_changes", "--since", "main"), /hoe change/);
  assert.deepEqual(stderr.match(/(?<=@mono\d+\/)\w+/g), ["a"]);
  failed(await box.hoe("change"), /hoe change LEVEL -m NOTE/, 2);
  failed(await box.hoe("check_changes", "--since", "mian"), /knows no "mian"/, 2);
  await box.ok("change", "minor", "-m", "Does more.");
  assert.equal(box.read(".changeset/does-more.md"), changeFile({ [`${scope}/a`]: "minor" }, "Does more."));
  await box.ok("-r", "check_changes", "--since", "main");
  await box.ok("change", "none", "-m", "Does more.", "--package", "c");
  assert.equal(box.read(".changeset/does-more-2.md"), changeFile({ [`${scope}/c`]: "none" }, "Does more."));
  await box.commit("Note");
  await box.git("switch", "main");
  await box.git("switch", "-c", "bump");
  await box.ok("-r", "bump", "auto");
  await box.ok("check_changes");
});

test("a project's own task or script named change keeps its meaning", async () => {
  const script = new Sandbox(
    library({ pkg: { scripts: { change: "echo mine", check_changes: "hoe check_changes" } } }),
  );
  assert.match((await script.ok("change")).stdout, /mine/);
  assert.match((await script.ok("help", "check_changes")).stdout, /--since/);
  const task = new Sandbox(
    library({ unlisted: { "Hoefile.js": hoefile('s.task("change", ({ print }) => print("mine"));') } }),
  );
  assert.equal((await task.ok("change")).stdout, "mine\n");
});

test("on a terminal, hoe change asks for the packages, their levels and the note", needs("tmux"), async (t) => {
  const { box, scope } = await adopted({ a: {}, b: {}, c: {} });
  box.write({ "packages/a/index.js": "//\n" });
  const terminal = await inTerminal(t, box, [process.execPath, HOE, "change"]);
  for (const [question, answer] of [
    [/a {2}← changed[^]*Which packages/, "1 c"],
    [/Level for \S+a\?/, "mi"],
    [/Level for \S+c\?/, ""],
    [/told\?/, "Größer now."],
  ]) {
    await terminal.shows(question);
    await terminal.type(answer, "Enter");
  }
  await terminal.shows(/\[exit 0\]/);
  const [name] = fs.readdirSync(box.path(".changeset")).filter((each) => each.endsWith(".md"));
  assert.equal(
    box.read(`.changeset/${name}`),
    changeFile({ [`${scope}/a`]: "minor", [`${scope}/c`]: "patch" }, "Größer now."),
  );
});

test("a member that was tagged and never published does not hold the others up", async () => {
  const { box, note, scope } = await adopted({ a: {}, b: {} });
  await note("a", { "@/a": "patch" });
  const { stdout, stderr } = await box.ok(...AUTO);
  assert.equal(stdout, `Released ${scope}/a@1.0.1\n`);
  assert.match(stderr, /b@1\.0\.0 is tagged on an earlier commit, and is not on the registry/);
});
