import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import test from "node:test";
import zlib from "node:zlib";
import { failed, HOE, hoefile, library, Sandbox, succeeded } from "./rig/sandbox.js";
import { needs } from "./rig/tools.js";

const TGZ = "pkg/tidy-1.0.0.tgz";
const BASE = ["History.md", "Manifest.txt", "README.md", "lib/index.js", "package.json"];

test("the tarball holds exactly the manifest, with odd names intact and the emitted package.json", async () => {
  const names = [
    `lib/${"long/".repeat(60)}x.js`,
    `lib/${"n".repeat(150)}.js`,
    "lib/grüße 日本.js",
    "lib/[id].js",
    "empty",
  ];
  const files = {
    ...Object.fromEntries(names.map((name) => [name, name === "empty" ? "" : name])),
    "bin/tidy": "#!/usr/bin/env node\n",
  };
  const box = new Sandbox(library({ files, unlisted: { ".env": "x", "lib/left-out.js": "" } }));
  const before = box.read("package.json");
  assert.equal((await box.ok("package")).stdout, `${TGZ}\n`);
  assert.deepEqual(await box.entries(TGZ), [...BASE, ...names, "bin/tidy"].sort());
  assert.equal(await box.extract(TGZ, names[0]), names[0]);
  assert.deepEqual(JSON.parse(await box.extract(TGZ, "package.json")), {
    ...JSON.parse(before),
    description: "Tidies things.",
    bin: { tidy: "bin/tidy" },
  });
  assert.match((await box.run("tar", ["-tvzf", TGZ])).stdout, /-rwxr-xr-x .* package\/bin\/tidy/);
  assert.equal(box.read("package.json"), before);
});

test("the same files give the same bytes, whatever the machine", needs("unzip"), async () => {
  const big = Buffer.concat([randomBytes(700_000), Buffer.alloc(900_000, "text "), randomBytes(13)]);
  const files = library({
    files: { "big.bin": big, "lib/Z.js": "", "lib/ä.js": "", "lib/a.js": "" },
    unlisted: { "Hoefile.js": hoefile("s.needZip = s.needTar = true;") },
  });
  const [one, two] = [new Sandbox(files), new Sandbox(files)];
  fs.utimesSync(two.path("big.bin"), 1, 1);
  fs.chmodSync(two.path("README.md"), 0o600);
  await one.ok("package");
  const env = { TZ: "Asia/Tokyo", LANG: "sv_SE.UTF-8", LC_ALL: "tr_TR.UTF-8", UV_THREADPOOL_SIZE: "1" };
  succeeded(await two.run("sh", ["-c", 'umask 077; "$@"', "sh", process.execPath, HOE, "package"], { env }));
  for (const ending of ["tgz", "tar.gz", "zip"]) {
    assert.ok(
      fs
        .readFileSync(one.path(`pkg/tidy-1.0.0.${ending}`))
        .equals(fs.readFileSync(two.path(`pkg/tidy-1.0.0.${ending}`))),
      ending,
    );
  }
  assert.ok(zlib.gunzipSync(fs.readFileSync(one.path(TGZ))).includes(big));
  succeeded(await one.run("unzip", ["pkg/tidy-1.0.0.zip", "-d", "out"]));
  assert.ok(fs.readFileSync(one.path("out/tidy-1.0.0/big.bin")).equals(big));
  assert.ok((await one.entries("pkg/tidy-1.0.0.tar.gz")).includes("tidy-1.0.0/lib/index.js"));
});

test("everything that is wrong is named at once, and nothing is written", async () => {
  const pkg = {
    main: "gone.js",
    types: "gone.d.ts",
    bin: { x: "cli.js" },
    exports: { ".": { import: "./lib/index.js", require: "./lib/x.cjs", source: "./src/x.ts" }, "./p/*": "./p/*.js" },
  };
  const manifest = "lib/index.js\nlib/old.js\n../secret\nlink\nout/.gitconfig\na.js\nA.js\nreadme.md\nlib\ndist/*.js\n";
  const box = new Sandbox(
    library({ pkg, unlisted: { "Manifest.txt": manifest, "a.js": "", "A.js": "", "cli.js": "", "../secret": "" } }),
  );
  fs.symlinkSync("../secret", box.path("link"));
  fs.symlinkSync(box.home, box.path("out"));
  const { stderr } = failed(await box.hoe("package"), /Manifest\.txt:2: lib\/old\.js does not exist/);
  for (const pattern of [
    /:3: \.\.\/secret is outside/,
    /:4: link leads out/,
    /:5: out\/\.gitconfig leads out of the project through the link out/,
    /:7: A\.js and a\.js differ only in case/,
    /:8: readme\.md .* letter case: the file is README\.md/,
    /:9: lib is a folder/,
    /:10: dist\/\*\.js does not/,
    /main points at gone\.js/,
    /types points at/,
    /bin\.x points at cli\.js/,
    /exports\["\."\]\.require points at/,
    /\.\/p\/\*\.js/,
  ])
    assert.match(stderr, pattern);
  assert.doesNotMatch(stderr, /src\/x\.ts/);
  assert.ok(!box.has("pkg"));
});

