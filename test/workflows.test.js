// The workflows that hoe writes: their own commands are run in fresh clones, and the files are held to their schemas.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createRequire } from "node:module";
import test from "node:test";
import { load } from "js-yaml";
import { installManagers } from "./rig/managers.js";
import { foreignWorkspaces } from "./rig/monorepo.js";
import { mergePull } from "./rig/pulls.js";
import { startRegistry } from "./rig/registry.js";
import { HOE, Sandbox, succeeded, temporary } from "./rig/sandbox.js";
import { FORGE_TOKEN, startGitHub, startGitLab } from "./rig/servers.js";

const tools = new Sandbox({ "package.json": {} });
const [registry, managers] = await Promise.all([
  startRegistry(),
  installManagers(),
  tools.install("npm@12", "npm-11@npm:npm@11", "node@24", "@action-validator/core@0.6", "gitlab-ci-local@4"),
]);

/** A package whose `hoe` is this checkout's, for the workflows to install. */
const hoePackage = new Sandbox({
  "package.json": { name: "hoe-ts", version: "1.0.0", bin: { hoe: "hoe.js" } },
  "hoe.js": `#!/usr/bin/env node\nrequire(${JSON.stringify(HOE)});\n`,
}).dir;

/** Runs a job's commands as a runner does: in a fresh clone, with a global prefix of its own. */
async function runJob(box, forge, npm, commands, env, { before, ref = "origin/main" } = {}) {
  const [folder, prefix] = [temporary(), temporary()];
  await box.git("clone", `${forge.url}acme/tidy.git`, folder);
  const clone = box.at(folder);
  if (!forge.rules || ref !== "origin/main") await clone.git("switch", "--detach", ref);
  before?.(clone);
  fs.mkdirSync(`${prefix}/bin`);
  fs.symlinkSync(tools.path(`node_modules/${npm}/bin/npm-cli.js`), `${prefix}/bin/npm`);
  const PATH = [`${prefix}/bin`, tools.path("node_modules/.bin"), managers.pnpm, box.env.PATH].join(":");
  const all = { ...env, PATH, npm_config_prefix: prefix, HOE_FROM: hoePackage };
  // pnpm comes from the path, since this registry has none.
  for (const command of commands.filter((each) => !each.startsWith("npm install --global pnpm")))
    succeeded(await clone.run("bash", ["-eo", "pipefail", "-c", command], { env: all }));
  return clone;
}

async function putOn(box, forge) {
  const remote = await box.addRemote();
  await box.git("config", "--global", `url.${remote.dir}.insteadOf`, `${forge.url}acme/tidy.git`);
  return remote;
}

const runsOf = ({ steps }) => steps.flatMap(({ run }) => run ?? []);

function assertValidOnGitHub(box) {
  const { validateWorkflow } = createRequire(tools.path("package.json"))("@action-validator/core");
  for (const name of fs.readdirSync(box.path(".github/workflows")))
    assert.deepEqual(validateWorkflow(box.read(`.github/workflows/${name}`)).errors, [], name);
}

for (const npm of ["npm-11", "npm"]) {
  test(`a sown project's GitHub workflows check and release it, on npm ${npm === "npm" ? 12 : 11}`, async () => {
    const [forge, name] = [await startGitHub(), `sown-${npm}`];
    const parent = new Sandbox().useRegistry(registry);
    succeeded(await parent.sow("-s", "js", name, "--description", "Grows."));
    const box = parent.at(name);
    assertValidOnGitHub(box);
    const remote = await putOn(box, forge);
    await box.ok("release", "VERSION=1.0.0");
    await (
      await box.commit("feat: grow", { "lib/index.js": `${box.read("lib/index.js")}export const more = 1;\n` })
    ).git("push");

    const { pack, publish } = load(box.read(".github/workflows/release.yml")).jobs;
    assert.deepEqual([pack.permissions["id-token"], publish.permissions["id-token"]], [undefined, "write"]);
    const env = {
      GITHUB_ACTIONS: "true",
      GITHUB_SERVER_URL: forge.url,
      GITHUB_REPOSITORY: "acme/tidy",
      GITHUB_TOKEN: FORGE_TOKEN,
      RUNNER_TEMP: temporary(),
    };
    await runJob(box, forge, npm, runsOf(load(box.read(".github/workflows/checks.yml")).jobs.check), env);
    for (const job of [pack, publish]) await runJob(box, forge, npm, runsOf(job), env);
    await mergePull(box, forge, "squash");
    assert.equal(box.json("package.json").repository.url, `git+${forge.url}acme/tidy.git`);
    for (const job of [pack, publish]) await runJob(box, forge, npm, runsOf(job), env);
    assert.deepEqual([await registry.versions(name), await remote.git("tag")], [["1.0.0", "1.1.0"], "v1.0.0\nv1.1.0"]);
  });
}

test("init writes GitLab's for a pnpm workspace with change files, and overwrites nothing", async () => {
  const forge = await startGitLab();
  const files = { "pnpm-workspace.yaml": "packages: [packages/*]\n", ".changeset/config.json": {} };
  const { box, scope } = foreignWorkspaces(registry)({ a: {} }, { workspaces: undefined }, files);
  box.env.PATH = `${managers.pnpm}:${box.env.PATH}`;
  succeeded(await box.run("pnpm", ["install"]));
  await (await box.commit()).ok("-r", "init", "--ci", "gitlab");
  await box.ok("-r", "init", "--ci", "github");
  assertValidOnGitHub(box);
  await box.commit("Adopt");
  const linter = tools.path("node_modules/gitlab-ci-local/dist/index.js");
  succeeded(await box.run(tools.path("node_modules/.bin/node"), [linter, "--list", "--state-dir", "../lint"]));
  await putOn(box, forge);
  await box.ok("-r", "release", "--yes");

  const { check, pack, publish } = load(box.read(".gitlab-ci.yml"));
  assert.ok(
    pack.script.includes("pnpm install --frozen-lockfile") && !pack.id_tokens && publish.id_tokens.NPM_ID_TOKEN,
  );
  const env = { GITLAB_CI: "true", CI_SERVER_URL: forge.url, CI_PROJECT_URL: `${forge.url}acme/tidy` };
  await box.write({ "packages/a/index.js": "// New.\n" }).ok("change", "minor", "-m", "New.");
  await (await box.commit("New")).git("push", "origin", "HEAD:topic");
  const request = { ...env, CI_MERGE_REQUEST_TARGET_BRANCH_NAME: "main", CI_MERGE_REQUEST_SOURCE_BRANCH_NAME: "topic" };
  await runJob(box, forge, "npm", check.script, request, { ref: "origin/topic" });
  await box.git("push");
  const pipeline = async () => {
    const first = await runJob(box, forge, "npm", pack.script, { ...env, CI_COMMIT_BRANCH: "main" });
    const before = (clone) => fs.cpSync(first.path(".hoe-release"), clone.path(".hoe-release"), { recursive: true });
    await runJob(
      box,
      forge,
      "npm",
      publish.script,
      { ...env, CI_COMMIT_BRANCH: "main", GITLAB_TOKEN: FORGE_TOKEN },
      { before },
    );
  };
  await pipeline();
  await mergePull(box, forge, "merge");
  await pipeline();
  assert.deepEqual([await registry.versions(`${scope}/a`), forge.releases.size], [["1.0.0", "1.1.0"], 1]);

  await box.write({ ".gitlab-ci.yml": "mine: {}\n" }).ok("-r", "init", "--ci", "gitlab");
  assert.ok(box.read(".gitlab-ci.yml") === "mine: {}\n" && box.has(".gitlab-ci.yml.new"));
});
