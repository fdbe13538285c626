// The registry, the settings or the clone change between two runs.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { ANNOUNCING, MINOR, releasable } from "./rig/releasing.js";
import { failed, HOE } from "./rig/sandbox.js";
import { startGitHub, startProxy } from "./rig/servers.js";
import { inTerminal } from "./rig/terminal.js";
import { needs } from "./rig/tools.js";

const registry = await startRegistry();
const passing = (_, pass) => pass();
/** Answers each upload with the next reply, and the rest with the last. */
const answering =
  (...replies) =>
  ({ method }, pass) =>
    method === "PUT" ? (replies.length > 1 ? replies.shift() : replies[0]) : pass();

test("a rerun goes to the first registry or refuses, and heeds a new --tag", async () => {
  const { name, box, proxy } = await releasable(registry);
  const first = await startProxy(registry);
  fs.appendFileSync(`${box.home}/.npmrc`, `${first.url.slice(5)}:_authToken=${registry.token}\n`);
  first.intercept = answering({ status: 503 });
  failed(await box.hoe(...MINOR, `npm_config_registry=${first.url}`), /may have got through/);
  first.intercept = passing;
  failed(await box.hoe(...MINOR), new RegExp(`add --registry ${first.url}`));
  failed(await box.hoe(...MINOR, "--registry", proxy.url), /cannot move to another registry/);
  await box.ok(...MINOR, "--registry", first.url, "--tag", "next");
  assert.deepEqual([proxy.uploads(), first.uploads().at(-1).json["dist-tags"]], [[], { next: "1.1.0" }]);
  assert.deepEqual(await registry.versions(name), ["1.1.0"]);
});

test("a commit that was dropped after a failed upload is not published", async () => {
  const { name, box, proxy } = await releasable(registry);
  proxy.intercept = answering({ status: 503 });
  failed(await box.hoe(...MINOR), /To finish/);
  proxy.intercept = passing;
  await box.git("reset", "--hard", "HEAD~");
  failed(await box.hoe(...MINOR), /commit that you have dropped/);
  await box.ok("release", "--abort");
  assert.deepEqual([await registry.versions(name), await box.git("tag")], [[], "v1.0.0"]);
});

test("no password is stored, and options that come too late are refused", async () => {
  const { box, proxy, refuse, assertReleased } = await releasable(registry);
  refuse("*");
  const { output } = failed(
    await box.hoe(...MINOR, "--registry", proxy.url.replace("//", "//ada:hunter2@")),
    /Done: publish/,
  );
  assert.doesNotMatch(output + box.read(".git/hoe/release.json"), /hunter2/);
  assert.equal(fs.statSync(box.path(".git/hoe/release.json")).mode & 0o777, 0o600);
  refuse();
  failed(await box.hoe(...MINOR, "--tag", "next"), /has gone out as latest.*npm dist-tag add/);
  assert.deepEqual(JSON.parse((await box.ok("release", "--status", "--json")).stdout).left, ["push to origin"]);
  await box.ok("release");
  await assertReleased();
});

test("a version that was unpublished is not taken for an earlier try", async () => {
  const { box, proxy, state } = await releasable(registry);
  const before = await state();
  proxy.intercept = answering(
    { status: 503 },
    { status: 400, body: { error: 'Cannot publish over previously published version "1.1.0".' } },
  );
  failed(await box.hoe(...MINOR), /published once and removed[^]*Nothing was published/);
  assert.deepEqual(await state(), before);
});

test("an upload that is stored and then answered with an error is seen on the registry", async () => {
  const { box, proxy, assertReleased } = await releasable(registry);
  proxy.intercept = async ({ method }, pass) => (method === "PUT" ? { ...(await pass()), status: 403 } : pass());
  await box.ok(...MINOR);
  await assertReleased();
});

test("one Ctrl-C at npm's prompt for a code stops and undoes the release", needs("tmux"), async (t) => {
  const { box, proxy, state } = await releasable(registry);
  const before = await state();
  proxy.intercept = answering({ status: 401, headers: { "www-authenticate": "OTP" } });
  const terminal = await inTerminal(t, box, [process.execPath, HOE, ...MINOR]);
  await terminal.shows(/Enter OTP:/);
  await terminal.type("C-c");
  await terminal.shows(/Nothing was published, and the project is as it was[^]*\[exit 1(?:30)?\]/);
  assert.deepEqual([await state(), proxy.uploads().length], [before, 2]);
});

test("--skip login gets past a registry whose whoami refuses a good token", async () => {
  const { box, proxy, assertReleased } = await releasable(registry);
  proxy.intercept = ({ path }, pass) => (path.endsWith("whoami") ? { status: 401 } : pass());
  failed(await box.hoe(...MINOR), /not logged in.*--skip login/);
  await box.ok(...MINOR, "--skip", "login");
  await assertReleased();
});

