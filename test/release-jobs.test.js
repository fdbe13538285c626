// One release as two jobs, snapshots, and what a job or a laptop tells hoe.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fs from "node:fs";
import test from "node:test";
import { foreignWorkspaces } from "./rig/monorepo.js";
import { startRegistry } from "./rig/registry.js";
import { MINOR, releasable } from "./rig/releasing.js";
import { failed, hoefile, library, Sandbox } from "./rig/sandbox.js";
import { FORGE_TOKEN, startGitHub, startGitLab } from "./rig/servers.js";

const registry = await startRegistry();
const PACK = ["release", "minor", "--pack-to", "../out"];
const FROM = ["release", "--from", "../out", "--yes"];

test("the first job needs no login and changes nothing; the second runs no code, and resumes", async () => {
  const github = await startGitHub();
  const ran = 'import fs from "node:fs";\nfs.writeFileSync(process.env.HOME + "/ran", "");\n';
  const unlisted = {
    "Hoefile.js": ran + hoefile('s.task("postrelease", () => {});'),
    "hoe/clean.js": `${ran}export function define_clean_tasks() {}\n`,
    ".hoerc": "exclude: [hoe/**]\notp_command: touch ~/ran; echo 1\n",
  };
  const scripts = Object.fromEntries(["prepublishOnly", "prepare", "postpublish"].map((name) => [name, "touch ~/ran"]));
  const { box, proxy, state, clone, refuse, assertReleased } = await releasable(
    registry,
    { unlisted, pkg: { scripts } },
    github,
  );
  const before = await state();
  await box.useRegistry({ url: proxy.url }).ok(...PACK, "GH_ENTERPRISE_TOKEN=");
  assert.deepEqual([await state(), proxy.uploads(), github.requests], [before, [], []]);

  box.useRegistry(proxy).write({ "../home/ran": null });
  const second = await clone();
  failed(await second.hoe("release", "--from", "../out"), /no terminal/, 2);
  refuse("*");
  failed(await second.hoe(...FROM), /Done: publish[^]*hoe release --from \.\.\/out --yes/);
  failed(await second.hoe(...FROM), /git push failed/);
  refuse();
  const third = await clone();
  assert.match((await third.ok(...FROM)).stderr, /left out: the postpublish script, postrelease/);
  await assertReleased("1.1.0", third);
  await (await clone()).ok(...FROM);
  assert.deepEqual([box.has("../home/ran"), proxy.uploads().length], [false, 1]);
  assert.match(github.releases.map(({ body }) => body).join("|"), /^[^|]*Add a feature[^|]*$/);
});

