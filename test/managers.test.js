// hoe packs what each package manager packs, and publishes where it would, with the login that it keeps.
// The real manager is the oracle. Every registry that any setting names is a path on one loopback server.
import assert from "node:assert/strict";
import test from "node:test";
import { installManagers } from "./rig/managers.js";
import { failed, Sandbox, succeeded } from "./rig/sandbox.js";
import { serve } from "./rig/servers.js";

const folders = await installManagers();
const sink = await serve(({ method, path }) =>
  method === "PUT"
    ? { status: 201, body: { ok: true } }
    : path.endsWith("whoami")
      ? { body: { username: "ada" } }
      : { status: 404 },
);
const at = (label) => `${sink.url}${label}/`;
const login = (token, label = "") => `${sink.url.slice(5)}${label}:_authToken=${token}\n`;

const PUBLISH = {
  pnpm: ["pnpm", "publish", "--no-git-checks"],
  yarn1: ["yarn", "publish", "--non-interactive"],
  yarn4: ["yarn", "npm", "publish"],
  bun: ["bun", "publish"],
};
const BERRY = { unsafeHttpWhitelist: ["127.0.0.1"], enableTelemetry: false };
const MARKS = {
  pnpm: { "pnpm-lock.yaml": "lockfileVersion: '9.0'\n" },
  yarn1: { "yarn.lock": "# yarn lockfile v1\n" },
  yarn4: { "yarn.lock": "", ".yarnrc.yml": { ...BERRY, npmRegistryServer: at("unused") } },
  bun: { "bunfig.toml": "" },
};

async function project(manager, files = {}, pkg = {}, env = {}) {
  const box = new Sandbox({
    "package.json": { name: "@acme/x", version: "1.0.0", license: "MIT", description: "X.", ...pkg },
    "index.js": "",
    "../home/.npmrc": `registry=${at("user")}\n${login("of-npm", "user/")}`,
    ...MARKS[manager],
    ...files,
  });
  Object.assign(box.env, {
    PATH: `${folders[manager]}:${box.env.PATH}`,
    YARN_ENABLE_IMMUTABLE_INSTALLS: undefined,
    ...env,
  });
  if (manager === "yarn4") succeeded(await box.run("yarn", ["install"]));
  return box;
}

/** Where an upload went, with which login and dist-tag. */
async function uploadBy(run) {
  sink.requests.length = 0;
  succeeded(await run());
  const { path, headers, json } = sink.requests.find(({ method }) => method === "PUT");
  return `${path.split("/")[1]} ${headers.authorization} ${Object.keys(json["dist-tags"])}`;
}

const [WORKSPACE, PNPM_HOME] = ["pnpm-workspace.yaml", "../home/.config/pnpm"];
const toConfig = { publishConfig: { registry: at("config") } };

