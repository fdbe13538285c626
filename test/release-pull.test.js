// Release pull requests. Each run of hoe is in a fresh clone, as a job's is.
import assert from "node:assert/strict";
import test from "node:test";
import { mergeLines } from "../dist/plugins/release/pull/merge-lines.js";
import { foreignWorkspaces } from "./rig/monorepo.js";
import { BRANCH, mergePull } from "./rig/pulls.js";
import { startRegistry } from "./rig/registry.js";
import { ANNOUNCING, releasable } from "./rig/releasing.js";
import { failed, succeeded } from "./rig/sandbox.js";
import { startGitHub, startGitLab } from "./rig/servers.js";

const registry = await startRegistry();
const PR = ["release", "auto", "--pr", "--yes"];

async function team(startForge = startGitHub, shape = {}) {
  const forge = await startForge();
  const made = await releasable(registry, shape, forge);
  const { box, name, clone } = made;
  const land = async (message, text = `export const answer = 42; // ${message}\n`) =>
    (await box.commit(message, { "lib/index.js": text })).git("push");
  const shipped = async (version, file) => {
    const { dist } = (await registry.packument(name)).versions[version];
    box.write({ "../got.tgz": Buffer.from(await (await fetch(dist.tarball)).arrayBuffer()) });
    return box.extract("../got.tgz", file);
  };
  const run = async (...more) => (await clone()).hoe(...PR, ...more);
  const onBranch = async (work) => {
    const own = await clone("--branch", BRANCH);
    await work(own);
    await own.git("push", "--force");
  };
  return { ...made, forge, land, shipped, run, job: async () => succeeded(await run()), onBranch };
}

