// Workspaces as their maintainers keep them: scripts at the root, shared tags and files, and each manager's own ways.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { installManagers } from "./rig/managers.js";
import { foreignWorkspaces } from "./rig/monorepo.js";
import { startRegistry } from "./rig/registry.js";
import { failed, HOE, Sandbox, succeeded } from "./rig/sandbox.js";
import { startGitHub } from "./rig/servers.js";

const [registry, folders] = await Promise.all([startRegistry(), installManagers()]);
const AUTO = ["-r", "release", "auto", "--yes"];
const workspace = foreignWorkspaces(registry);

const BUILT = { main: "dist.js", files: ["dist.js"] };

test("the root's build and test run once, and what its tests build does not ship", async () => {
  const each = (command) => `for p in packages/*; do ${command}; done`;
  const scripts = {
    build: `echo build >> ../log; ${each("cp $p/index.js $p/dist.js")}`,
    test: `echo test $CI >> ../log; test -z "$GATE" && ${each("echo // $SPOIL >> $p/${SPOIL:-../../../other}.js")}`,
  };
  const { box, adopt, change, shipped } = workspace({ a: BUILT, b: BUILT }, { scripts });
  await adopt("@/a@1.0.0", "@/b@1.0.0");
  await change("fix: new", "a", "b");
  failed(await box.hoe(...AUTO, "GATE=shut"), /test script failed[^]*as it was/);
  await box.write({ "../log": null }).ok("-r", "test", "package");
  assert.match(box.read("../log"), /^build\ntest.*\n$/);
  await box.write({ "../log": null }).ok(...AUTO, "SPOIL=dist");
  assert.equal(box.read("../log"), "build\ntest true\nbuild\n");
  assert.equal(await shipped("b", "1.0.1", "dist.js"), "// fix: new\n");

  await change("fix: newer", "a");
  assert.doesNotMatch(
    (await box.write({ "../log": null }).at("packages/a").ok("release", "auto", "-y")).stderr,
    /neither git/,
  );
  assert.equal(box.read("../log"), "build\ntest true\n");
  assert.equal(await shipped("a", "1.0.2", "dist.js"), "// fix: newer\n");
});

test("init lists what the root's build adds beside the source", async () => {
  const { box, adopt } = workspace({ a: {} }, { scripts: { build: "touch packages/a/index.d.ts" } });
  await adopt();
  assert.equal(box.read("packages/a/Manifest.txt"), "index.d.ts\nindex.js\npackage.json\n");
});

test("the root's tests wait for every member's own build, and a root script that only calls the members' is left out", async () => {
  const scripts = { build: "sleep 0.3; cp index.js dist.js; echo built >> ../../../log" };
  const root = { build: "npm run build --workspaces --if-present", test: "test -f packages/b/dist.js && echo both" };
  const { box } = workspace({ a: {}, b: { scripts } }, { scripts: root });
  await box.ok("-r", "build");
  assert.equal(box.read("../log"), "built\n");
  box.write({
    "packages/b/dist.js": null,
    "package.json": { ...box.json("package.json"), scripts: { test: root.test } },
  });
  const { output } = await box.ok("-r", "test");
  assert.deepEqual(output.match(/^both$|No tests/gm), ["both"]);
});

test("a file for another runner is never given to node --test", async () => {
  for (const text of ['import { it } from "vitest";', 'test("one", () => expect(1).toBe(1));']) {
    const { box } = workspace({ a: {} }, {}, { "packages/a/test/a.test.js": text });
    failed(await box.hoe("-r", "test"), /test\/a\.test\.js is not written for node --test/);
  }
});

test("adopting changes no member, leaves private ones alone, and passes a circle", async () => {
  const { scope, box, adopt, change, bumps } = workspace({
    a: { dependencies: { "@/b": "^1.0.0" } },
    b: { dependencies: { "@/a": "^1.0.0" } },
    app: { private: true, main: "absent.js", scripts: { build: "exit 1" } },
  });
  await adopt("@/a@1.0.0", "@/b@1.0.0");
  assert.ok(!box.has("packages/app/Manifest.txt"));
  assert.match(await bumps("auto"), /nothing to bump/);
  await box.commit("fix: ship less", { "packages/a/Manifest.txt": "index.js\n" });
  assert.equal(await bumps("auto"), "a 1.0.0 → 1.0.1");
  await change("fix: more", "b");
  assert.match((await box.ok(...AUTO)).stderr, /warning: .* in a circle: \S+b → \S+a → \S+b/);
  assert.deepEqual(
    [await registry.versions(`${scope}/a`), await registry.versions(`${scope}/b`)],
    [["1.0.1"], ["1.0.1"]],
  );
});