for (const [manager, what, expected, files, pkg, env] of [
  [
    "pnpm",
    "a scope in pnpm-workspace.yaml",
    "own Bearer of-pnpm latest",
    { [WORKSPACE]: { registries: { "@acme": at("own") } }, [`${PNPM_HOME}/auth.ini`]: login("of-pnpm", "own/") },
  ],
  [
    "pnpm",
    "a declared registry and a tag",
    "own Bearer of-pnpm beta",
    {
      [WORKSPACE]: { registries: { [at("own")]: { scopes: ["@"] } }, tag: "beta" },
      ".npmrc": `registry=${at("project")}\n${login("of-pnpm")}`,
    },
    {},
    { npm_config_registry: at("variable") },
  ],
  [
    "pnpm",
    "publishConfig over a scope",
    "config Bearer kept latest",
    { ".npmrc": `@acme:registry=${at("project")}\n${login("kept")}` },
    toConfig,
  ],
  [
    "pnpm",
    "the user's config.yaml",
    "mine Bearer scoped latest",
    {
      [`${PNPM_HOME}/config.yaml`]: { registry: at("mine") },
      [`${PNPM_HOME}/auth.ini`]: login("scoped", "mine/:@acme"),
    },
  ],
  [
    "pnpm",
    "a login by variable",
    "own Bearer json latest",
    {},
    {},
    { pnpm_config__auth: JSON.stringify({ [at("own")]: { "@acme": { authToken: "json" } } }) },
  ],
  [
    "yarn1",
    "a scope in .yarnrc",
    "own Bearer of-yarn latest",
    { ".yarnrc": `"@acme:registry" "${at("own")}"\n` },
    {},
    { YARN_AUTH_TOKEN: "of-yarn" },
  ],
  [
    "yarn1",
    "a comment after the registry",
    "own Bearer of-yarn latest",
    { ".yarnrc": `"@acme:registry" "${at("own")}" # ours\r\n` },
    {},
    { YARN_AUTH_TOKEN: "of-yarn" },
  ],
  [
    "yarn4",
    "the general publish registry, over where a scope is installed from",
    "own Bearer general latest",
    {
      ".yarnrc.yml": {
        ...BERRY,
        npmPublishRegistry: at("own"),
        npmScopes: { acme: { npmRegistryServer: at("fetch") } },
      },
    },
    {},
    { YARN_NPM_AUTH_TOKEN: "general" },
  ],
  ["yarn1", ".npmrc over .yarnrc", "user Bearer of-npm latest", { ".yarnrc": `registry "${at("own")}"\n` }],
  [
    "yarn4",
    "a scope and its token",
    "own Bearer of-yarn latest",
    {
      ".yarnrc.yml": {
        ...BERRY,
        npmRegistryServer: at("unused"),
        npmScopes: {
          acme: { npmRegistryServer: at("fetch"), npmPublishRegistry: at("own"), npmAuthToken: "${TOKEN:-none}" },
        },
      },
    },
    {},
    { TOKEN: "of-yarn" },
  ],
  [
    "yarn4",
    "the user's login, over .npmrc's scope",
    `own Basic ${btoa("ada:pw")} latest`,
    {
      ".yarnrc.yml": { ...BERRY, npmRegistryServer: at("own") },
      "../home/.yarnrc.yml": { npmRegistries: { [at("own").slice(5, -1)]: { npmAuthIdent: "ada:pw" } } },
      ".npmrc": `@acme:registry=${at("project")}\n`,
    },
  ],
  ["yarn4", "publishConfig", "config Bearer general latest", {}, toConfig, { YARN_NPM_AUTH_TOKEN: "general" }],
  [
    "bun",
    "a registry in bunfig.toml",
    "own Bearer of-bun latest",
    { "bunfig.toml": `[install]\nregistry = { url = "${at("own")}", token = "$TOKEN" }\n`, ".env": "TOKEN=of-bun\n" },
    { files: ["index.js"] },
  ],
  [
    "bun",
    "a scope in the user's file",
    `mine Basic ${btoa("ada:pw")} latest`,
    {
      "../home/.bunfig.toml": `[install.scopes]\nacme = { url = "${at("mine")}", username = "ada", password = "pw" }\n`,
    },
    toConfig,
  ],
]) {
  test(`${manager}: ${what}`, async () => {
    const box = await project(manager, files, pkg, env);
    const [command, ...args] = PUBLISH[manager];
    assert.equal(await uploadBy(() => box.run(command, args)), expected);
    box.write({ "Manifest.txt": "index.js\n", ".hoerc": "exclude: ['*']" });
    assert.equal(await uploadBy(() => box.hoe("release", "VERSION=1.0.0")), expected);
  });
}

