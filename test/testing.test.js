import assert from "node:assert/strict";
import test from "node:test";
import { scoresIn } from "../dist/plugins/flog/flog.js";
import { failed, HOE, hoefile, library, Sandbox, succeeded } from "./rig/sandbox.js";

const testing = (body, name = "it") =>
  `import test from "node:test";\nimport assert from "node:assert";\ntest("${name}", async () => { ${body} });\n`;
const withTests = (settings, tests, shape = {}) =>
  new Sandbox(library({ ...shape, unlisted: { "Hoefile.js": hoefile(settings), ...tests } }));

test("test runs TypeScript too, with the prelude, NODE_FLAGS and the runner's own arguments", async () => {
  const body = "const n: number = 1; assert.deepEqual([globalThis.ready, typeof gc], [n, 'function']);";
  const box = withTests('s.testPrelude = "globalThis.ready = 1";', {
    "test/a.test.ts": testing(body, "wanted"),
    "test/b.test.js": testing("assert.fail();"),
  });
  failed(await box.hoe("test", "NODE_FLAGS=--expose-gc"), /fail 1/);
  assert.match((await box.ok("test", "NODE_FLAGS=--expose-gc", "--", "--test-name-pattern=wanted")).stdout, /✔ wanted/);
  assert.match((await new Sandbox(library()).ok("test")).stderr, /No tests were run/);
});

test("the default globs find each usual name of a test, and testlib none runs nothing", async () => {
  const tests = ["test/a.test.js", "spec/x/b.spec.mjs", "tests/test-c.js", "test/d_test.mjs", "e.test.js", "test.js"];
  const others = ["test/helper.js", "test/fixtures/f.test.js", "test/g.test.json", "test/h.tested.js"];
  const files = Object.fromEntries([...tests, ...others].map((file) => [file, testing("", `<${file}>`)]));
  const { stdout } = await withTests("", files).ok("test");
  assert.deepEqual(stdout.match(/(?<=✔ <)[^>]+/g).sort(), tests.sort());
  assert.doesNotMatch((await withTests('s.testlib = "none";', files).ok("test")).output, /✔ <|No tests/);
});

test("multi runs real versions of Node, skips, and fails if one does", async () => {
  const box = await withTests('s.nodeVersions = ["22", 24, "18.1"]; s.multiSkip = ["18"];', {
    "test/a.test.js": testing("assert.match(process.version, /^v24/);"),
  }).goOnline();
  assert.match(
    failed(await box.hoe("multi"), /did not pass on Node 22\./).stdout,
    /22 +v22\S+ +failed\n24 +v24\S+ +passed\n18\.1 +- +skipped/,
  );
});

test("test_deps names the files that fail alone", async () => {
  const box = withTests("", {
    "test/a.test.js": "globalThis.shared = 1;",
    "test/b.test.js": testing("assert.ok(globalThis.shared);"),
  });
  assert.match(failed(await box.hoe("test_deps"), /fail when run alone: test\/b\.test\.js\n$/).stdout, /ok +test\/a/);
});

const SOURCE = `interface Unused {
  a: number;
}

export function used(n: number): string {
  return n > 0 ? "up" : "down";
}

export function idle(): number {
  return 1;
}
`;
const typescript = (settings) =>
  withTests(
    settings,
    {
      "src/index.ts": SOURCE,
      "src/other.ts": "export const other = 1;\n",
      "tsconfig.json": {
        compilerOptions: { module: "nodenext", rootDir: "src", outDir: "lib", sourceMap: true, types: [] },
        include: ["src"],
      },
      "test/a.test.js": testing('(await import("tidy")).used(1);'),
    },
    { pkg: { scripts: { build: "tsc" } }, files: { "lib/other.js": "" } },
  ).lend("typescript", "c8");

test("audit names what no test runs, in the TypeScript source", async () => {
  assert.equal(
    (await typescript("").ok("audit")).stdout,
    "src/index.ts:9: no test calls idle\nlib/other.js: no test loads this file\n",
  );
});

