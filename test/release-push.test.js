// What is pushed, where to, and what happens when a remote says no.
import assert from "node:assert/strict";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { ANNOUNCING, MINOR, releasable } from "./rig/releasing.js";
import { failed } from "./rig/sandbox.js";
import { startGitHub, startGitLab } from "./rig/servers.js";

const registry = await startRegistry();

test("the release goes to the branch that the local one tracks", async () => {
  const { box, remote } = await releasable(registry);
  await box.git("branch", "-m", "trunk");
  await box.ok(...MINOR);
  assert.equal(await remote.git("branch", "--format=%(refname:short) %(subject)"), "main Release v1.1.0");
});

test("remotes that leave the choice open are refused", async () => {
  const { box, remote } = await releasable(registry);
  await box.git("remote", "remove", "origin");
  for (const name of ["upstream", "fork"]) await box.git("remote", "add", name, remote.dir);
  failed(await box.hoe(...MINOR), /cannot start[^]*fork and upstream.*gitRemotes/);
});

test("a pre-push hook refuses before the upload, and runs once when it agrees", async () => {
  const { box, hook, proxy, state, assertReleased } = await releasable(registry);
  const before = await state();
  hook(box, ".git/hooks/pre-push", "echo not today; exit 1");
  failed(await box.hoe(...MINOR), /not today[^]*Nothing was published/);
  assert.deepEqual([proxy.uploads(), await state()], [[], before]);
  hook(box, ".git/hooks/pre-push", 'cut -d" " -f3 >> "$HOME/log"');
  await box.ok(...MINOR);
  assert.equal(box.read("../home/log"), "refs/heads/main\nrefs/tags/v1.1.0\n");
  await assertReleased();
});

test("a remote without --atomic works", async () => {
  const { box, remote, assertReleased } = await releasable(registry);
  await remote.git("config", "receive.advertiseAtomic", "false");
  await box.ok(...MINOR);
  await assertReleased();
});

test("a branch that the forge says is protected is refused before the upload", async () => {
  const [github, gitlab] = [await startGitHub(), await startGitLab()];
  const onGitLab = await releasable(registry, {}, gitlab);
  gitlab.branch.can_push = false;
  failed(await onGitLab.box.hoe(...MINOR), /cannot start[^]*main is protected on origin/);

  const { box } = await releasable(registry, {}, github);
  const plan = (...more) => box.hoe(...MINOR, "--dry-run", "--json", ...more);
  github.branch.protected = true;
  failed(await plan(), /branch protection rule[^]*--skip protection/);
  assert.equal((await plan("--skip", "protection")).status, 0);
  github.rules = ["non_fast_forward"];
  assert.equal((await plan()).status, 0);
  github.rules.push("pull_request");
  failed(await plan(), /by the rule pull_request/);
});