for (const [manager, pack] of [
  ["pnpm", ["pack", "--pack-destination", ".."]],
  ["yarn1", ["pack", "--filename", "../acme-x-1.0.0.tgz"]],
  ["yarn4", ["pack", "--out", "../acme-x-1.0.0.tgz"]],
  ["bun", ["pm", "pack", "--destination", ".."]],
]) {
  test(`${manager}: after init the tarball has the files of its own pack`, async () => {
    const files = Object.fromEntries(
      ["CHANGELOG.md", "NOTICE", "README.md", "lib/a.js", "lib/README.md", "src/a.ts"].map((name) => [name, ""]),
    );
    const pkg = { files: ["lib/*.js", "index.js"], main: "index.js", publishConfig: { main: "lib/a.js" } };
    const box = await project(manager, files, pkg);
    succeeded(await box.run(PUBLISH[manager][0], pack));
    const theirs = (await box.entries("../acme-x-1.0.0.tgz")).filter((name) => name.includes(".") || name === "NOTICE");
    assert.doesNotMatch((await box.ok("init")).stderr, /npm's list/);
    const ours = (await box.ok("check_manifest", "package")).stdout.trim();
    assert.deepEqual(await box.entries(ours), theirs);
    const mainOf = async (tarball) => JSON.parse(await box.extract(tarball, "package.json")).main;
    assert.equal(await mainOf(ours), await mainOf("../acme-x-1.0.0.tgz"));
  });
}

const MEMBER = {
  "one/package.json": { name: "@acme/one", version: "1.0.0", license: "MIT", description: "One.", files: ["index.js"] },
  "one/index.js": "",
};
const asRoot = { private: true, workspaces: ["one"] };

test("npm: a member's .npmrc does not hide the workspace's registry", async () => {
  const files = { ".npmrc": `registry=${at("project")}\n${login("kept", "project/")}`, "one/.npmrc": "tag=beta\n" };
  const box = await project("npm", { ...MEMBER, ...files }, asRoot, { PATH: process.env.PATH });
  assert.match((await box.ok("-r", "init")).stdout, new RegExp(`- publish @acme/one@\\S+ as beta to ${at("project")}`));
  assert.equal(await uploadBy(() => box.hoe("-r", "release", "--yes")), "project Bearer kept beta");
});

test("yarn 4: a member's own .yarnrc.yml counts", async () => {
  const files = { "one/.yarnrc.yml": { npmPublishRegistry: at("own"), npmAuthToken: "of-one" } };
  const box = await project("yarn4", { ...MEMBER, ...files }, asRoot);
  const expected = "own Bearer of-one latest";
  assert.equal(await uploadBy(() => box.run("yarn", ["npm", "publish"], { cwd: box.path("one") })), expected);
  await box.ok("-r", "init");
  assert.equal(await uploadBy(() => box.hoe("-r", "release", "--yes")), expected);
});

test("yarn 4: under Plug'n'Play a script finds the project's tools", async () => {
  const tool = {
    "tool/package.json": { name: "tool", version: "1.0.0", bin: "cli.js" },
    "tool/cli.js": "console.log('made', process.argv[2])",
  };
  const box = await project("yarn4", tool, { scripts: { make: "tool" }, devDependencies: { tool: "portal:./tool" } });
  assert.ok(box.has(".pnp.cjs"));
  assert.match((await box.ok("make", "--", "a b; c")).stdout, /^made a b; c$/m);
});

test("a project whose devEngines names pnpm is adopted and released", async () => {
  const devEngines = { packageManager: { name: "pnpm", version: "^12", onFail: "error" } };
  const box = await project(
    "pnpm",
    { "pnpm-lock.yaml": null, ".npmrc": `registry=${at("project")}\n${login("kept")}` },
    { devEngines, files: ["index.js"] },
  );
  await box.ok("init");
  assert.equal(await uploadBy(() => box.hoe("release", "VERSION=1.0.0")), "project Bearer kept latest");
});

test("a setting that cannot be heeded is refused", async () => {
  for (const [manager, files, pattern, pkg] of [
    [
      "pnpm",
      { [WORKSPACE]: { registry: "${UNSET}" } },
      /pnpm-workspace\.yaml names a registry .* variable that is not set/,
    ],
    ["yarn1", { ".yarnrc": `# ours\nregistry "${at("own")}\n` }, /\.yarnrc:2 names a registry/],
    ["pnpm", { ".pnpmfile.cjs": "exports.hooks = { beforePacking() {} }" }, /beforePacking/],
    ["pnpm", {}, /publishConfig\.name/, { publishConfig: { name: "other" } }],
    [
      "bun",
      { "bunfig.toml": '[install]\nregistry = { token = "hunter2" ' },
      /^(?![^]*hunter2)[^]*bunfig\.toml:2: not valid TOML/,
    ],
  ])
    failed(
      await (await project(manager, { "Manifest.txt": "index.js\n", ...files }, pkg)).hoe("release", "VERSION=1.0.0"),
      pattern,
    );
});
