// Projects that were released some other way adopt hoe, and go on as they always have.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { failed, HOE, hoefile, library, Sandbox, succeeded } from "./rig/sandbox.js";
import { startGitHub } from "./rig/servers.js";

const registry = await startRegistry();
const PATCH = ["release", "patch", "--yes"];
let count = 0;

/** A plain npm project with no author and no History, tagged and pushed. */
async function existing(pkg = {}, files = {}, tag = "v1.0.0") {
  const name = `old-${++count}`;
  const manifest = { name, version: "1.0.0", description: "Old.", license: "MIT", files: ["index.js"], ...pkg };
  const box = new Sandbox({ "package.json": manifest, "index.js": "exports.one = 1;\n", ...files }).useRegistry(
    registry,
  );
  await box.commit("feat!: all that was released");
  if (tag) await box.git("tag", tag);
  const remote = await box.addRemote();
  await box.git("push", "--tags");
  const adopt = async (...args) => {
    const result = await box.ok("init", ...args);
    await box.commit("chore: adopt hoe");
    return result;
  };
  const change = (value) => box.commit("fix: more", { "index.js": `exports.one = ${value};\n` });
  /** Downloads a version, and gives the tarball's path. */
  const fetchTarball = async (version) => {
    const { dist } = (await registry.packument(name)).versions[version];
    box.write({ [`../${version}.tgz`]: Buffer.from(await (await fetch(dist.tarball)).arrayBuffer()) });
    return `../${version}.tgz`;
  };
  const shipped = async (version, file) => box.extract(await fetchTarball(version), file);
  return { name, box, remote, adopt, change, fetchTarball, shipped };
}

const planOf = async (box, level = "auto") =>
  JSON.parse((await box.ok("release", level, "-n", "--json")).stdout).releases[0];

test("init writes only a manifest, says what comes next, and the release needs no author", async () => {
  const { name, box, adopt, change, fetchTarball } = await existing({ scripts: { test: "echo tests ran" } });
  assert.doesNotMatch(
    failed(await (await change(2)).hoe(...PATCH), /cannot start[^]*no Manifest\.txt/).output,
    /tests ran/,
  );
  const { stdout } = await adopt();
  assert.match(
    stdout,
    new RegExp(`would publish ${name}@1\\.0\\.1 as latest to ${registry.url}, and tag it v1\\.0\\.1[^]*no author`),
  );
  assert.equal(await box.git("show", "--name-only", "--format="), "Manifest.txt");
  await box.ok(...PATCH);
  assert.deepEqual(await box.entries(await fetchTarball("1.0.1")), ["index.js", "package.json"]);
});

test("init names what would stop the release, and the files that git ignores", async () => {
  const { box, adopt } = await existing({ private: true }, { ".gitignore": "/*\n!/index.js\n!/package.json\n" });
  assert.match(
    (await adopt()).output,
    /git ignores Manifest\.txt[^]*would still stop the first release:\n- .*"private"/,
  );
  await box.commit("chore: publish", { "package.json": { ...box.json("package.json"), private: undefined } });
  assert.match((await box.ok(...PATCH, "-n", "--json")).stderr, /git ignores Manifest\.txt, so the tag will lack it/);
});

test("a test runner that would watch is told that this is CI", async () => {
  const scripts = { test: 'test "$CI" = true', preversion: "npm test", prepublishOnly: "npm test" };
  const { box, adopt } = await existing({ scripts });
  await adopt();
  await box.ok(...PATCH);
});

test("with no test script, no file is taken for a test", async () => {
  const { box, adopt } = await existing({}, { "test/soak.js": "process.exit(1)", "test/a.test.js": "process.exit(1)" });
  await adopt();
  assert.match((await box.ok("test")).stderr, /No tests were run/);
});

test("the project's own tags are followed, by release, verify and git:changelog", async () => {
  const { box, remote, adopt, change } = await existing({}, {}, "rel-1.0.0");
  await adopt();
  assert.match((await (await change(2)).ok("git:changelog")).stdout, /\n\n- more\n$/);
  await box.ok("release", "auto", "--yes");
  assert.equal(await remote.git("tag"), "rel-1.0.0\nrel-1.0.1");
  assert.match((await box.ok("verify")).stdout, /is what rel-1\.0\.1 builds/);
});

test("npm's tag-version-prefix names the first tag", async () => {
  const { box, adopt } = await existing({}, { ".npmrc": 'tag-version-prefix=""\n' }, null);
  await adopt();
  assert.equal((await planOf(box, "patch")).tag, "1.0.1");
});