test("a publish script that publishes is refused in preflight", async () => {
  const scripts = {
    postpublish: "npm run mirror",
    mirror: "cd lib && pnpm -r publish",
    prepack: "npm publish --dry-run",
  };
  const { box } = await releasable(registry, { pkg: { scripts } });
  const { stderr } = failed(await box.hoe(...MINOR), /cannot start[^]*the mirror script, which would itself publish/);
  assert.doesNotMatch(stderr, /prepack/);
});

test("while the registry hides a version, no clone bumps it again or takes latest from it", async () => {
  const github = await startGitHub();
  const { name, box, proxy, clone } = await releasable(registry, ANNOUNCING, github);
  await box.ok("release", "patch", "--yes");
  proxy.hidden.add("2.0.0");
  github.intercept = ({ method }, pass) => (method === "POST" ? { status: 502 } : pass());
  failed(await (await box.commit("! Break")).hoe("release", "auto", "--yes"), /Left: forge release, postrelease/);
  github.intercept = passing;

  const other = await clone();
  failed(await other.hoe("release", "auto", "--yes"), /v2\.0\.0 is tagged on origin, but the registry does not show/);
  await other.git("switch", "-c", "1.x", "v1.0.1");
  await (await other.commit("- Mend")).ok("release", "patch", "--yes");
  assert.deepEqual((await registry.packument(name))["dist-tags"], { latest: "2.0.0", "latest-1": "1.0.2" });
  assert.equal(github.releases.at(-1).make_latest, "false");

  // Whichever clone makes the forge release runs the hooks, and the other does not.
  proxy.hidden.clear();
  await other.git("switch", "main");
  assert.match((await other.ok("release", "auto", "--yes")).stdout, /ANNOUNCED 2\.0\.0/);
  assert.equal((await box.ok("release", "auto", "--yes")).stdout, `Released ${name}@2.0.0\n`);
});

test("a staged version is finished from its tag, in a fresh clone, before the next is begun", async () => {
  const github = await startGitHub();
  const { name, box, proxy, clone } = await releasable(registry, ANNOUNCING, github);
  const [major, minor] = (await box.run("npm", ["--version"])).stdout.split(".").map(Number);
  const command = ["release", "auto", "--yes", "--stage"];
  if (major * 100 + minor < 1115) return failed(await box.hoe(...command), /needs npm 11\.15/);
  const stageId = "1de6f3db-2ed9-4d72-b3dd-8f0e2b474a2f";
  proxy.intercept = ({ path }, pass) => (path.startsWith("/-/stage/") ? { status: 201, body: { stageId } } : pass());
  assert.match(
    (await box.ok(...command)).stdout,
    new RegExp(`npm stage approve ${stageId}[^]*run: hoe release auto --stage`),
  );
  await (await box.commit("- Later")).git("push");
  const other = await clone();
  failed(await other.hoe(...command), /If it is staged, approve it/);

  const headers = { "content-type": "application/json", authorization: `Bearer ${registry.token}` };
  await fetch(registry.url + name, {
    method: "PUT",
    body: proxy.requests.find(({ method }) => method === "POST").raw,
    headers,
  });
  assert.match((await other.ok(...command)).stdout, /^ANNOUNCED 1\.1\.0\nReleased \S+@1\.1\.0\n$/);
  assert.deepEqual(
    github.releases.map(({ tag_name, draft }) => [tag_name, draft]),
    [["v1.1.0", false]],
  );
});

test("a forge release that is made later does not run the hooks again", async () => {
  const github = await startGitHub();
  const { box, clone } = await releasable(registry, ANNOUNCING, github);
  assert.match((await box.ok(...MINOR, "GH_ENTERPRISE_TOKEN=")).stdout, /ANNOUNCED/);
  assert.doesNotMatch((await (await clone()).ok(...MINOR)).stdout, /ANNOUNCED/);
  assert.equal(github.releases.length, 1);
});

test("a fresh clone finishes under min-release-age, and the first one is then told so", async () => {
  const { box, refuse, clone, assertReleased } = await releasable(registry, {
    unlisted: { ".npmrc": "min-release-age=3\n" },
  });
  refuse("*");
  failed(await box.run(process.execPath, [HOE, ...MINOR], { env: { GIT_AUTHOR_NAME: "First" } }), /Done: publish/);
  refuse();
  const other = await clone();
  failed(await other.hoe("release", "patch", "--yes"), /1\.1\.0 is published, but it has no tag.*hoe release 1\.1\.0/);
  await other.ok(...MINOR);
  await assertReleased("1.1.0", other);
  failed(await box.hoe(...MINOR), /released from another clone.*--abort/);
});