test("when the branch is refused the tag goes alone, and a squashed bump finishes it", async () => {
  const { name, box, remote, refuse, clone } = await releasable(registry, ANNOUNCING);
  refuse("refs/heads/main");
  const { stdout, stderr } = failed(
    await box.hoe(...MINOR),
    /tag v1\.1\.0 is there[^]*Left: push to origin \(only the tag/,
  );
  assert.match(stdout, /ANNOUNCED/);
  assert.equal(await remote.git("rev-parse", "v1.1.0^{}"), (await registry.packument(name)).versions["1.1.0"].gitHead);
  const other = await clone();
  for (const level of ["minor", "patch"])
    failed(await other.hoe("release", level, "--yes"), /main lacks its commit[^]*git merge v1\.1\.0/);

  await box.git(.../run: git (push .*)/.exec(stderr)[1].split(" "));
  refuse();
  await other.git("fetch");
  await other.git("merge", "--squash", "origin/release-1.1.0");
  await (await other.commit("Bump (#1)")).git("push");
  await box.git("fetch");
  await box.git("reset", "--hard", "origin/main");
  assert.equal((await box.ok(...MINOR)).stdout, `Released ${name}@1.1.0\n`);
  assert.match((await other.ok(...MINOR)).stdout, /no commit since v1\.1\.0/);
  await (await box.commit("- Mend")).ok("bump", "auto");
  assert.match(box.read("History.md"), /## 1\.1\.1 .*\n\n- Mend\n\n## 1\.1\.0/);
});

test("work that came after the release is never pushed, and neither is a commit that was rebased away", async () => {
  const { box, remote, refuse, clone } = await releasable(registry);
  refuse("*");
  failed(await box.hoe(...MINOR), /Done: publish/);
  refuse();
  const released = await box.git("rev-parse", "HEAD");
  await (await (await clone()).commit("Theirs", { "theirs.test.js": "" })).git("push");
  const before = await remote.git("for-each-ref");
  await box.git("pull", "--rebase");
  await box.commit("WIP", { "wip.test.js": "" });
  failed(await box.hoe(...MINOR), new RegExp(`rebased[^]*git merge ${released.slice(0, 12)}[^]*--abort`));
  assert.equal(await remote.git("for-each-ref"), before);

  await box.git("merge", "--no-edit", released);
  failed(await box.hoe(...MINOR), /push it yourself/);
  assert.doesNotMatch(await remote.git("log", "--all", "--format=%s"), /WIP/);
  await box.git("push");
  await box.ok(...MINOR);
});

test("a tag that was deleted is put back, and one that was never fetched still counts", async () => {
  const { box, refuse, assertReleased, clone } = await releasable(registry);
  refuse("*");
  failed(await box.hoe(...MINOR), /Left: push/);
  refuse();
  await box.git("tag", "-d", "v1.1.0");
  await box.ok(...MINOR);
  await assertReleased();
  const bare = await (await clone("--no-tags")).commit("fix: one");
  const [{ version, notes }] = JSON.parse((await bare.ok("release", "auto", "-n", "--json")).stdout).releases;
  assert.deepEqual([version, notes.split("\n").slice(1)], ["1.1.1", ["", "- one"]]);
});

test("a prerelease is never GitHub's latest", async () => {
  const github = await startGitHub();
  await (await releasable(registry, {}, github)).box.ok("release", "2.0.0-rc.1", "--tag", "latest", "--yes");
  assert.deepEqual([github.releases[0].draft, github.releases[0].make_latest], [false, "false"]);
});

test("a GitLab project that has moved is written to at its new address", async () => {
  const gitlab = Object.assign(await startGitLab(), { hasMoved: true });
  await (await releasable(registry, {}, gitlab)).box.ok(...MINOR);
  assert.match(gitlab.releases.get("v1.1.0").assets.links[0].url, /projects\/42\/packages/);
});

test("with nothing to release, no other branch is pushed", async () => {
  const { box, remote } = await releasable(registry);
  await box.ok(...MINOR);
  await box.git("switch", "-c", "1.x");
  assert.match((await box.ok("release", "minor")).stdout, /nothing to release/);
  assert.equal(await remote.git("branch"), "* main");
});

test("a colleague's higher version is not taken for the bump", async () => {
  const { box, clone } = await releasable(registry, { pkg: { scripts: { test: "git -C ../clone-1 push -q" } } });
  const other = await clone();
  await other.commit("Start on 2.0", { "package.json": { ...other.json("package.json"), version: "2.0.0-dev" } });
  failed(await box.hoe(...MINOR), /origin has new commits[^]*Nothing was published/);
});

test("a release that was dropped after its upload is not taken up again", async () => {
  const { name, box, refuse } = await releasable(registry, {}, await startGitHub());
  refuse("*");
  failed(await box.hoe(...MINOR), /Done: publish/);
  refuse();
  await box.git("commit", "--amend", "-m", "Reworded");
  await (await box.commit("- Mend", { "lib/index.js": "export const answer = 43;\n" })).ok("release", "--abort");
  await box.ok("release", "patch", "--yes");
  assert.deepEqual(await registry.versions(name), ["1.1.0", "1.1.1"]);
});

test("an abandoned higher tag does not take latest away in a shallow clone", async () => {
  const { name, box, remote } = await releasable(registry);
  await box.run("git", ["tag", "-m", "old", "v2.0.0", "v1.0.0^{}"], {
    env: { GIT_COMMITTER_DATE: "2020-01-01T00:00:00Z" },
  });
  await box.ok("bump", "minor");
  await (await box.commit("Bump")).git("push", "--tags", "origin", "main");
  await box.git("clone", "--depth=1", `file://${remote.dir}`, "../shallow");
  await box.at("../shallow").ok("release", "VERSION=1.1.0");
  assert.deepEqual((await registry.packument(name))["dist-tags"], { latest: "1.1.0" });
});