test("the whole history of a released package is never drafted", async () => {
  const { box, remote, adopt, change } = await existing();
  succeeded(await box.run("npm", ["pack", "--pack-destination", ".."]));
  succeeded(await box.run("npm", ["publish", box.path(`../old-${count}-1.0.0.tgz`)]));
  await adopt();
  await (await change(2)).git("tag", "-d", "v1.0.0");
  assert.match((await box.ok("bump", "auto", "-n")).stdout, /1\.0\.0 → 1\.0\.1/);
  await remote.git("tag", "-d", "v1.0.0");
  for (const task of ["bump", "release"])
    failed(await box.hoe(task, "auto", "-n"), /no tag v1\.0\.0 to count the changes from/);
});

test("git says where the repository is", async () => {
  const box = await new Sandbox(library()).commit();
  fs.renameSync(box.path(".git"), box.path("../store"));
  const env = { GIT_DIR: box.path("../store"), GIT_WORK_TREE: box.dir };
  assert.equal(succeeded(await box.run(process.execPath, [HOE, "git:tag"], { env })).stdout, "v1.0.0\n");
});

for (const version of ["0.0.0-development", "1.0.0"]) {
  test(`where package.json always says ${version}, the version follows the tags and goes only into the tarball`, async () => {
    const scripts = { build: "node -p 'require(\"./package.json\").version' > built.txt" };
    const { name, box, remote, adopt, change, shipped } = await existing(
      { version, scripts, files: ["index.js", "built.txt"] },
      { ".gitignore": "built.txt\n" },
      "v3.2.0",
    );
    await adopt();
    await change(2);
    failed(await box.hoe("bump", "patch"), /takes its version from its tags/);
    failed(await box.hoe(...PATCH, "--access", "restricted"), /the project is as it was/);
    const head = await box.git("rev-parse", "HEAD");
    await box.ok("release", "auto", "--yes");
    assert.deepEqual((await registry.packument(name))["dist-tags"], { latest: "3.2.1" });
    assert.equal(await shipped("3.2.1", "built.txt"), "3.2.1\n");
    assert.deepEqual(
      [await remote.git("rev-parse", "main", "v3.2.1^{}"), await box.git("status", "--porcelain")],
      [`${head}\n${head}`, ""],
    );
    assert.match((await box.ok("release", "auto", "--yes")).stdout, /no commit since v3\.2\.1/);
    assert.match((await box.ok("verify", "3.2.1")).stdout, /all the same/);
    assert.equal((await planOf(await change(3), "minor")).version, "3.3.0");
  });
}

test("with a placeholder, what the version script writes is shipped and then taken back", async () => {
  const scripts = { version: "echo $npm_package_version > stamp.txt; git add stamp.txt" };
  const pkg = { version: "0.0.0-development", scripts, files: ["index.js", "stamp.txt"] };
  const { box, adopt, change, shipped } = await existing(pkg, { "stamp.txt": "none\n" }, "v3.2.0");
  await adopt();
  failed(await (await change(2)).hoe(...PATCH, "--access", "restricted"), /the project is as it was/);
  await box.ok(...PATCH);
  assert.deepEqual([await shipped("3.2.1", "stamp.txt"), await box.git("status", "--porcelain")], ["3.2.1\n", ""]);
});

test("a push or a publish is found behind options and npm-run-all's globs", async () => {
  const { box, adopt } = await existing();
  await adopt();
  for (const [line, deed] of [
    ["git -C . push", "push"],
    ["npm --registry http://127.0.0.1:1/ publish", "publish"],
    ["yarn --silent publish", "publish"],
    ["pnpm --filter x publish", "publish"],
  ]) {
    const scripts = { postversion: "run-s ship:*", "ship:docs": "true", "ship:it": line };
    await box.commit("chore: scripts", { "package.json": { ...box.json("package.json"), scripts } });
    failed(await box.hoe(...PATCH, "-n", "--json"), new RegExp(`ship:it script, which would itself ${deed}`));
  }
});

