import assert from "node:assert/strict";
import test from "node:test";
import { loadSpec, openRegistry, runTask } from "hoe-ts";
import { verdictOn } from "../dist/plugins/release/upload/npm-errors.js";
import { parseNpmLog } from "../dist/plugins/release/upload/npm-log.js";
import { startRegistry } from "./rig/registry.js";
import { releasable } from "./rig/releasing.js";
import { failed, HOE, library, Sandbox, succeeded } from "./rig/sandbox.js";
import { startProxy } from "./rig/servers.js";
import { inTerminal } from "./rig/terminal.js";
import { needs } from "./rig/tools.js";

const registry = await startRegistry();
const MINOR = ["release", "minor", "--yes"];
const NEEDS_OTP = {
  status: 401,
  headers: { "www-authenticate": "OTP" },
  body: { error: "You must provide a one-time pass." },
};
const wantsOtp =
  (code) =>
  ({ method, headers }, pass) =>
    method === "PUT" && headers["npm-otp"] !== code ? NEEDS_OTP : pass();

test("each of npm's errors has a cause and a remedy", () => {
  for (const [code, reason, kind, advice] of [
    ["ENEEDAUTH", "", "refused", /npm login/],
    ["E404", "", "refused", /trusted publisher/],
    ["E401", "needs a one-time pass", "needs-otp", /--otp/],
    ["E402", "", "refused", /--access public/],
    ["E403", "Forbidden", "refused", /may not publish/],
    ["E403", "You cannot publish over the", "taken", /another version/],
    ["E400", 'Cannot publish over previously published version "1.0.0"', "used-up", /new one/],
    ["E409", 'Cannot publish over previously staged version "1.0.0"', "exists", /approve/],
    ["EUNSCOPED", "", "refused", /--access/],
    ["E409", "", "exists", /wait/],
    ["E415", "", "refused", /hard link/],
    ["E422", "", "refused", /repository\.url/],
    ["E_STAGE_REQUIRED", "", "refused", /--stage/],
    ["E429", "", "unknown", /failed/],
    ["ECONNRESET", "", "unknown", /failed/],
    ["ECONNREFUSED", "", "refused", /reached/],
  ]) {
    assert.equal(verdictOn(code, reason).kind, kind, code);
    assert.match(verdictOn(code, reason).advice, advice);
  }
});

test("npm's log tells an upload that never began from one that may have got through", () => {
  const begun = "7 notice Publishing to http://127.0.0.1/ with tag latest\n";
  const fetched = (...lines) => lines.map((line) => `8 http fetch ${line} http://127.0.0.1/x 5ms\n`).join("");
  for (const [log, isUnsent] of [
    ["5 error code EWHATEVER\n6 error A rule of a later npm\n", true],
    [`${begun}9 error code ECONNRESET\n`, false],
    [`${begun}${fetched("PUT 401")}9 error canceled\n`, true],
    [`${begun}${fetched("PUT 401", "GET 202", "GET 202")}`, true],
    [`${begun}${fetched("PUT 401", "GET 202", "GET 200")}`, false],
    [`${begun}${fetched("PUT 401")}`, false],
    ["", false],
  ])
    assert.equal(parseNpmLog(log).isUnsent, isUnsent, log);
});

test("a prerelease and a backport leave latest alone", async () => {
  const { name, box } = await releasable(registry);
  await box.ok("release", "major", "--preid", "beta", "--yes");
  await box.ok("release", "major", "--yes");
  await box.git("switch", "-c", "1.x", "v1.0.0");
  await (await box.commit("fix: old")).ok("release", "auto", "--yes");
  assert.deepEqual((await registry.packument(name))["dist-tags"], {
    latest: "2.0.0",
    beta: "2.0.0-beta.0",
    "latest-1": "1.0.1",
  });
});

