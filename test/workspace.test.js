import assert from "node:assert/strict";
import test from "node:test";
import { monorepo } from "./rig/monorepo.js";
import { startRegistry } from "./rig/registry.js";
import { failed, hoefile, library, Sandbox, succeeded } from "./rig/sandbox.js";

const needing = (dependencies, more = {}) => ({ pkg: { dependencies, ...more } });
const labels = (text) => [...text.matchAll(/^\[@w\/(\w+)\] ran/gm)].map(([, name]) => name).join("");
const chain = (script = "echo ran", last = script) =>
  monorepo("npm", "@w", {
    a: needing({ "@w/b": "^1.0.0" }, { scripts: { go: script } }),
    b: needing({ "@w/c": "*" }, { scripts: { go: last } }),
    c: { pkg: { devDependencies: { "@w/a": "*" }, scripts: { go: script } } },
    d: { pkg: { scripts: { go: script } } },
    e: { pkg: { private: true, version: undefined }, unlisted: { "Manifest.txt": null } },
  });

test("-r runs in dependency order, labelled; a circle through dev dependencies is fine", async () => {
  const { stdout, stderr } = await chain().at("packages/d").ok("-r", "go", "--jobs", "1");
  assert.equal(labels(stdout).replace("d", ""), "cba");
  assert.match(stderr, /4 ran: .*\n +1 passed over: @w\/e/);
  failed(await chain().hoe("-r", "og"), /no task "og"/, 2);
  failed(await new Sandbox(library()).hoe("-r", "test"), /needs a workspace/, 2);
});

test("independent members run side by side", async () => {
  const meeting = (own, other) => ({
    pkg: { scripts: { go: `touch ../${own}.here; until [ -e ../${other}.here ]; do sleep 0.05; done; echo ran` } },
  });
  assert.equal(
    labels(
      (await monorepo("npm", "@w", { a: meeting("a", "b"), b: meeting("b", "a") }).ok("-r", "--jobs=2", "go")).stdout,
    ).length,
    2,
  );
});

test("a failure skips only its dependents", async () => {
  const { stdout, stderr } = failed(
    await chain("echo ran", "exit 3").hoe("-r", "go"),
    /\[@w\/b\] The go script failed with status 3/,
  );
  assert.equal([...labels(stdout)].sort().join(""), "cd");
  assert.match(stderr, /2 ran: @w\/c, @w\/d\n +1 failed: @w\/b\n +1 skipped.*: @w\/a/);
});

test("--filter and --since", async () => {
  const box = await chain()
    .write({ "packages/c/package.json": { name: "@w/c", version: "1.0.0", scripts: { go: "echo ran" } } })
    .commit();
  const ran = async (...args) => labels((await box.ok("-r", "--jobs=1", "go", ...args)).stdout);
  assert.equal(await ran("--filter", "@w/[ac]"), "ca");
  assert.equal(await ran("--filter", "packages/*", "--filter", "!{a,b,c}"), "d");
  assert.equal(await ran("--since", "HEAD"), "");
  box.write({ "packages/b/new.js": "" });
  assert.equal(await ran("--since", "HEAD"), "ba");
  failed(await box.hoe("-r", "go", "--filter", "z"), /No member matches/, 2);
});

test("a circle at run time is named, and so is a dependency on a private member", async () => {
  assert.match(
    (await monorepo("npm", "@w", { a: needing({ "@w/b": "*" }), b: needing({ "@w/a": "*" }) }).ok("-r", "test")).stderr,
    /@w\/b → @w\/a → @w\/b/,
  );
  const box = monorepo("npm", "@w", { a: needing({ "@w/b": "^1" }), b: { pkg: { private: true } } });
  failed(await box.at("packages/a").hoe("package"), /@w\/a needs @w\/b at run time, but that member is private/);
});