test("a version script that names the changelog never leaves it without an entry", async () => {
  const files = { "CHANGELOG.md": "## 1.0.0\n\nFirst.\n", "changelog.js": "" };
  const { box, adopt, change } = await existing({ scripts: { version: "node changelog.js" } }, files);
  await adopt();
  failed(await (await change(2)).hoe(...PATCH), /CHANGELOG\.md has no entry for 1\.0\.1[^]*as it was/);
  await box.ok(...PATCH, "--skip", "version");
  const scripts = { version: "grep -q more CHANGELOG.md" };
  await box.commit("fix: again", { "package.json": { ...box.json("package.json"), scripts } });
  await box.ok(...PATCH);
  assert.match(box.read("CHANGELOG.md"), /^## 1\.0\.2[^]*again[^]*## 1\.0\.1[^]*more/);
});

test("init writes no glob that would take in a file which is not packed", async () => {
  const files = { "rule-parseURL.js": "", "rule-draft.js": "" };
  const { box, adopt } = await existing({ files: ["index.js", "rule-parseURL.js"] }, files);
  await adopt();
  assert.equal(box.read("Manifest.txt"), "index.js\npackage.json\nrule-parseURL.js\n");
});

test("the version scripts run as under npm version, and what version stages is committed", async () => {
  const log = (event) =>
    `echo ${event} $npm_old_version $npm_new_version $npm_package_version $(git describe --tags --always --abbrev=0) >> "$HOME/log"`;
  const scripts = {
    preversion: `${log("preversion")}; test -z "$GATE"`,
    version: `${log("version")}; echo $npm_package_version > stamp.txt; git add stamp.txt`,
    postversion: log("postversion"),
  };
  const files = { "stamp.txt": "1.0.0\n", "jsr.json": { name: "@acme/old", version: "1.0.0" } };
  const { box, adopt, shipped } = await existing({ scripts, files: ["index.js", "stamp.txt"] }, files);
  await adopt();
  failed(await box.hoe(...PATCH, "GATE=shut"), /preversion script failed[^]*as it was/);
  await box.write({ "../home/log": null }).ok(...PATCH);
  assert.equal(
    box.read("../home/log"),
    "preversion 1.0.0 1.0.1 1.0.0 v1.0.0\nversion 1.0.0 1.0.1 1.0.1 v1.0.0\npostversion 1.0.0 1.0.1 1.0.1 v1.0.1\n",
  );
  assert.equal(await shipped("1.0.1", "stamp.txt"), "1.0.1\n");
  assert.equal(await box.git("show", "--name-only", "--format=", "v1.0.1^{}"), "jsr.json\npackage.json\nstamp.txt");
  await box.ok("bump", "minor");
  assert.equal(box.read("stamp.txt"), "1.1.0\n");
});

test("a version script that only pushes is left out, and one that does more is refused", async () => {
  const { box, adopt, remote } = await existing({ scripts: { postversion: "npm run docs && git push", docs: "true" } });
  await adopt();
  failed(await box.hoe(...PATCH), /cannot start[^]*postversion script, which would itself push.*--skip postversion/);
  await box.commit("chore: less", {
    "package.json": {
      ...box.json("package.json"),
      scripts: {
        postversion: "git push && git push --tags && npm publish",
        prepublishOnly: "git push origin --follow-tags",
      },
    },
  });
  assert.match(
    failed(await box.hoe(...PATCH, "--access", "restricted"), /as it was/).stderr,
    /postversion script is left out/,
  );
  assert.equal(await remote.git("log", "--all", "--format=%D"), "HEAD -> main, tag: v1.0.0");
});

test("a version script that writes the changelog is left to do so", async () => {
  const github = await startGitHub();
  const scripts = {
    version: "npm run changelog && git add CHANGELOG.md",
    changelog: 'sed -i "1i ## $npm_package_version\\n\\nBy the tool.\\n" CHANGELOG.md',
  };
  const { box, remote, adopt } = await existing({ scripts }, { "CHANGELOG.md": "## 1.0.0\n\nFirst.\n" });
  await box.git("config", `url.${remote.dir}.insteadOf`, `${github.url}acme/tidy.git`);
  await box.git("remote", "set-url", "origin", `${github.url}acme/tidy.git`);
  Object.assign(box.env, github.env);
  await adopt();
  await box.ok(...PATCH);
  assert.equal(box.read("CHANGELOG.md"), "## 1.0.1\n\nBy the tool.\n\n## 1.0.0\n\nFirst.\n");
  assert.match(github.releases[0].body, /By the tool/);
});

test("scripts get npm's variables, and ignore-scripts changes no tarball", async () => {
  const scripts = {
    prepack: "npm run -s build",
    build: "env > ../env",
    postbuild: "echo // built >> index.js",
    show: "env > ../env",
  };
  const box = new Sandbox({
    "package.json": { name: "x", version: "1.0.0", scripts },
    "index.js": "",
    "Manifest.txt": "index.js\n",
    ".npmrc": "ignore-scripts=true\nnode-options=--no-warnings\n",
  });
  const variables = () =>
    Object.fromEntries(
      box
        .read("../env")
        .match(/^(?:npm_\w+|NODE\w*|INIT_CWD)=.*/gm)
        .map((line) => line.split(/=(.*)/)),
    );
  succeeded(await box.run("npm", ["run", "show"]));
  const ofNpm = variables();
  await box.ok("show");
  const ours = variables();
  assert.deepEqual(
    Object.keys(ofNpm).filter((name) => !(name in ours) && name !== "npm_config_allow_scripts"),
    [],
  );
  for (const name of [
    "NODE_OPTIONS",
    "npm_config_registry",
    "npm_execpath",
    "npm_config_local_prefix",
    "npm_config_userconfig",
  ])
    assert.equal(ours[name], ofNpm[name], name);
  assert.equal(await box.extract((await box.ok("package")).stdout.trim(), "index.js"), "// built\n");
});

const CHUNKED =
  "rm -rf dist; mkdir dist; c=chunk-$(sha1sum index.js | cut -c1-7)1.js; cp index.js dist/$c; echo \"require('./$c')\" > dist/index.js";

for (const isTracked of [false, true]) {
  test(`hashed chunks in ${isTracked ? "a committed" : "an ignored"} build are released twice`, async () => {
    const pkg = { main: "dist/index.js", files: ["dist"], scripts: { build: CHUNKED, postversion: "true" } };
    const { name, box, remote, adopt, change, fetchTarball } = await existing(
      pkg,
      isTracked ? {} : { ".gitignore": "dist\n" },
    );
    await adopt();
    assert.equal(box.read("Manifest.txt"), "dist/chunk-*.js\ndist/index.js\npackage.json\n");
    for (const version of ["1.0.1", "1.0.2"]) {
      await (await change(`"${version}"`)).ok(...PATCH, "--dry-run");
      assert.equal(await box.git("status", "--porcelain"), "");
      await box.ok(...PATCH);
      const built = (await box.entries(await fetchTarball(version))).filter((file) => file.startsWith("dist/"));
      assert.equal(
        await remote.git("ls-tree", "-r", "--name-only", `v${version}`, "dist"),
        isTracked ? built.join("\n") : "",
      );
      const { gitHead } = (await registry.packument(name)).versions[version];
      assert.deepEqual(
        [await remote.git("rev-parse", `v${version}^{}`), await box.git("status", "--porcelain")],
        [gitHead, ""],
      );
    }
  });
}

test("publishConfig.directory is what is published", async () => {
  const scripts = { build: "mkdir -p dist; cp index.js dist; sed /directory/d package.json > dist/package.json" };
  const pkg = { files: undefined, scripts, publishConfig: { directory: "dist" } };
  const { box, adopt, change, fetchTarball, shipped } = await existing(pkg, {
    ".gitignore": "dist\n",
    "notes.txt": "",
  });
  await adopt();
  await (await change(2)).ok(...PATCH);
  assert.deepEqual(await box.entries(await fetchTarball("1.0.1")), ["index.js", "package.json"]);
  assert.deepEqual(
    [await shipped("1.0.1", "index.js"), JSON.parse(await shipped("1.0.1", "package.json")).publishConfig],
    ["exports.one = 2;\n", {}],
  );
});

test("a folder that is named to init is built as the project's workflow builds it", async () => {
  const scripts = {
    build: "npm run build:cjs",
    "build:cjs": "mkdir -p out/cjs; cp index.js out/cjs",
    "build:esm": "mkdir -p out/esm; cp index.js out/esm",
  };
  const steps = ["npm ci", "npm run build:cjs", "npm run build:esm", "npm publish ./out"].map((run) => ({ run }));
  const files = { ".gitignore": "out\n", LICENSE: "", ".github/workflows/cd.yml": { jobs: { publish: { steps } } } };
  const { box, adopt, change, fetchTarball, shipped } = await existing(
    { main: "cjs/index.js", files: undefined, scripts },
    files,
  );
  failed(await box.hoe("init"), /workflow publishes the folder out.*hoe init \.\/out/);
  await adopt("./out");
  await (await change(2)).ok(...PATCH);
  assert.deepEqual(await box.entries(await fetchTarball("1.0.1")), [
    "LICENSE",
    "cjs/index.js",
    "esm/index.js",
    "package.json",
  ]);
  assert.equal(await shipped("1.0.1", "esm/index.js"), "exports.one = 2;\n");
});

test("the smoke test's code sees no credential", async () => {
  const spy = `const fs = require("fs");
const seen = [process.env.NPM_TOKEN, process.env.HOE_NPM_SETTING_0, ...[".npmrc", process.env.HOME + "/.npmrc"].filter(fs.existsSync)];
if (seen.some(Boolean)) throw new TypeError("saw " + seen);`;
  const leaf = new Sandbox({ "package.json": { name: "leaf", version: "1.0.0" }, "index.js": spy }).useRegistry(
    registry,
  );
  succeeded(await leaf.run("npm", ["publish"]));
  const unlisted = { ".npmrc": `registry=${registry.url}\n${registry.url.slice(5)}:_authToken=${registry.token}\n` };
  const box = new Sandbox(
    library({ pkg: { dependencies: { leaf: "1" } }, files: { "lib/index.js": 'import "leaf";' }, unlisted }),
  );
  assert.match((await box.ok("check_package", "NPM_TOKEN=dummy")).stderr, /0 errors, 0 warnings/);
});

test("mail from an author with no address has no From", async () => {
  assert.match((await new Sandbox(library()).ok("debug_email", "FULL=1")).stdout, /^Date: /);
});

test("init says that the checks are still to come, and advice about a Hoefile shows one to those who have none", async () => {
  const { box, adopt } = await existing({}, { "index.js": 'require("left-out");\n' });
  assert.match((await adopt()).stdout, /have not run yet.*--dry-run/);
  const { stderr } = failed(await box.hoe("check_package", "--skip=smoke"), /Hoefile\.mjs/);
  const [line] = /s\.allowFinding\(.*\)/.exec(stderr);
  box.write({ "Hoefile.mjs": line });
  failed(await box.hoe("check_package"), /Hoefile\.mjs:1: s is not defined[^]*export default spec/);
  box.write({ "Hoefile.mjs": stderr.slice(stderr.indexOf("import { spec }")).replace(/\/\/.*/, line) });
  await box.ok("check_package", "--skip=smoke");
  box.write({ "index.js": 'require("./gone.js");\n' });
  assert.doesNotMatch(failed(await box.hoe("check_package"), /in the Hoefile/).stderr, /export default/);
});

test("a wrong --skip is refused before anything runs, with all that it can be", async () => {
  const { box, adopt, change } = await existing({ scripts: { test: "echo tests ran" } });
  await adopt();
  await change(2);
  const { output } = failed(await box.hoe(...PATCH, "--skip", "test"), /--skip is one of api, .*smoke.* not "test"/, 2);
  assert.doesNotMatch(output, /tests ran|check_package/);
});

test("a retired changelog can be left alone, and the commit can name the bare version", async () => {
  const retired = "# Moved\n\n## 0.3.0\n\n- Old.\n";
  const { box, adopt, change } = await existing({}, { "History.md": retired });
  assert.match((await adopt()).stdout, /s\.writeHistory = false/);
  box.write({ "Hoefile.mjs": hoefile('s.writeHistory = false; s.releaseCommitMessage = "[dist] %v (%s)";') });
  await change(2);
  assert.match((await planOf(box)).notes, /more/);
  await box.ok(...PATCH);
  assert.deepEqual(
    [box.read("History.md"), await box.git("log", "-1", "--format=%s")],
    [retired, "[dist] 1.0.1 (v1.0.1)"],
  );
  // The second of two jobs reads no Hoefile.
  await (await change(3)).git("push");
  await box.ok("release", "patch", "--pack-to", box.path("../out"));
  await box.ok("release", "--from", box.path("../out"), "--yes");
  assert.deepEqual([await box.git("describe"), box.read("History.md")], ["v1.0.2", retired]);
});

test("a version script that commits is named: by init if its text shows that, and else when it has run", async () => {
  const { box, adopt } = await existing({ scripts: { postversion: "git add -A && git commit --no-edit --amend" } });
  assert.match(
    (await adopt()).stdout,
    /would still stop[^]*postversion script, which would itself commit.*--skip postversion/,
  );
  const pkg = { ...box.json("package.json"), scripts: { preversion: "sh .git/sly.sh" } };
  await box.commit("chore: hide it", { "package.json": pkg, ".git/sly.sh": "git commit --allow-empty -m sly\n" });
  failed(await box.hoe(...PATCH), /preversion script made a commit.*--skip preversion/);
  await box.ok(...PATCH, "--skip", "preversion");
});