test("look-ups go where the publish goes, and nothing of this machine goes with it", async () => {
  const cases = {
    flag: (url) => [
      { publishConfig: { registry: "http://127.0.0.1:1/" } },
      "",
      [`--registry=${url}`, "--access", "public", "--tag", "edge"],
    ],
    config: (url) => [{ publishConfig: { registry: url } }, "", []],
    npmrc: (url) => [{}, `registry=${url}\n`, []],
    scope: (url) => [{}, `@acme:registry=${url}\n`, ["--registry=http://127.0.0.1:1/"]],
  };
  for (const [how, settings] of Object.entries(cases)) {
    const proxy = await startProxy(registry);
    const [pkg, npmrc, flags] = settings(proxy.url);
    const unlisted = { ".npmrc": `${npmrc}${proxy.url.slice(5)}:_authToken=${registry.token}\n` };
    const box = new Sandbox(library({ pkg: { ...pkg, name: `@acme/${how}` }, unlisted }));
    const { stderr } = await box.ok("release", "VERSION=1.0.0", ...flags);
    const [{ json, raw }] = proxy.uploads();
    assert.ok(!String(raw).includes(box.base) && !stderr.includes(registry.token));
    if (how === "flag") assert.deepEqual([json.access, json["dist-tags"]], ["public", { edge: "1.0.0" }]);
    if (how === "scope") assert.match(stderr, /a scope's registry beats --registry/);
  }
});

test("a 5xx is tried again; a lost reply counts, even while the version is hidden", async () => {
  const { name, box, proxy, assertReleased } = await releasable(registry);
  proxy.intercept = async ({ method, path }, pass) => {
    if (method !== "PUT") return path.includes(name) ? { status: 404 } : pass();
    const tries = proxy.uploads().length;
    return tries === 1 ? { status: 502 } : tries === 2 ? (await pass(), "drop") : pass();
  };
  assert.match((await box.ok(...MINOR)).stderr, /took an earlier try/);
  await assertReleased();
});

test("the same version with other contents is a hard error, even if it arrives at the last moment", async () => {
  const { name, box, proxy, state } = await releasable(registry);
  const rival = new Sandbox(library({ pkg: { name, version: "1.1.0" } })).useRegistry(registry);
  proxy.intercept = async ({ method }, pass) => (
    method === "PUT" && succeeded(await rival.run("npm", ["publish"])),
    pass()
  );
  const before = await state();
  for (let run = 0; run < 2; run++) {
    failed(await box.hoe(...MINOR), /already published, with other contents/);
    assert.deepEqual(await state(), before);
  }
});

test("otp_command runs just before the upload, and again for an expired code, with no rebuild", async () => {
  const { box, proxy, assertReleased } = await releasable(registry, {
    pkg: { scripts: { prepack: 'echo pack >> "$HOME/log"' } },
  });
  proxy.intercept = wantsOtp("900003");
  failed(await box.hoe(...MINOR, "--otp", "111111"), /EOTP[^]*otp_command[^]*Nothing was published/);
  box.write({
    "../home/log": null,
    "../home/.hoerc": `otp_command: 'echo otp >> ~/log; echo 90000$(wc -l < ~/log | tr -d " ")'`,
  });
  assert.doesNotMatch((await box.ok(...MINOR, "--trace")).output, /90000\d/);
  assert.equal(box.read("../home/log"), "pack\notp\notp\n");
  await assertReleased();
});

test("on a terminal, npm's own prompt asks for the code", needs("tmux"), async (t) => {
  const { box, proxy, assertReleased } = await releasable(registry);
  proxy.intercept = wantsOtp("424242");
  const terminal = await inTerminal(t, box, [process.execPath, HOE, ...MINOR, "--otp", "111111"]);
  await terminal.shows(/Enter OTP:/);
  await terminal.type("424242", "Enter");
  await terminal.shows(/\[exit 0\]/);
  await assertReleased();
});

test("under trusted publishing there is no whoami, and --provenance reaches npm", async () => {
  const { box, proxy } = await releasable(registry, { pkg: { repository: "acme/tidy" } });
  box.env.NPM_ID_TOKEN = "unused";
  failed(await box.hoe(...MINOR, "--provenance"), /EUSAGE.*provenance[^]*Nothing was published/);
  assert.ok(!proxy.requests.some(({ path }) => path.includes("whoami")));
});

const npmVersion = async (box) => (await box.run("npm", ["--version"])).stdout.split(".").map(Number);

test("--stage waits for approval, and the same command then finishes", async () => {
  const { name, box, proxy, assertReleased } = await releasable(registry);
  const [major, minor] = await npmVersion(box);
  if (major * 100 + minor < 1115) return failed(await box.hoe(...MINOR, "--stage"), /needs npm 11\.15/);
  proxy.intercept = ({ path }, pass) =>
    path.startsWith("/-/stage/") ? { status: 201, body: { stageId: "1" } } : pass();
  for (let run = 0; run < 2; run++)
    assert.match((await box.ok(...MINOR, "--stage")).stdout, /Left: publish .* \(staged/);
  const staged = proxy.requests.filter(({ path }) => path.startsWith("/-/stage/"));
  assert.equal(staged.length, 1);
  await fetch(registry.url + name, {
    method: "PUT",
    body: staged[0].raw,
    headers: { "content-type": "application/json", authorization: `Bearer ${registry.token}` },
  });
  assert.match((await box.ok(...MINOR)).stdout, /Released/);
  await assertReleased();
});

for (const packages of [["npm@10"], ["npm@12", "node@24"]]) {
  test(`${packages[0]} is understood`, async () => {
    const tools = new Sandbox({ "package.json": {} });
    await tools.install(...packages);
    const { name, box, proxy } = await releasable(registry, {
      pkg: { files: ["lib"] },
      unlisted: { "Manifest.txt": null },
    });
    box.env.PATH = `${tools.path("node_modules/.bin")}:${box.env.PATH}`;
    assert.equal(`npm@${(await npmVersion(box))[0]}`, packages[0]);
    await box.ok("init");
    await (await box.commit("Adopt")).ok(...MINOR);
    proxy.intercept = wantsOtp("1");
    failed(await (await box.commit("More")).hoe(...MINOR), /\(EOTP\)/);
    assert.match((await box.ok(...MINOR, "--otp", "1")).stdout, /1\.1\.0 → 1\.2\.0: 0 files added/);
    assert.match((await box.ok(...MINOR)).stdout, /no commit since/);
    assert.deepEqual(await registry.versions(name), ["1.1.0", "1.2.0"]);
  });
}

test("a program that imports hoe-ts can release, and look the result up", async () => {
  const box = new Sandbox(library({ pkg: { name: "by-program", scripts: { test: "true" } } })).useRegistry(registry);
  const spec = await loadSpec(box.dir, { env: box.env });
  await runTask(spec, "release", ["VERSION=1.0.0"]);
  assert.deepEqual((await openRegistry({ spec }).view("by-program")).versions, ["1.0.0"]);
});
