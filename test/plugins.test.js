import assert from "node:assert/strict";
import test from "node:test";
import { failed, hoefile, library, Sandbox } from "./rig/sandbox.js";

const saying = (id, word) => `import { HoeError } from "hoe-ts";
export function define_${id}_tasks(s) { s.task("where", { description: "Say." }, ({ print }) => print("${word} " + typeof HoeError)); }`;

test("hooks run in the documented order, and dashes become underscores", async () => {
  const plugin = (id) =>
    ["initialize_X", "activate_X_deps", "define_X_tasks"]
      .map((hook) => `export function ${hook.replace("X", id)}() { console.log("${hook.replace("X", id)}"); }`)
      .join("\n");
  const box = new Sandbox({
    "hoe/a.ts": plugin("a"),
    "hoe/b-c.mjs": plugin("b_c"),
    "Hoefile.ts": hoefile('console.log("block");', '{ plugins: ["a", "b-c"] }'),
  });
  assert.deepEqual((await box.ok("prerelease")).stdout.trim().split("\n"), [
    "initialize_a",
    "initialize_b_c",
    "block",
    "activate_a_deps",
    "activate_b_c_deps",
    "define_a_tasks",
    "define_b_c_tasks",
  ]);
});

test("a plugin is looked for in the project, then as a package, then in a dependency, then built in", async () => {
  const box = new Sandbox({
    "package.json": { dependencies: { dep: "1", "hoe-clean": "1" } },
    ".hoerc": "plugins: [clean]",
    "hoe/clean.js": saying("clean", "project"),
    "node_modules/hoe-clean/package.json": { name: "hoe-clean", type: "module", exports: { import: "./main.js" } },
    "node_modules/hoe-clean/main.js": 'export * from "./inner.js";',
    "node_modules/hoe-clean/inner.js": saying("clean", "package"),
    "node_modules/dep/package.json": { name: "dep", type: "module" },
    "node_modules/dep/hoe/clean.js": saying("clean", "dependency"),
  });
  for (const [word, file] of [
    ["project", "hoe"],
    ["package", "node_modules/hoe-clean"],
    ["dependency", "node_modules/dep"],
  ]) {
    assert.equal((await box.ok("where")).stdout, `${word} function\n`);
    box.write({ [file]: null });
  }
  assert.match((await box.ok("-T", "clean")).stdout, /hoe clobber_package +\[clean\]/);
});

test("a scoped plugin named in .hoerc", async () => {
  const box = new Sandbox({
    "package.json": {},
    "../home/.hoerc": 'plugins: ["@acme/hoe-x"]',
    "node_modules/@acme/hoe-x/package.json": { name: "@acme/hoe-x", type: "module", main: "i.js" },
    "node_modules/@acme/hoe-x/i.js": saying("x", "scoped"),
  });
  assert.equal((await box.ok("where")).stdout, "scoped function\n");
});

test("a setting declared by giving it a value is typed by that value", async () => {
  const box = new Sandbox({
    "hoe/x.ts":
      'export function initialize_x(s) { s.level ??= 1; }\nexport function define_x_tasks(s) { s.task("x", ({ print }) => print(s.level)); }',
    "Hoefile.ts": hoefile("s.level = 5;", '{ plugins: ["x"] }'),
  });
  assert.equal((await box.ok("x")).stdout, "5\n");
  box.write({ "Hoefile.ts": hoefile('s.level = "high";', '{ plugins: ["x"] }') });
  failed(await box.hoe("x"), /Hoefile\.ts:4: level should be a number/);
});

test("missing and broken plugins are skipped with a warning, and stop a release", async () => {
  const unlisted = {
    "hoe/broken.ts": '\nthrow new Error("boom");',
    "Hoefile.ts": hoefile("s.gateLevel = 3;", '{ plugins: ["gate", "broken"] }'),
  };
  const box = new Sandbox(library({ unlisted }));
  const { stdout, stderr } = await box.ok("debug_package", "--json");
  assert.deepEqual(JSON.parse(stdout).badPlugins, ["gate", "broken"]);
  assert.match(stderr, /gate is skipped: it was not found/);
  assert.match(stderr, /broken is skipped: hoe\/broken\.ts:2: boom/);
  failed(await box.hoe("release", "VERSION=1.0.0"), /plugin gate did not load/);
});

test("without drops a default plugin", async () => {
  const box = new Sandbox({ "Hoefile.ts": hoefile("", '{ without: ["clean"] }') });
  failed(await box.hoe("clobber_package"), /no task "clobber_package"/, 2);
});

test("the manifest tasks come and go with debug, and a project's own manifest plugin does not displace them", async () => {
  const listed = async (options, more) =>
    (await new Sandbox(library({ unlisted: { "Hoefile.js": hoefile("", options), ...more } })).ok("-T")).output;
  assert.doesNotMatch(await listed('{ without: ["debug"] }'), /check_manifest/);
  assert.doesNotMatch(await listed('{ without: ["manifest"] }'), /check_manifest|warning/);
  const own = {
    "hoe/manifest.js": 'export const define_manifest_tasks = (s) => s.task("webmanifest", { description: "Mine." });',
  };
  assert.match(await listed('{ plugins: ["manifest"] }', own), /webmanifest[^]*check_manifest/);
});

test("a package that is merely installed replaces no built-in plugin", async () => {
  const box = new Sandbox({
    "package.json": { dependencies: { dep: "1" } },
    "node_modules/hoe-clean/package.json": { name: "hoe-clean", type: "module", main: "i.js" },
    "node_modules/hoe-clean/i.js": saying("clean", "package"),
    "node_modules/dep/package.json": { name: "dep", type: "module" },
    "node_modules/dep/hoe/flay.js": saying("flay", "dependency"),
  });
  failed(await box.hoe("where"), /no task "where"/, 2);
  assert.equal((await box.write({ ".hoerc": "plugins: [hoe-clean]" }).ok("where")).stdout, "package function\n");
});