test("one pull request is opened and updated, and its merge is published, with no push to main", async () => {
  const { name, box, remote, forge, land, job, clone, refuse } = await team();
  forge.rules = ["pull_request"];
  failed(await box.hoe("release", "auto", "--yes"), /protected[^]*hoe release auto --pr/);
  const first = await clone();
  assert.match((await first.ok(...PR, "--dry-run")).stdout, /would propose .*@1\.1\.0/);
  await first.ok(...PR, `GITHUB_OUTPUT=${box.path("../out")}`);
  assert.equal(await first.git("status", "--short", "--branch"), "## main...origin/main");
  assert.match(box.read("../out"), /^released=false$[^]*^pull_request=.*\/pull\/1$/m);
  const tip = await remote.git("rev-parse", BRANCH);
  assert.match((await job()).stdout, /^Kept /);
  assert.equal(await remote.git("rev-parse", BRANCH), tip);
  await land("fix: mend it");
  await job();
  assert.deepEqual(
    forge.pulls.map(({ title }) => title),
    [`Release ${name}@1.1.0`],
  );
  assert.match(forge.pulls[0].body, /Add a feature[^]*mend it/i);
  assert.deepEqual(await registry.versions(name), []);

  await mergePull(box, forge, "squash");
  refuse("refs/heads/main");
  await (await clone()).ok(...PR, `GITHUB_OUTPUT=${box.path("../out")}`);
  assert.match(box.read("../out"), /released=true\nversion=1\.1\.0\npackages=\[\{"name"/);
  assert.equal(await remote.git("rev-parse", "v1.1.0^{}"), await remote.git("rev-parse", "main"));
  assert.match((await job()).stdout, /nothing more to release/);
  assert.deepEqual([await registry.versions(name), forge.releases.length, forge.pulls.length], [["1.1.0"], 1, 1]);
});

for (const [how, startForge, trace] of [
  ["merge", startGitHub],
  ["squash", startGitLab],
  ["rebase", startGitHub],
  ["squash", startGitHub, "refs"],
]) {
  test(`what lands around a ${how} waits for the next version${trace ? ", when the forge does not say" : ""}`, async () => {
    const { name, box, forge, land, job, shipped, onBranch } = await team(startForge);
    await job();
    await onBranch((own) =>
      own.commit("Better notes", { "History.md": own.read("History.md").replace("Add a feature", "A fine feature") }),
    );
    await land("fix: before the merge");
    await mergePull(box, forge, how, { keepsRef: trace === "refs" });
    if (trace) forge.pulls[0].landed = ["unknown"];
    await land("fix: after the merge");
    await job();
    assert.equal(await shipped("1.1.0", "lib/index.js"), "export const answer = 42;\n");
    assert.match(await shipped("1.1.0", "History.md"), /A fine feature/);
    assert.match(forge.pulls[1].title, new RegExp(`${name}@1\\.1\\.1$`));
    assert.deepEqual(forge.pulls[1].body.toLowerCase().match(/(?<=^[-*] ).*?merge|^[-*] .*/gm).length, 2);
  });
}

test("a branch that was brought up to date by a merge is published as it was drafted", async () => {
  const { box, forge, land, job, shipped, onBranch } = await team();
  await job();
  await land("fix: late");
  await onBranch((own) => own.git("merge", "--no-edit", "origin/main"));
  await mergePull(box, forge, "squash");
  await job();
  assert.equal(await shipped("1.1.0", "lib/index.js"), "export const answer = 42;\n");
  assert.match(forge.pulls[1].body, /late/i);
});

test("someone's notes are carried over, and an amended draft is left alone", async () => {
  const { remote, forge, land, job, run, onBranch } = await team();
  await job();
  await onBranch((own) =>
    own.commit("Better notes", { "History.md": own.read("History.md").replace("Add a feature", "A fine feature") }),
  );
  await land("+ Another feature");
  await job();
  assert.match(forge.pulls[0].body, /A fine feature\n.*Another feature/);
  assert.match(await remote.git("log", "--format=%s", `main..${BRANCH}`), /^Better notes\nRelease v1\.1\.0$/);

  await onBranch(async (own) => {
    await own.git("reset", "--soft", "HEAD^");
    await own.git("commit", "--amend", "--no-edit");
  });
  const tip = await remote.git("rev-parse", BRANCH);
  await land("- A fix");
  failed(await run(), /left as it is, since someone has amended/);
  assert.equal(await remote.git("rev-parse", BRANCH), tip);
});

test("edits to neighbouring lines merge, and edits to one line do not", () => {
  assert.equal(mergeLines("h\na\nz\n", "H\nb\na\nc\nz\n", "h\nA\nz\n"), "H\nb\nA\nc\nz\n");
  assert.equal(mergeLines("h\na\n", "H\na\n", "g\na\n"), undefined);
});

test("two runs at once publish once, and run the hooks once", async () => {
  const { name, box, forge, job, clone, proxy } = await team(startGitHub, ANNOUNCING);
  await job();
  await mergePull(box, forge, "merge");
  // Both get as far as the upload, and then go one after the other.
  let [arrive, queue] = [];
  const both = new Promise((resolve) => (arrive = resolve));
  proxy.intercept = ({ method }, pass) => {
    if (method !== "PUT") return pass();
    if (queue) arrive();
    return (queue = (queue ?? both).then(pass));
  };
  const outputs = (await Promise.all([await clone(), await clone()].map((each) => each.ok(...PR)))).map(
    ({ stdout }) => stdout,
  );
  assert.deepEqual(
    outputs
      .join("")
      .match(/^(?:ANNOUNCED|Released|Another run)/gm)
      .sort(),
    ["ANNOUNCED", "Another run", "Released"],
  );
  assert.deepEqual([await registry.versions(name), forge.releases.length], [["1.1.0"], 1]);
});

test("a bump that fails its tests does not hold up its mend, and a lost push is finished", async () => {
  const { name, box, remote, forge, land, job, run, refuse } = await team(startGitHub, {
    pkg: { scripts: { test: "grep -q mended lib/index.js" } },
  });
  await job();
  await mergePull(box, forge, "squash");
  await land("fix: mended");
  failed(await run(), /test script failed/);
  assert.match(forge.pulls[1].title, /@1\.1\.1$/);
  await mergePull(box, forge, "squash");
  refuse("refs/tags/*");
  failed(await run(), /Done: publish[^]*hoe release auto --pr --yes/);
  refuse();
  await job();
  assert.deepEqual([await registry.versions(name), await remote.git("tag")], [["1.1.1"], "v1.0.0\nv1.1.1"]);
});

test("a missing permission or token is named, and unpushed work is refused", async () => {
  const { box, forge, run } = await team();
  forge.intercept = ({ method }, pass) =>
    method === "POST" ? { status: 403, body: { message: "Resource not accessible" } } : pass();
  failed(await run(), /pull-requests: write[^]*Allow GitHub Actions to create/);
  failed(await run("GH_ENTERPRISE_TOKEN="), /pull request to open, but no token/);
  failed(await (await box.commit("fix: here alone")).hoe(...PR), /never pushes to that branch/);
});

test("a run whose branch has moved on leaves the pull request alone, and --json says null", async () => {
  const { forge, clone, land } = await team();
  const late = await clone();
  await land("feat: more");
  const { stdout, stderr } = await late.ok(...PR, "--dry-run", "--json");
  assert.match(stderr, /has newer commits/);
  assert.deepEqual([JSON.parse(stdout), forge.pulls], [null, []]);
});

test("a workspace goes through a pull request and two jobs, and a moved range starts no other", async () => {
  const forge = await startGitHub();
  const { box, scope, adopt, change } = foreignWorkspaces(registry)({
    a: {},
    b: { devDependencies: { "@/a": "1.0.0" } },
  });
  const { remote } = await adopt("@/a@1.0.0", "@/b@1.0.0");
  await box.git("config", "--global", `url.${remote.dir}.insteadOf`, `${forge.url}acme/tidy.git`);
  await (await change("feat: more", "a")).git("push");
  let count = 0;
  const clone = async () => (
    await box.git("clone", `${forge.url}acme/tidy.git`, `../c${++count}`),
    box.at(`../c${count}`)
  );
  const jobs = async () => {
    await (await clone()).ok("-r", "release", "auto", "--pr", "--pack-to", "../out");
    const env = Object.entries(forge.env).map((pair) => pair.join("="));
    return (await clone()).ok("release", "--from", "../out", "--yes", ...env);
  };
  await jobs();
  assert.match(forge.pulls[0].title, new RegExp(`: ${scope}/a@1\\.1\\.0$`));
  await mergePull(box, forge, "squash");
  assert.match((await jobs()).stdout, /Released .*a@1\.1\.0/);
  assert.match((await jobs()).stdout, /nothing to release/);
  assert.deepEqual([await registry.versions(`${scope}/a`), forge.pulls.length], [["1.1.0"], 1]);
});

test("the second job refuses a late change that the first could not see", async () => {
  const { box, forge, land, job, clone, shipped } = await team();
  await job();
  await land("fix: late");
  await mergePull(box, forge, "squash");
  const pack = async (...more) => (await clone()).ok("release", "auto", "--pr", "--pack-to", "../out", ...more);
  const publish = async () => (await clone()).hoe("release", "--from", "../out", "--yes");
  await pack("GH_ENTERPRISE_TOKEN=");
  failed(await publish(), /the merged entry describes[^]*token that can read pull requests/);
  await pack();
  succeeded(await publish());
  assert.equal(await shipped("1.1.0", "lib/index.js"), "export const answer = 42;\n");
  assert.match(forge.pulls[1].body, /late/i);
});
