import assert from "node:assert/strict";
import { createHash, generateKeyPairSync } from "node:crypto";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { failed, hoefile, library, Sandbox, succeeded } from "./rig/sandbox.js";

const registry = await startRegistry();
// Made up here, so that no scanner takes this file for a leak.
const noise = (length) => createHash("sha512").update("x").digest("hex").slice(0, length);
const TOKEN = `npm_${noise(36)}`;
const KEY = generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey.export({ type: "pkcs8", format: "pem" });
const index = (source, more = {}) => ({ files: { "lib/index.js": source }, ...more });

const FAULTS = [
  ["a .env file", { files: { ".env.production": `A=${TOKEN}` } }, /secret-file \.env\.production/],
  ["an .npmrc", { files: { "lib/.npmrc": "" } }, /secret-file lib\/\.npmrc/],
  ["a token", index(`\nexport const token = "${TOKEN}";`), /secret-content lib\/index\.js:2\n.*npm token/],
  [
    "a private key",
    { files: { "lib/k.json": JSON.stringify({ KEY }) } },
    /secret-content lib\/k\.json:1\n.*private key/,
  ],
  [
    "an exports target left out",
    { pkg: { exports: { ".": "./lib/index.js", "./x/*": "./x/*.js" } } },
    /points at \.\/x\/\*\.js/,
  ],
  [
    "an imports target left out",
    index('import "#a";', { pkg: { imports: { "#a": "./a.js" } } }),
    /imports\["#a"\] points at/,
  ],
  ["a bin with no shebang", { files: { "bin/a.js": "1;\n" } }, /bin-shebang bin\/a\.js/],
  ["a shebang with CR", { files: { "bin/a.js": "#!/usr/bin/env node\r\n" } }, /bin-crlf bin\/a\.js/],
  [
    "what publint calls invalid",
    { pkg: { exports: "lib/index.js" } },
    /error publint package\.json\n.*does not start with/,
  ],
  [
    "an import left out",
    index('export const f = () => import("./lazy.js");', {
      unlisted: { "lib/lazy.js": "", ".hoerc": "exclude: lazy" },
    }),
    /import-missing lib\/index\.js:1\n.*\.\/lazy\.js/,
  ],
  [
    "an undeclared dependency",
    index('export const f = () => import("left/out");'),
    /import-undeclared lib\/index\.js:1\n.*left/,
  ],
  [
    "a range that nobody can install",
    { pkg: { dependencies: { a: "link:../a" } } },
    /range-local package\.json\n.*link:/,
  ],
  [
    "a dependency that does not exist",
    { pkg: { dependencies: { "never-published": "^1" } } },
    /smoke-install.*\n.*404/,
  ],
  ["a module that does not parse", index("export const = 1;"), /syntax-error lib\/index\.js:1/],
  [
    "a module in the wrong format",
    index("module.exports = 1;"),
    /error smoke-load lib\/index\.js\n.*module is not defined/,
  ],
  [
    "a module that never loads",
    index("for (;;);", { unlisted: { "Hoefile.js": hoefile("s.smokeTimeout = 0.5;") } }),
    /smoke-timeout/,
  ],
];

FAULTS.forEach(([fault, shape, message], at) => {
  test(`${fault} cannot be released`, async () => {
    const name = `faulty-${at}`;
    const box = await new Sandbox(library({ ...shape, pkg: { ...shape.pkg, name } })).useRegistry(registry).commit();
    const { output } = failed(await box.hoe("release", "VERSION=1.0.0"), message);
    assert.ok(!output.includes(TOKEN) && !output.includes(KEY.split("\n")[1]));
    assert.deepEqual([await registry.versions(name), await box.git("tag")], [[], ""]);
  });
});