test("the second job believes nothing of the folder", async () => {
  const { box, proxy, clone, remote } = await releasable(registry);
  failed(await box.hoe("release", "minor", "--pack-to", "lib"), /is in use/, 2);
  await box.ok(...PACK);
  fs.cpSync(box.path("../out"), box.path("../good"), { recursive: true });
  const second = await clone();
  const repack = async (pkg, fields) => {
    const file = box.path("../out", pkg.tarball.file);
    box.write({ "../x/package/package.json": { name: pkg.name, version: pkg.version, ...fields } });
    await box.run("tar", ["-czf", file, "-C", "../x", "package/package.json"]);
    pkg.tarball.integrity = `sha512-${createHash("sha512").update(fs.readFileSync(file)).digest("base64")}`;
  };
  const recommit = async ({ release, head }, files) => {
    const own = await clone();
    await own.git("fetch", "../out/release.bundle", "HEAD");
    await own.git("merge", "--squash", "FETCH_HEAD");
    await own.commit("Release", files(own));
    await own.git("bundle", "create", "../out/release.bundle", `${head}..HEAD`);
    release.commit = await own.git("rev-parse", "HEAD");
  };
  for (const [spoil, refusal] of [
    [(pkg) => fs.appendFileSync(box.path("../out", pkg.tarball.file), "x"), /does not have the hash/],
    [(pkg) => (pkg.tarball.file = "../home/x.tgz"), /tarball\.file is not as hoe writes it/],
    [
      (pkg) => fs.symlinkSync(box.path("../home/.npmrc"), box.path("../out", `${pkg.tarball.file}.sig`)),
      /no plain file/,
    ],
    [(pkg) => (pkg.name = "other"), /not a package of this checkout/],
    [(pkg) => (pkg.folder = ".."), /no public package/],
    [(pkg) => (pkg.version = "9.0.0"), /the commit has 1\.1\.0/],
    [(pkg) => (pkg.registry = "http://127.0.0.1:1/"), /this checkout's settings lead to/],
    [(pkg) => (pkg.access = "public"), /give it here too/],
    [(pkg) => repack(pkg, { name: "other" }), /holds "other@1\.1\.0"/],
    [(pkg) => repack(pkg, { publishConfig: { proxy: "http://127.0.0.1:1/" } }), /publishConfig\.proxy/],
    [(_, all) => recommit(all, () => ({ ".github/workflows/x.md": "" })), /in a way that no bump does/],
    [
      (_, all) => recommit(all, (own) => ({ "package.json": { ...own.json("package.json"), scripts: { a: "b" } } })),
      /"package\.json" in a way/,
    ],
    [(_, all) => ((all.head = "0".repeat(40)), (all.release.commit = all.head)), /was packed at 0{12}/],
    [(_, all) => (all.format = 2), /newer hoe/],
  ]) {
    fs.cpSync(box.path("../good"), box.write({ "../out": null }).path("../out"), { recursive: true });
    const all = box.json("../out/hoe-release.json");
    await spoil(all.release.packages[0], all);
    failed(await second.write({ "../out/hoe-release.json": all }).hoe(...FROM), refusal);
  }
  assert.deepEqual([proxy.uploads(), await remote.git("tag")], [[], "v1.0.0"]);
});

test("a snapshot has exact ranges, changes nothing, and never takes latest", async () => {
  const members = { a: {}, b: { dependencies: { "@/a": "^1.0.0" } }, c: {} };
  const { box, scope } = foreignWorkspaces(registry)(members);
  await (await (await box.commit()).ok("-r", "init"), box).commit("Adopt");
  const SNAPSHOT = ["-r", "release", "--snapshot", "pr-7", "--filter", "packages/b"];
  failed(await box.hoe(...SNAPSHOT), /never been released/);
  failed(await box.hoe("-r", "release", "--snapshot", "latest"), /cannot name a snapshot/, 2);
  await box.ok("-r", "release", "--yes");
  await box.git("switch", "-c", "topic");
  const refs = await box.git("for-each-ref");
  const { stdout } = await box.ok(...SNAPSHOT);
  const [, version] = /^npm install \S+\/a@(0\.0\.0-pr-7-\d{14}) \S+\/b@\1$/m.exec(stdout);
  const b = await registry.packument(`${scope}/b`);
  assert.deepEqual(b["dist-tags"], { latest: "1.0.0", "pr-7": version });
  assert.deepEqual(b.versions[version].dependencies, { [`${scope}/a`]: version });
  assert.deepEqual([await box.git("for-each-ref"), await box.git("status", "--porcelain")], [refs, ""]);

  const snapshot = { useCalculatedVersion: true, prereleaseTemplate: "{tag}.g{commit-short}" };
  await box.commit("More", {
    ".changeset/config.json": { snapshot },
    ".changeset/x.md": `---\n"${scope}/c": minor\n---\nMore.\n`,
  });
  await box.ok("-r", "release", "--snapshot", "try", "--filter", "packages/c", "--pack-to", "../out");
  assert.match((await box.ok(...FROM)).stdout, /^npm install \S+\/c@1\.1\.0-try\.g\w{7}$/m);

  await box.commit("Stage", { ".changeset/config.json": { stagedPublishing: true } });
  const { stderr } = await box.hoe("-r", "release", "--snapshot", "held", "--filter", "packages/c", "--trace");
  assert.match(stderr, /\$ npm stage publish|--stage needs npm/);
});

test("repository is held against the job wherever provenance will be on", async () => {
  const { box, proxy } = await releasable(registry, { pkg: { scripts: {} } });
  const plan = (...more) => box.hoe(...MINOR, "--dry-run", "--json", "GITHUB_REPOSITORY=acme/tidy", ...more);
  box.write({ "../event.json": { repository: { private: false } } });
  const trusted = ["NPM_ID_TOKEN=unused", `GITHUB_EVENT_PATH=${box.path("../event.json")}`];
  failed(
    await plan(...trusted),
    /needs a repository field.*repository\.url=git\+https:\/\/github\.com\/acme\/tidy\.git/,
  );
  failed(await plan("npm_config_provenance=true"), /needs a repository field/);
  await box.commit("Name it", { "package.json": { ...box.json("package.json"), repository: "Acme/tidy" } });
  failed(await plan(...trusted), /letter for letter/);
  assert.equal((await plan()).status, 0);

  proxy.intercept = ({ method }, pass) => (method === "PUT" ? { status: 403 } : pass());
  failed(await box.hoe(...MINOR, "NPM_ID_TOKEN=unused"), /allow it npm publish; or add --stage/);
});

test("in Actions a finding is an annotation, and check_api --next heeds the commits", async () => {
  const box = new Sandbox(library({ pkg: { name: "annotated" } })).useRegistry(registry);
  await (await box.commit()).ok("release", "VERSION=1.0.0");
  box.env.GITHUB_ACTIONS = "true";
  await box.commit("fix: rename", { "lib/index.js": "export const other = 1;\n" });
  failed(await box.hoe("check_api", "--next"), /^::error file=package\.json,title=break answer::.*%0A/m);
  await box.git("commit", "--amend", "-m", "feat!: rename");
  await box.ok("check_api", "--next");
  box.write({ "lib/index.js": '\nimport "./gone.js";\n' });
  failed(await box.hoe("check_package", "--skip=smoke"), /^::error file=lib\/index\.js,line=2,title=import-missing::/m);
});

for (const [startForge, command, words, variable] of [
  [startGitHub, "gh", "auth token --hostname", "GH_ENTERPRISE_TOKEN"],
  [startGitLab, "glab", "config get token --host", "GITLAB_TOKEN"],
]) {
  test(`with no variable, the token is ${command}'s, and an ssh alias is resolved`, async () => {
    const forge = await startForge();
    const { box, remote, hook } = await releasable(registry, {}, forge);
    const { host } = new URL(forge.url);
    const ssh = (await box.run("sh", ["-c", "command -v ssh"])).stdout.trim();
    box.write({ "../ssh-config": "Host work\n  HostName 127.0.0.1\n" });
    hook(box, "../bin/ssh", `exec ${ssh} -F ${box.path("../ssh-config")} "$@"`);
    hook(box, `../bin/${command}`, `test "$*" = "${words} ${host}" && echo ${FORGE_TOKEN}`);
    await box.git("config", "--global", "--add", `url.${remote.dir}.insteadOf`, "git@work:acme/tidy.git");
    await box.git("remote", "set-url", "origin", "git@work:acme/tidy.git");
    Object.assign(box.env, { PATH: `${box.path("../bin")}:${box.env.PATH}`, [variable]: "" });
    assert.doesNotMatch((await box.ok(...MINOR)).output, new RegExp(FORGE_TOKEN));
    assert.equal(forge.releases.length ?? forge.releases.size, 1);
  });
}

test("a published root that is no member goes through two jobs too", async () => {
  const { box, assertReleased } = await releasable(registry, { pkg: { workspaces: ["examples/*"] } });
  await box.ok(...PACK);
  await box.ok(...FROM);
  await assertReleased();
});

test("the second job, started in a member's folder, does not run the workspace's Hoefile", async () => {
  const { box, scope, adopt, change } = foreignWorkspaces(registry)({ a: {} });
  await adopt("@/a@1.0.0");
  await change("fix: more", "a");
  await box.commit("chore: set up", {
    "Hoefile.mjs": `import fs from "node:fs";\nfs.writeFileSync(process.env.HOME + "/ran", "");\n${hoefile("")}`,
    ".changeset/config.json": {},
  });
  await box.git("push");
  const member = box.at("packages/a");
  await member.ok("release", "patch", "--pack-to", box.path("../out"));
  box.write({ "../home/ran": null });
  await member.ok("release", "--from", box.path("../out"), "--yes");
  assert.deepEqual([await registry.versions(`${scope}/a`), box.has("../home/ran")], [["1.0.1"], false]);
});