test("a member's level is the highest that anything asks of it", async () => {
  const { scope, adopt, change, bumps } = workspace({
    core: {},
    peer: { peerDependencies: { "@/core": "^1.0.0" } },
    user: { dependencies: { "@/core": "^1.0.0" } },
  });
  await adopt("@/core@1.0.0", "@/peer@1.0.0", "@/user@1.0.0");
  await change("feat!: other", "core", "user");
  await change("docs: words", "peer");
  const all = "core 1.0.0 → 2.0.0\npeer 1.0.0 → 2.0.0\nuser 1.0.0 → 2.0.0";
  assert.equal(await bumps("auto"), all);
  assert.equal(await bumps("auto", "--filter", `${scope}/core`), all);
  assert.equal(await bumps("auto", "--preid", "rc"), all.replaceAll("2.0.0", "2.0.0-rc.0"));
});

test("each member's tags are followed", async () => {
  const planned = async ({ box }) =>
    JSON.parse((await box.ok(...AUTO, "-n", "--json")).stdout).releases.map(({ tag }) => tag.replace(/^@\w+/, "@"));
  const many = workspace({ a: {}, b: {}, c: {}, main: { version: "5.0.0" } });
  await many.adopt("a-v1.0.0", "packages/b/v1.0.0", "@/c@1.0.0", "v1.0.0", "5.0.0");
  await many.change("fix: more", "a", "b", "c", "main");
  assert.deepEqual(await planned(many), ["a-v1.0.1", "packages/b/v1.0.1", "@/c@1.0.1", "5.0.1"]);
  const one = workspace({ a: {}, site: { private: true } });
  await one.adopt("v1.0.0");
  await one.change("fix: more", "a");
  assert.deepEqual(await planned(one), ["v1.0.1"]);
});

test("init sees lockstep in shared tags and in lerna.json, and such a workspace has one tag, release and changelog", async () => {
  const untagged = workspace({ a: {}, b: { version: "0.9.0" } }, {}, { "lerna.json": { version: "1.0.0" } });
  assert.match((await untagged.adopt()).output, /publish \S+b@1\.0\.1 .* tag it v1\.0\.1/);

  const github = await startGitHub();
  const files = { "CHANGELOG.md": "# Changelog\n\n## 1.0.0\n\n- First.\n", "lerna.json": { version: "1.0.0" } };
  const { scope, box, adopt, change } = workspace({ a: {}, b: {} }, {}, { ...files, "lerna.json": null });
  const { remote } = await adopt("v1.0.0");
  await box.git("config", `url.${remote.dir}.insteadOf`, `${github.url}acme/tidy.git`);
  await box.git("remote", "set-url", "origin", `${github.url}acme/tidy.git`);
  Object.assign(box.env, github.env);
  await box.commit("chore: lerna", files);
  await change("feat: in both", "a", "b");
  await change("fix: in one", "b");
  await box.ok(...AUTO);
  assert.equal(await remote.git("tag"), "v1.0.0\nv1.1.0");
  assert.equal(await remote.git("log", "-1", "--format=%s"), "chore(release): v1.1.0");
  assert.deepEqual(box.read("CHANGELOG.md").match(/1\.\d\.0|in both|in one/g), ["1.1.0", "in both", "in one", "1.0.0"]);
  assert.equal(box.json("lerna.json").version, "1.1.0");
  assert.deepEqual(
    github.releases.map(({ tag_name: tag, body, assets }) => [tag, body.match(/in \w+/g), assets.length]),
    [["v1.1.0", ["in both", "in one"], 4]],
  );
  assert.deepEqual(await registry.versions(`${scope}/b`), ["1.1.0"]);
  assert.match((await box.ok(...AUTO)).stdout, /released already/);
});