test("cov prints a table and writes HTML and lcov, mapped to TypeScript, and holds a threshold", async () => {
  const box = typescript("s.covThreshold = 60;");
  assert.match((await box.ok("cov")).stdout, /index\.ts +\| +[\d.]+ .*\| 10-11 *\n +other\.ts +\| +0 /);
  assert.match(box.read("pkg/coverage/lcov.info"), /SF:src\/index\.ts[^]*FNDA:0,idle/);
  assert.ok(box.has("pkg/coverage/index.ts.html"));
  box.write({ "Hoefile.js": hoefile('s.covThreshold = 70; s.covBranches = true; s.covFilter = ["src/other.ts"];') });
  assert.doesNotMatch(failed(await box.hoe("cov"), /under covThreshold, 70%: [\d.]+% of branches\./).stdout, /other/);
});

test("a report never lands on a folder that the user made", async () => {
  const box = withTests("", { "pkg/coverage/mine": "", "coverage/mine": "" }).lend("c8");
  failed(await box.hoe("cov"), /pkg\/coverage was not made by hoe/);
  await box.ok("clean");
  assert.ok(box.has("pkg/coverage/mine") && box.has("coverage/mine"));
});

test("flog scores each function by itself", () => {
  const source = `class A { #m(a?: number) { return a ?? [1].map((x) => (x ? 1 : 2)); } }
    const f = <T,>(a: T) => { for (;;) try { switch (a) { case 1: case 2: default: } } catch {} };
    exports.g = function () { if (a && b) c ||= 1; };`;
  const scores = scoresIn(source, "a.ts").map(({ name, line, complexity }) => `${name}:${line}=${complexity}`);
  assert.deepEqual(scores.sort(), ["(anonymous):1=2", "f:2=5", "g:3=4", "m:1=2"]);
});

test("flog and flay list the worst first, and fail over a threshold, which may be a timebomb", async () => {
  const body = (name, count) =>
    `export function ${name}(a) {\n${Array.from({ length: count }, (_, at) => `  if (a.${name}${at} > ${at}) a.total += a.weights[${at}] * ${at};\n`).join("")}}\n`;
  const files = {
    "lib/a.js": body("small", 6),
    "lib/b.js": `\n\n${body("large", 12)}`,
    "lib/c.js": body("small", 6),
    "lib/d.js": body("large", 12),
  };
  const box = withTests("", {}, { files }).lend("jscpd");
  assert.match((await box.ok("flog")).stdout, /^ +13 {2}lib\/b\.js:3 {2}large\n.*d\.js.*\n +7 {2}lib\/a\.js:1/);
  assert.match(
    (await box.ok("flay")).stdout,
    /^ +14 {2}lib\/b\.js:3 {2}lib\/d\.js:1\n +8 {2}lib\/a\.js:1 {2}lib\/c\.js:1\n22 duplicated/,
  );
  box.write({
    "Hoefile.js": hoefile('s.flogThreshold = s.flayThreshold = s.timebomb(99, 10, "2020-01-01", "2019-01-01");'),
  });
  failed(await box.hoe("flog"), /large scores 13, over flogThreshold, 10/);
  failed(await box.hoe("flay"), /22 duplicated lines are over/);
});

test("a task whose tool is missing is listed, and gives the command that installs it", async () => {
  for (const [task, files, command] of [
    ["flay", {}, "npm install --save-dev jscpd"],
    ["cov", { "yarn.lock": "" }, "yarn add --dev c8"],
    ["docs", { "bun.lock": "" }, "bun add --dev typedoc"],
    ["dcov", { "package.json": { packageManager: "pnpm@10.0.0" } }, "pnpm add --save-dev typedoc"],
  ]) {
    const box = new Sandbox(library({ unlisted: files }));
    assert.match((await box.ok("-T", task)).stdout, new RegExp(`hoe ${task} `));
    failed(await box.hoe(task), new RegExp(`Run: ${command}\n$`));
  }
});

test("repl has the project loaded", async () => {
  for (const shape of [
    {},
    { pkg: { type: "commonjs", exports: undefined, main: "lib" }, files: { "lib/index.js": "exports.answer = 42;" } },
  ]) {
    const result = await new Sandbox(library(shape)).run(process.execPath, [HOE, "repl"], {
      input: "tidy.answer + 1\n",
    });
    assert.match(succeeded(result).stdout, /tidy> 43\n/);
  }
});
