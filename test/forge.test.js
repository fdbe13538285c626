import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import test from "node:test";
import { forgeAt } from "../dist/plugins/release/forge/detect.js";
import { startRegistry } from "./rig/registry.js";
import { releasable } from "./rig/releasing.js";
import { failed } from "./rig/sandbox.js";
import { FORGE_TOKEN, serve, startGitHub, startGitLab } from "./rig/servers.js";

const registry = await startRegistry();
const MINOR = ["release", "minor", "--yes"];
const ALL = { GITHUB_TOKEN: "hub", GH_ENTERPRISE_TOKEN: "ent", GITLAB_TOKEN: "lab", CI_JOB_TOKEN: "job" };

// No request is made here: this is only what would be chosen.
for (const [remote, env, expected, stated] of [
  ["git@github.com:a/b.git", {}, "https://api.github.com a/b hub"],
  ["https://user:pw@gitlab.com/a/sub/b/", {}, "https://gitlab.com/api/v4 a/sub/b lab"],
  ["ssh://git@git.example.com:2222/a/b.git", { GH_HOST: "git.example.com" }, "https://git.example.com/api/v3 a/b ent"],
  [
    "https://git.example.com/a/b",
    { GITHUB_SERVER_URL: "https://git.example.com" },
    "https://git.example.com/api/v3 a/b hub",
  ],
  [
    "https://git.example.com/lab/a/b",
    { CI_SERVER_URL: "https://git.example.com/lab", GITLAB_TOKEN: "" },
    "https://git.example.com/lab/api/v4 a/b job",
  ],
  ["https://git.example.com/a/b", {}, "https://git.example.com/api/v3 a/b ent", "github"],
  ["https://github.com.example.com/a/b", {}, /not a known/],
  ["https://gitlab.example.com/a/b", {}, /not a known/],
  ["git@github.com:a/b.git", { GITHUB_SERVER_URL: "https://git.example.com" }, /no token/],
  ["git@gitlab.com:a/b.git", { GITLAB_HOST: "git.example.com" }, /no token/],
  ["http://git.example.com/a/b", {}, /not https/, "gitlab"],
  ["/srv/git/b.git", {}, /not a known/],
]) {
  test(`${remote} with ${JSON.stringify(env)}`, () => {
    const { api, project, token, why } = forgeAt(remote, { ...ALL, ...env }, stated);
    if (typeof expected === "string") assert.equal(`${api} ${project} ${token}`, expected);
    else assert.match(why, expected);
  });
}

test("GitHub gets the notes and the assets, through a rate limit and several pages", async () => {
  const github = await startGitHub();
  github.releases.push(...[101, 102, 103].map((id) => ({ id, tag_name: `old-${id}`, assets: [] })));
  const { name, box } = await releasable(registry, {}, github);
  const replies = [
    { status: 403, headers: { "retry-after": "0" } },
    { status: 429, headers: { "retry-after": new Date().toUTCString() } },
    undefined,
    {
      status: 403,
      headers: { "x-ratelimit-remaining": "0", "x-ratelimit-reset": Math.round(Date.now() / 1000) + 3000 },
    },
  ];
  github.intercept = ({ method }, pass) => (method === "POST" && replies.shift()) || pass();
  failed(await box.hoe("generate_key", ...MINOR), /rate limit lasts about \d\d more minutes[^]*Left: forge release/);
  await box.ok("clean", ...MINOR);

  const [release, ...others] = github.releases.slice(3);
  assert.deepEqual(
    [others, release.tag_name, release.draft, release.prerelease, release.make_latest],
    [[], "v1.1.0", false, false, "true"],
  );
  assert.match(release.body, /^## 1\.1\.0 \/ .*\n\n- Add a feature$/);
  assert.deepEqual(
    release.assets.map((asset) => asset.name),
    ["", ".sha256", ".sig"].map((ending) => `${name}-1.1.0.tgz${ending}`),
  );
  const [tarball, checksum] = release.assets.map(({ content }) => content);
  assert.equal(
    `sha512-${createHash("sha512").update(tarball).digest("base64")}`,
    (await registry.packument(name)).versions["1.1.0"].dist.integrity,
  );
  assert.equal(String(checksum), `${createHash("sha256").update(tarball).digest("hex")}  ${name}-1.1.0.tgz\n`);
});

test("a bad token stops the release beforehand, and a good one goes to no other host", async () => {
  const [github, stranger] = [await startGitHub(), await serve(() => ({}))];
  const { box } = await releasable(registry, {}, github);
  failed(await box.hoe(...MINOR, "GH_ENTERPRISE_TOKEN=stale"), /cannot start[^]*does not accept GH_ENTERPRISE_TOKEN/);
  github.intercept = ({ method }, pass) =>
    method === "POST" ? { status: 307, headers: { location: stranger.url } } : pass();
  assert.ok(!failed(await box.hoe(...MINOR), /goes only to its own forge/).output.includes(FORGE_TOKEN));
  assert.deepEqual(stranger.requests, []);
  assert.match((await box.ok("release", "--abort")).stdout, /What is published stays/);
});

test("GitLab gets a release that links to its files, and a missing link is added", async () => {
  const gitlab = await startGitLab();
  const { box } = await releasable(registry, {}, gitlab);
  await box.ok(...MINOR);
  const { description, assets } = gitlab.releases.get("v1.1.0");
  assets.links.pop();
  await box.ok(...MINOR);
  assert.match(description, /Add a feature/);
  assert.deepEqual(
    assets.links.map(({ url }) => gitlab.files.has(url)),
    [true, true],
  );
});