test("pnpm: the root's licence ships, and so does a link to a file in the workspace", async () => {
  const files = { "pnpm-workspace.yaml": { packages: ["packages/*"] }, LICENSE: "Ours.\n", "README.md": "# All\n" };
  const { box, adopt } = workspace({ a: {} }, { workspaces: undefined }, { ...files, "../outside.md": "" });
  box.env.PATH = `${folders.pnpm}:${box.env.PATH}`;
  await adopt();
  const member = box.at("packages/a");
  assert.equal(member.read("Manifest.txt"), "../../LICENSE\nindex.js\npackage.json\n");
  fs.symlinkSync("../../README.md", member.path("README.md"));
  await member.ok("manifest");
  const tarball = (await member.ok("check_manifest", "package")).stdout.trim();
  assert.deepEqual(
    [await member.extract(tarball, "LICENSE"), await member.extract(tarball, "README.md")],
    ["Ours.\n", "# All\n"],
  );
  fs.symlinkSync("../../../outside.md", member.path("link.md"));
  for (const line of ["link.md", "../../../outside.md", "../../.git/config", "../../*"])
    failed(
      await member.write({ "Manifest.txt": `${line}\n` }).hoe("package"),
      /out of the project|outside the project/,
    );
});

test("yarn 4: catalogs are resolved, and the release's commit passes an immutable install", async () => {
  const leaf = new Sandbox({ "package.json": { name: "listed", version: "1.0.0" }, "index.js": "" });
  succeeded(await leaf.useRegistry(registry).run("npm", ["publish"]));
  const yarnrc = {
    nodeLinker: "node-modules",
    npmRegistryServer: registry.url,
    unsafeHttpWhitelist: ["127.0.0.1"],
    npmMinimalAgeGate: 0,
    enableTelemetry: false,
    catalog: { listed: "^1.0.0" },
  };
  const { box, adopt, change, shipped } = workspace(
    { core: {}, ui: { dependencies: { "@/core": "^1.0.0", listed: "catalog:" } } },
    {},
    { "yarn.lock": "", ".yarnrc.yml": yarnrc },
  );
  box.env.PATH = `${folders.yarn4}:${box.env.PATH}`;
  succeeded(await box.run("yarn", ["install", "--no-immutable"]));
  await adopt("@/core@1.0.0", "@/ui@1.0.0");
  await change("feat!: other", "core");
  fs.writeFileSync(box.path(".git/hooks/pre-commit"), '#!/bin/sh\nrm "$0"; kill -9 0\n', { mode: 0o755 });
  await box.start(process.execPath, [HOE, ...AUTO], { detached: true }).done;
  assert.match(await box.git("status", "--porcelain"), /yarn\.lock/);
  await box.ok(...AUTO, "CI=true");
  assert.equal(JSON.parse(await shipped("ui", "1.0.1", "package.json")).dependencies.listed, "^1.0.0");
  assert.equal(await box.git("status", "--porcelain"), "");
  succeeded(await box.run("yarn", ["install", "--immutable"]));
  await change("feat!: yet another", "core");
  const core = box.json("packages/core/package.json");
  await box.commit("fix: fail", { "packages/core/package.json": { ...core, scripts: { version: 'test -z "$FAIL"' } } });
  failed(await box.hoe("-r", "bump", "auto", "FAIL=1"), /version script failed/);
  assert.equal(await box.git("status", "--porcelain"), "");
  await box.ok("-r", "bump", "auto");
  succeeded(await box.run("yarn", ["install", "--immutable"]));
});
test("a catalog entry or a link that resolves to nothing is an error", async () => {
  const files = {
    "pnpm-workspace.yaml": "packages: [packages/*]\ncatalog:\n  blank:\n",
    "packages/a/Manifest.txt": "index.js\npackage.json\n",
  };
  const { box } = workspace({ a: { dependencies: { blank: "catalog:" } }, b: {} }, { workspaces: undefined }, files);
  failed(await box.at("packages/a").hoe("package"), /takes blank from "catalog:", but that catalog has no/);
  box.write({ "packages/b/Manifest.txt": "index.js\npackage.json\nREADME.md\n" });
  fs.symlinkSync("../../GONE.md", box.path("packages/b/README.md"));
  failed(await box.at("packages/b").hoe("package"), /Manifest\.txt:3: README\.md/);
});

test("a listed folder that does not exist is no member", async () => {
  const { box } = workspace({ a: {} }, { workspaces: ["packages/*", "website"] });
  assert.match((await box.ok("-r", "init")).stdout, /Wrote Manifest\.txt/);
});

test("the root's test runs if it starts members' scripts of another name", async () => {
  const scripts = { "test:lib": 'node -e "process.exit(3)"' };
  const { box, adopt } = workspace({ a: { scripts } }, { scripts: { test: "npm run test:lib --workspaces" } });
  await adopt("@/a@1.0.0");
  failed(await box.hoe("-r", "test"), /status 3/);
});