test("globs, links within the project, scopes and PRE", async () => {
  const box = new Sandbox(
    library({
      pkg: { name: "@acme/tidy" },
      unlisted: { "dist/a-1f.js": "", "Manifest.txt": "# built\ndist/a-*.js\n\nlib/index.js\nalias.js\n" },
    }),
  );
  fs.symlinkSync("lib/index.js", box.path("alias.js"));
  await box.ok("package", "PRE=beta.1");
  const tarball = "pkg/acme-tidy-1.0.0-beta.1.tgz";
  assert.deepEqual(await box.entries(tarball), ["alias.js", "dist/a-1f.js", "lib/index.js", "package.json"]);
  assert.equal(await box.extract(tarball, "alias.js"), box.read("lib/index.js"));
  assert.equal(JSON.parse(await box.extract(tarball, "package.json")).version, "1.0.0-beta.1");
});

test("the build runs once, and then npm's pack scripts in order", async () => {
  const log = (name) => `echo ${name} >> log`;
  const scripts = Object.fromEntries(
    ["build", "prepack", "prepare", "postpack", "prepublishOnly"].map((name) => [name, log(name)]),
  );
  const box = new Sandbox(library({ pkg: { scripts } }));
  await box.ok("package");
  assert.equal(box.read("log"), "build\nprepack\nprepare\npostpack\n");
  box.write({ log: null, ...library({ pkg: { scripts: { ...scripts, prepare: "npm run -s build" } } }) });
  await box.ok("package");
  assert.equal(box.read("log"), "prepack\nbuild\npostpack\n");
});

test("bundleDependencies are bundled with their own dependencies, as npm pack does", async () => {
  const module = (place, name, version, dependencies) => ({
    [`${place}/package.json`]: { name, version, dependencies },
    [`${place}/index.js`]: `module.exports = "${version}";`,
  });
  const pkg = {
    dependencies: { a: "1", c: "2" },
    bundleDependencies: ["a"],
    files: ["lib", "History.md", "Manifest.txt"],
  };
  const box = new Sandbox(library({ pkg })).write({
    ...module("node_modules/a", "a", "1.0.0", { "@s/b": "1", c: "1" }),
    ...module("node_modules/a/node_modules/c", "c", "1.0.0"),
    ...module("node_modules/@s/b", "@s/b", "1.0.0", { a: "1" }),
    ...module("node_modules/c", "c", "2.0.0"),
  });
  await box.ok("package");
  succeeded(await box.run("npm", ["pack"]));
  assert.deepEqual(await box.entries(TGZ), await box.entries("tidy-1.0.0.tgz"));
  box.write({ "node_modules/@s": null });
  failed(await box.hoe("package"), /@s\/b is to be bundled, but is not installed/);
});

for (const own of [{}, { "pkg/.gitignore": "mine.tmp\n" }]) {
  test(`pkg/ never dirties git, and clean takes only what hoe put there (${Object.keys(own).length} ignore files)`, async () => {
    const box = await new Sandbox(library({ unlisted: own })).commit();
    await box.ok("package");
    assert.equal(await box.git("status", "--porcelain"), "");
    box.write({ "pkg/mine.tgz": "" });
    assert.match(await box.git("status", "--porcelain", "-uall"), /^\?\? pkg\/mine\.tgz$/);
    await box.ok("clean");
    assert.deepEqual(
      fs.readdirSync(box.path("pkg")).map((name) => `pkg/${name}`),
      [...Object.keys(own), "pkg/mine.tgz"],
    );
  });
}

test("clean spares tracked files and all that is outside", async () => {
  const box = await new Sandbox({
    "Hoefile.ts": hoefile('s.cleanGlobs.push("dist", "out/*");'),
    "dist/kept.js": "",
  }).commit();
  box.write({ "dist/a/b.js": "", "notes~": "", "../outside/file": "" });
  fs.symlinkSync("../outside", box.path("out"));
  await box.ok("clean", "--dry-run");
  assert.ok(box.has("notes~"));
  await box.ok("clean");
  assert.deepEqual(
    ["dist/kept.js", "../outside/file", "dist/a", "notes~"].map((file) => box.has(file)),
    [true, true, false, false],
  );
  failed(
    await box.write({ "Hoefile.ts": hoefile('s.cleanGlobs = ["../outside"];') }).hoe("clean"),
    /not inside the project/,
  );
});

test("install_package installs the tarball, and shows the message", async () => {
  const files = { "bin/tidy.js": '#!/usr/bin/env node\nconsole.log("tidied");\n' };
  const box = new Sandbox(library({ files, unlisted: { "Hoefile.ts": hoefile('s.postInstallMessage = "Enjoy.";') } }));
  assert.match((await box.ok("install_package", "--prefix", box.home)).stdout, /Enjoy\.\n$/);
  assert.equal((await box.run(`${box.home}/bin/tidy`)).stdout, "tidied\n");
});

test("clean touches nothing inside another repository", async () => {
  const box = new Sandbox(
    library({ unlisted: { "Hoefile.js": hoefile('s.cleanGlobs = ["**/dist"];'), "dist/a.js": "" } }),
  );
  await box.at("vendor/sub").commit("Theirs", { "dist/tool.js": "" });
  await box.ok("clean");
  assert.deepEqual([box.has("dist"), box.has("vendor/sub/dist/tool.js")], [false, true]);
});

test("the folder to publish from has to be inside the project", async () => {
  for (const folder of ["/", "../out", "C:/"])
    failed(
      await new Sandbox(library({ pkg: { publishConfig: { directory: folder } } })).hoe("package"),
      /should be one inside the project/,
    );
});