async function findingsOf(shape, ...args) {
  const { stdout, status } = await new Sandbox(library(shape)).hoe("check_package", "--json", ...args);
  const report = JSON.parse(stdout);
  assert.equal(status, report.ok ? 0 : 1);
  for (const each of report.findings) assert.ok(each.remedy && each.message);
  return report.findings.map(({ level, code, file, line }) => `${level} ${code} ${file}${line ? `:${line}` : ""}`);
}

test("all findings come together", async () => {
  const files = {
    "lib/index.js": 'export * from "./a.js";',
    "lib/a.js": 'import "./b.cjs";\nexport const f = () => import("./gone.js");',
    "lib/b.cjs": 'exports.f = () => require("dev-only");',
    "lib/a.d.ts": 'export * from "./gone.js";',
    id_rsa: "",
    "wide.txt": Buffer.from(`\uFEFF\nghp_${noise(36)}`, "utf16le"),
    "far.txt": `${"\n".repeat(2 ** 20 - 9)}AKIA${noise(16).toUpperCase()}\n${"x".repeat(9000)}`,
  };
  const pkg = {
    main: "gone.js",
    types: "lib/a.d.ts",
    peerDependencies: { a: "file:../a" },
    devDependencies: { "dev-only": "workspace:*" },
  };
  assert.deepEqual((await findingsOf({ files, pkg }, "--skip", "smoke")).sort(), [
    "error import-missing lib/a.d.ts:1",
    "error import-missing lib/a.js:2",
    "error import-undeclared lib/b.cjs:1",
    "error range-local package.json",
    `error secret-content far.txt:${2 ** 20 - 8}`,
    "error secret-content wide.txt:2",
    "error secret-file id_rsa",
    "error types-hidden lib/a.d.ts",
    "warning publint package.json",
    "warning target-missing gone.js",
  ]);
});

test("no false alarm, and no registry needed", async () => {
  const source = `
    // require("in-comment"); import "./in-comment.js"
    const text = 'require("in-string")', pattern = /require("x")/;
    try { require("maybe"); require("./maybe.js"); } catch {}
    if (typeof Deno !== "undefined") require("for-deno");
    import("perhaps").catch(() => {});
    exports.peer = () => require("optional-peer");
    (function (require) { require("./inside-a-bundle"); })(() => {});
    require("fs"); require("node:test"); require("./folder"); require("#own"); require("tidy/extra");
    exports.isKey = (pem) => pem.startsWith("${KEY.split("\n")[0]}\\n") && pem.includes("${KEY.split("\n").at(-2)}");
    exports.hint = "ghp_${"x".repeat(36)}";
    setInterval(() => {}, 1000);`;
  const files = {
    "lib/index.js": source,
    "lib/folder/index.js": "",
    "lib/own.js": "",
    "lib/unreached.js": 'require("anything");',
    ".env.example": "A=",
    "lib/peer.js": 'require("optional-peer");',
  };
  const pkg = {
    type: "commonjs",
    exports: {
      ".": "./lib/index.js",
      "./extra": "./lib/own.js",
      "./peer": "./lib/peer.js",
      "./package.json": "./package.json",
    },
    imports: { "#own": "./lib/own.js" },
    peerDependencies: { "optional-peer": "*" },
    peerDependenciesMeta: { "optional-peer": { optional: true } },
  };
  assert.deepEqual(await findingsOf({ files, pkg }), []);
});