test("settings come from the user, the root and the member, in that order", async () => {
  const box = monorepo(
    "pnpm",
    "@w",
    { a: { unlisted: { "Hoefile.ts": hoefile('s.licenses = ["ISC"];'), ".hoerc": "one: member" } }, b: {} },
    {
      "../home/.hoerc": "one: user\ntwo: user\nthree: user",
      ".hoerc": "one: root\ntwo: root",
      "hoe/show.js":
        'export function define_show_tasks(s) { s.task("show", ({ print }) => print([s.author, s.licenses, s.config.one, s.config.two, s.config.three].join())); }',
      "Hoefile.js":
        'import { spec } from "hoe-ts";\nexport const members = spec({ plugins: ["show"] }, (s) => { s.developer("Ada"); s.license("MIT"); });',
    },
  );
  assert.equal(
    (await box.ok("-r", "show", "--jobs=1")).stdout,
    "[@w/a] Ada,ISC,member,root,user\n[@w/b] Ada,MIT,root,root,user\n",
  );
  assert.equal((await box.at("packages/b").ok("show")).stdout, "Ada,MIT,root,root,user\n");
});

test("-r init adopts every member, and deps:list knows the dependents among them", async () => {
  const box = chain().write(
    Object.fromEntries(["a", "b", "c", "d"].map((name) => [`packages/${name}/Manifest.txt`, null])),
  );
  await box.ok("-r", "init", "check_manifest", "package");
  assert.deepEqual(await box.entries("packages/a/pkg/w-a-1.0.0.tgz"), [
    "History.md",
    "README.md",
    "lib/index.js",
    "package.json",
  ]);
  assert.ok(!box.has("packages/ignored/Manifest.txt"));
  assert.match((await box.at("packages/b").ok("deps:list")).stdout, /@w\/a@1\.0\.0 +\^1\.0\.0 +is met/);
});

test("ranges are resolved as pnpm pack resolves them", async () => {
  const registry = await startRegistry();
  for (const name of ["one", "two"])
    succeeded(await new Sandbox(library({ pkg: { name } })).useRegistry(registry).run("npm", ["publish"]));
  const pkg = {
    dependencies: {
      "@w/b": "workspace:*",
      "@w/c": "workspace:^",
      x: "workspace:@w/b@~",
      y: "workspace:@w/c@^1.0.0",
      z: "workspace:../b",
      one: "catalog:",
      two: "catalog:old",
    },
    optionalDependencies: { "@w/d": "workspace:~" },
    peerDependencies: { "@w/b": "^0.1.0 || workspace:^", "@w/c": "workspace:>=1" },
    devDependencies: { "@w/e": "workspace:../e" },
    publishConfig: { exports: "./lib/index.js" },
    exports: "./src/index.ts",
  };
  const catalogs = {
    packages: ["packages/?"],
    catalog: { one: "^1.0.0" },
    catalogs: { old: { two: "~1.0.0" } },
    minimumReleaseAge: 0,
  };
  const box = monorepo(
    "pnpm",
    "@w",
    { a: { pkg }, b: { pkg: { version: "1.2.3" } }, c: {}, d: {}, e: { pkg: { private: true } } },
    { "pnpm-workspace.yaml": catalogs },
  ).useRegistry(registry);
  const member = box.at("packages/a");
  succeeded(await box.run("pnpm", ["install"]));
  succeeded(await member.run("pnpm", ["pack"]));
  const theirs = JSON.parse(await member.extract("w-a-1.0.0.tgz", "package.json"));
  for (const args of [["package"], ["-r", "check_package"]]) {
    await member.ok(...args);
    const ours = JSON.parse(await member.extract("pkg/w-a-1.0.0.tgz", "package.json"));
    for (const field of Object.keys(pkg).filter((name) => name !== "publishConfig"))
      assert.deepEqual(ours[field], theirs[field], field);
  }
  failed(
    await box.write({ "pnpm-workspace.yaml": { packages: ["packages/*"] } }).hoe("-r", "package"),
    /catalog has no range for it/,
  );
});