test("init runs the script that puts the published folder together, but none that would publish", async () => {
  const copy = "node -e \"fs.cpSync('index.js', 'out/index.js')\"";
  const member = (more) => ({
    main: "index.js",
    publishConfig: { directory: "out" },
    scripts: { build: "node -e 0", prepublishOnly: copy + more },
  });
  const files = { "pnpm-workspace.yaml": { packages: ["packages/*"] } };
  const { box } = workspace({ a: member(""), b: member(" && npm publish out") }, { workspaces: undefined }, files);
  failed(await box.hoe("-r", "init"), /1 failed: \S+\/b/);
  assert.match(box.read("packages/a/Manifest.txt"), /out\/index\.js/);
  assert.ok(!box.has("packages/b/out"));
  // The next time, such a script copies hoe's own files too.
  await box
    .write({ "packages/a/out/Manifest.txt": "", "packages/a/out/pkg/a-1.0.0.tgz": "" })
    .at("packages/a")
    .ok("check_manifest");
});

test("chores alone bump no member, once a release has passed over such commits", async () => {
  const { box, scope, adopt, change, bumps } = workspace({ a: {}, b: {}, c: {} });
  await adopt("@/a@1.0.0", "@/b@1.0.0", "@/c@1.0.0");
  await change("chore: tidy", "b");
  await change("fix: mend", "a");
  assert.equal(await bumps("auto"), "a 1.0.0 → 1.0.1\nb 1.0.0 → 1.0.1");
  await box.ok("-r", "bump", "auto", "--filter", "a");
  await (await box.commit("Release")).git("tag", `${scope}/a@1.0.1`);
  await change("test: more", "c");
  await change("feat: more", "a");
  assert.equal(await bumps("auto"), "a 1.0.1 → 1.1.0");
});

test("private members may share a name, and each has its range moved; published ones may not", async () => {
  const example = { name: "example", private: true, dependencies: { "@/a": "workspace:1.0.0" } };
  const files = { "pnpm-workspace.yaml": "packages: [packages/*]\n" };
  const { box, scope, adopt, change } = workspace(
    { a: {}, one: example, two: example },
    { workspaces: undefined },
    files,
  );
  box.env.PATH = `${folders.pnpm}:${box.env.PATH}`;
  await adopt("@/a@1.0.0");
  await change("fix: new", "a");
  await box.ok(...AUTO);
  for (const folder of ["one", "two"])
    assert.deepEqual(JSON.parse(box.read(`packages/${folder}/package.json`)).dependencies, {
      [`${scope}/a`]: "workspace:1.0.1",
    });
  box.write({ "packages/two/package.json": { name: `${scope}/a`, version: "1.0.0" } });
  failed(await box.hoe(...AUTO), /packages\/a and packages\/two are both named/);
});

test("a yarn that a script starts prints no banner, as under yarn run", async () => {
  const scripts = { test: "yarn run inner > ../log", inner: "echo only" };
  const box = new Sandbox({
    "package.json": { name: "quiet", version: "1.0.0", scripts },
    "yarn.lock": "# yarn lockfile v1\n",
  });
  box.env.PATH = `${folders.yarn1}:${box.env.PATH}`;
  await box.ok("test");
  assert.equal(box.read("../log"), "$ echo only\nonly\n");
});

test("a script is told npm's settings only if the project's own manager would tell it", async () => {
  const marks = {
    pnpm: { "pnpm-lock.yaml": "lockfileVersion: '9.0'\n" },
    bun: { "bunfig.toml": "" },
    yarn1: { "yarn.lock": "# yarn lockfile v1\n" },
    yarn4: { ".yarnrc.yml": "nodeLinker: node-modules\nenableTelemetry: false\n" },
  };
  for (const [manager, files] of Object.entries(marks)) {
    // A test that publishes to a registry of its own would otherwise publish to the user's.
    const scripts = { test: "cd fixture && npm config get registry > ../../seen" };
    const box = new Sandbox({
      "package.json": { name: "nested", version: "1.0.0", scripts },
      "fixture/package.json": {},
      "fixture/.npmrc": "registry=http://127.0.0.1:2/\n",
      ...files,
    });
    box.env.PATH = `${folders[manager]}:${box.env.PATH}`;
    const command = manager.replace(/\d/, "");
    if (manager === "yarn4") succeeded(await box.run(command, ["install"]));
    succeeded(await box.run(command, ["run", "test"]));
    const fixtureCounts = () => box.read("../seen").includes("127.0.0.1:2");
    const expected = fixtureCounts();
    await box.ok("test");
    assert.equal(fixtureCounts(), expected, manager);
  }
});