for (const [what, shape, expected] of [
  ["a browser's module", index("window.x = 1;"), ["warning smoke-load lib/index.js"]],
  [
    "an addon that is not built yet",
    {
      pkg: { type: "commonjs" },
      files: { "binding.gyp": "{}", "lib/index.js": 'require("../build/Release/a.node");' },
    },
    ["warning smoke-load lib/index.js"],
  ],
  [
    "a module for a newer Node",
    index("Future.thing();", { pkg: { engines: { node: ">=99" } } }),
    ["warning smoke-load lib/index.js"],
  ],
  ["a browser's import of a URL", index('import "https://example.com/a.js";'), ["warning smoke-load lib/index.js"]],
  [
    "a subpath that refuses",
    { pkg: { exports: { "./old": "./a.js" } }, files: { "a.js": 'throw new Error("Gone.");' } },
    ["warning smoke-load a.js"],
  ],
  ["a module that just throws", index("null.x;"), ["error smoke-load lib/index.js"]],
  [
    "a broken require beside a sound import",
    { pkg: { exports: { import: "./lib/index.js", require: "./a.cjs" } }, files: { "a.cjs": "process.exit(3);" } },
    ["error smoke-load a.cjs"],
  ],
  [
    "an import with no extension",
    { files: { "lib/index.js": 'import "./a";', "lib/a.js": "" } },
    ["error smoke-load lib/index.js"],
  ],
]) {
  test(`smoke test: ${what}`, async () => assert.deepEqual(await findingsOf(shape), expected));
}

test("a bin that an install script may replace needs no shebang", async () => {
  const shape = {
    pkg: { scripts: { postinstall: "node fetch.js" } },
    files: { "bin/tidy": "A placeholder.\n", "fetch.js": "" },
  };
  assert.deepEqual(await findingsOf(shape), ["warning bin-shebang bin/tidy:1"]);
});

test("the smoke test installs real dependencies", async () => {
  const dependency = new Sandbox(library({ pkg: { name: "needed" } })).useRegistry(registry);
  succeeded(await dependency.run("npm", ["publish"]));
  const user = (source) =>
    new Sandbox(library(index(source, { pkg: { dependencies: { needed: "^1" } } }))).useRegistry(registry);
  await user('export { answer } from "needed";').ok("check_package");
  failed(
    await user('export { question } from "needed";').hoe("check_package"),
    /does not provide an export named 'question'/,
  );
});

test("a Hoefile allows one finding for one path, and --skip is printed", async () => {
  const unlisted = { "Hoefile.js": hoefile('s.allowFinding("secret-file", ".env"); s.allowFinding("bin-crlf", "x");') };
  assert.deepEqual(await findingsOf({ files: { ".env": "", "lib/.env": "" }, unlisted }), [
    "error secret-file lib/.env",
    "warning allowance-unused x",
  ]);
  const box = new Sandbox(library({ files: { ".env": "" } }));
  assert.match((await box.ok("check_package", "--skip", "secrets", "--quiet")).stderr, /secrets check is skipped/);
  failed(await box.hoe("check_package", "--skip", "secret"), /--skip is one of secrets/, 2);
});

test("a tarball that is given is compared with the manifest", async () => {
  const box = new Sandbox(library({ pkg: { files: ["lib"] }, unlisted: { "lib/extra.js": "", "junk.tgz": "junk" } }));
  succeeded(await box.run("npm", ["pack"]));
  failed(
    await box.hoe("check_package", "tidy-1.0.0.tgz"),
    /manifest-extra lib\/extra\.js[^]*manifest-missing History\.md/,
  );
  failed(await box.hoe("check_package", "junk.tgz"), /could not be unpacked/);
});

test("an entry point that only its host tool loads is a warning, unless another entry point needs the same", async () => {
  const check = async (index) => {
    const pkg = { exports: { ".": "./lib/index.js", "./vitest": "./lib/vitest.js" } };
    const files = { "lib/index.js": index, "lib/vitest.js": 'import "./host.js";', "lib/host.js": 'import "vitest";' };
    const { findings } = JSON.parse((await new Sandbox(library({ pkg, files })).hoe("check_package", "--json")).stdout);
    return findings.map(({ level, code, file }) => `${level} ${code} ${file}`);
  };
  assert.deepEqual(await check("expect.extend({});"), [
    "warning import-undeclared lib/host.js",
    "warning smoke-load lib/index.js",
    "warning smoke-load lib/vitest.js",
  ]);
  assert.deepEqual((await check('import "./host.js";')).slice(0, 2), [
    "error import-undeclared lib/host.js",
    "error smoke-load lib/index.js",
  ]);
});