test("a stale main beside exports is allowed by init, and does not stop the release", async () => {
  const stale = { main: "dist/index.js", exports: "./index.js", scripts: { build: "true" } };
  const { box, scope, adopt, change } = workspace({ a: stale });
  await adopt("@/a@1.0.0");
  await change("fix: more", "a");
  await box.ok("-r", "package");
  assert.match((await box.ok("-r", "release", "patch", "--yes")).output, /allowed target-missing dist\/index\.js/);
  assert.deepEqual(await registry.versions(`${scope}/a`), ["1.0.1"]);
});

test("one release tells of every member that is unfit, and names the member of any other fault", async () => {
  const { box, adopt } = workspace({ a: {}, b: {}, c: {} });
  await adopt();
  const unfit = 'require("undeclared");\n';
  await box.commit("fix: more", { "packages/a/index.js": unfit, "packages/c/index.js": unfit });
  failed(await box.hoe("-r", "release", "--yes", "--jobs=1"), /\/a@1\.0\.0 is not fit.*\n.*\/c@1\.0\.0 is not fit/);
  await box.commit("fix: list", { "packages/b/Manifest.txt": "gone.js\nindex.js\npackage.json\n" });
  failed(await box.hoe("-r", "release", "--yes"), /@mono\d+\/b: Manifest\.txt:1: gone\.js does not exist/);
});

test("release-please's manifest at the root follows each member", async () => {
  const manifest = { "packages/a": "1.0.0", "packages/b": "1.0.0", "packages/c": "1.0.0" };
  const { box, adopt, change } = workspace({ a: {}, b: {}, c: {} }, {}, { ".release-please-manifest.json": manifest });
  await adopt("@/a@1.0.0", "@/b@1.0.0", "@/c@1.0.0");
  await change("fix: more", "a", "c");
  await box.ok("-r", "release", "patch", "--yes", "--filter=!b");
  const committed = JSON.parse(await box.git("show", "HEAD:.release-please-manifest.json"));
  assert.deepEqual(Object.values(committed), ["1.0.1", "1.0.0", "1.0.1"]);
});

test("where nothing has changed, init and the refusals say what a release needs", async () => {
  const { box, adopt } = workspace({ a: {} }, { version: "1.0.0" });
  assert.match((await adopt("@/a@1.0.0")).output, /for each member that has changed/);
  failed(
    await box.hoe("-r", "release", "patch", "--yes"),
    /lacks that version[^]*commit a change.* hoe -r release patch/,
  );
  failed(await box.hoe("release", "patch", "--yes"), /workspace's root.*hoe -r release patch/, 2);
});

test("a bump that leaves chores out says so", async () => {
  const { box, scope, adopt, change, bumps } = workspace({ a: {}, b: {} });
  await adopt("@/a@1.0.0", "@/b@1.0.0");
  await change("test: more", "b");
  await change("fix: more", "a");
  await box.ok("-r", "release", "patch", "--yes", `--filter=${scope}/a`);
  assert.match(await bumps("auto"), /only chores.*name a level/i);
});

test("all missing tags are named at once, and pushing them is not called a release", async () => {
  const { box, scope, adopt } = workspace({ a: {}, b: {} }, {}, { ".changeset/config.json": {} });
  succeeded(await box.run("npm", ["publish", "--workspaces"]));
  box.write({ "packages/a/CHANGELOG.md": "## 1.0.0\n\n- a\n", "packages/b/CHANGELOG.md": "## 1.0.0\n\n- b\n" });
  const { output, remote } = await adopt();
  assert.match(output, /no tag \S+a@1\.0\.0 to count.*\n.*no tag \S+b@1\.0\.0 to count/);
  for (const name of ["a", "b"]) await box.git("tag", `${scope}/${name}@1.0.0`, "HEAD~");
  box.env.GITHUB_OUTPUT = box.path("../outputs");
  const { stdout } = await box.ok(...AUTO);
  assert.match(stdout, /a@1\.0\.0 was published already/);
  assert.doesNotMatch(stdout + box.read("../outputs"), /Released|released=true/);
  assert.equal(await remote.git("tag"), `${scope}/a@1.0.0\n${scope}/b@1.0.0`);
});
