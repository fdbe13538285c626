// Accidents that published packages really have had, and sound packages that look like them.
import assert from "node:assert/strict";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { hoefile, library, Sandbox, succeeded } from "./rig/sandbox.js";

const registry = await startRegistry();
const CJS = { type: "commonjs", exports: undefined, main: "lib/index.js" };
const BIN = "#!/usr/bin/env node\n";

for (const [name, pkg, files] of [
  ["only-esm", {}, {}],
  ["self-editing", { scripts: { postinstall: "node lib/index.js" } }, {}],
  [
    "needs-peer",
    { peerDependencies: { untyped: "1" }, peerDependenciesMeta: { untyped: { optional: true } } },
    { "lib/index.js": 'import "untyped";' },
  ],
  ["untyped", CJS, { "lib/index.js": "module.exports = () => 1;" }],
  ["react-native", CJS, { "lib/index.js": "import typeof Platform from './Platform';" }],
])
  succeeded(await new Sandbox(library({ pkg: { name, ...pkg }, files })).useRegistry(registry).run("npm", ["publish"]));

async function reportOn(pkg, files, unlisted = {}) {
  const shape = { pkg, files: typeof files === "string" ? { "lib/index.js": files } : files, unlisted };
  const { stdout, stderr } = await new Sandbox(library(shape)).useRegistry(registry).hoe("check_package", "--json");
  assert.ok(stdout, stderr);
  return JSON.parse(stdout).findings.filter(({ code }) => code !== "publint");
}

const typed = (source, more) => ({ "lib/index.d.ts": source, ...more });
const dual = (types) => ({ exports: { types, import: "./lib/index.js", require: "./lib/index.cjs" } });

// What the package is, its package.json, its files (or the text of lib/index.js), what is found, and files that do not ship.
const CASES = [
  [
    "an install script that needs a development tool",
    { scripts: { postinstall: "npm run hooks", hooks: "husky install" }, devDependencies: { husky: "9" } },
    {},
    ["error install-script"],
  ],
  [
    "an install script that does not ship",
    { scripts: { install: "node --no-warnings tools/setup" } },
    {},
    ["error install-script"],
  ],
  [
    "an install script whose import is missing",
    { scripts: { postinstall: "node setup.cjs" } },
    { "setup.cjs": 'require("chalk");' },
    ["error import-undeclared"],
  ],
  [
    "an install script that may fail",
    { scripts: { postinstall: "husky || true" }, devDependencies: { husky: "9" } },
    {},
    [],
  ],
  ["a bin's import with no extension", {}, { "bin/a.js": `${BIN}import "../lib/index";` }, ["error import-missing"]],
  ["a bin that uses require in an ES module", {}, { "bin/a.js": `${BIN}require("node:os");` }, ["error module-format"]],
  [
    "a bin that makes its own require",
    {},
    {
      "bin/a.js": `${BIN}import m from "node:module"; const require = m.createRequire(import.meta.url); require("../lib/index");`,
    },
    [],
  ],
  [
    "a bin that imports a name which its dependency lacks",
    { dependencies: { untyped: "1" } },
    { "bin/a.js": `${BIN}import { one } from "untyped";` },
    ["error smoke-load"],
  ],
  [
    "a crash beside a postinstall script",
    { scripts: { postinstall: "echo thanks" } },
    "undefined.size;",
    ["error smoke-load"],
  ],
  ["a crash beside a browser field", { browser: "lib/index.js" }, "undefined.size;", ["error smoke-load"]],
  [
    "a require of an ES module, on Node 18",
    { ...CJS, engines: { node: ">=18" }, dependencies: { "only-esm": "1" } },
    'require("only-esm");',
    ["error engines-module"],
  ],
  [
    "a require of an ES module, where Node can",
    { ...CJS, engines: { node: "^20.19 || >=22.12" }, dependencies: { "only-esm": "1" } },
    'require("only-esm");',
    [],
  ],
  [
    "syntax that is too new",
    { ...CJS, engines: { node: ">=12" } },
    "exports.f = (a) => a?.b;",
    ["error engines-syntax"],
  ],
  [
    "new syntax for bundlers only",
    { ...CJS, module: "lib/a.js", engines: { node: ">=12" } },
    { "lib/index.js": "", "lib/a.js": "export const f = (a) => a?.b;" },
    [],
  ],
  [
    "types that exports hides",
    { types: "types/a.d.ts" },
    { "types/a.d.ts": "export const answer: 42;" },
    ["error types-hidden"],
  ],
  [
    "ES types for CommonJS",
    dual("./lib/index.d.ts"),
    typed("export const answer: 42;", { "lib/index.cjs": "exports.answer = 42;" }),
    ["error types-format"],
  ],
  [
    "CommonJS types for a default export",
    dual("./lib/index.d.cts"),
    {
      "lib/index.d.cts": "export default function f(): void;",
      "lib/index.js": "export default () => {};",
      "lib/index.cjs": "exports.default = () => {};",
    },
    ["error types-format"],
  ],
  [
    "CommonJS types for named exports",
    dual("./lib/index.d.cts"),
    { "lib/index.d.cts": "export const answer: 42;", "lib/index.cjs": "exports.answer = 42;" },
    ["warning types-format"],
  ],
  [
    "export default for module.exports",
    CJS,
    typed("export default function f(): void;", { "lib/index.js": "module.exports = () => {};" }),
    ["error types-format"],
  ],
  [
    "a declaration's import with no extension",
    {},
    typed('export * from "./a";', { "lib/a.d.ts": "export const answer: 42;" }),
    ["error types-unresolved"],
  ],
  [
    "types from a development dependency",
    { devDependencies: { other: "1" } },
    typed('export const answer: import("other").T;'),
    ["error types-dependency"],
  ],
  [
    "@types that only the author has",
    { dependencies: { untyped: "1" }, devDependencies: { "@types/untyped": "1" } },
    typed('import { T } from "untyped"; export const answer: T;'),
    ["error types-dependency"],
  ],
  [
    "@types of Node and of a peer",
    { peerDependencies: { untyped: "1" }, devDependencies: { "@types/untyped": "1" } },
    typed(
      '/// <reference types="node" />\nimport { T } from "untyped"; import { Stats } from "fs"; export const answer: T | Stats;',
    ),
    [],
  ],
  [
    "imports that TypeScript ignores",
    {},
    typed('import "./a.css";\n// @ts-ignore\nimport { T } from "../gone.js";\nexport const answer: T;'),
    [],
  ],
  [
    "an asset that was left out",
    {},
    'import fs from "node:fs"; export const f = () => fs.readFileSync(new URL("a.html", import.meta.url));',
    ["error asset-missing"],
    { "lib/a.html": "" },
  ],
  [
    "a file that the package writes",
    CJS,
    'exports.f = () => require("fs").writeFileSync(require("path").join(__dirname, "cache.json"), "");',
    [],
  ],
  [
    "a component's missing import",
    { exports: { svelte: "./lib/index.js" } },
    {
      "lib/index.js": 'export { default } from "./A.svelte";',
      "lib/A.svelte": '<script lang="ts">\nimport B from "./B.svelte";\nimport { on } from "svelte/events";\n</script>',
    },
    ["error import-missing", "warning import-undeclared"],
  ],
  [
    "a fallback that Node goes on to",
    { exports: { ".": [{ import: "./lib/index.js" }, "./lib/index.cjs"] } },
    {},
    ["error target-missing"],
  ],
  ["an escaped target", { exports: "./lib/a%20b.js" }, { "lib/a b.js": "" }, []],
  [
    "a React Native module",
    { ...CJS, peerDependencies: { "react-native": "1" } },
    { "lib/index.js": 'require("react-native"); require("./a");', "lib/a.ios.js": "" },
    ["warning smoke-load"],
  ],
  [
    "a Svelte library",
    { svelte: "lib/index.js" },
    { "lib/index.js": 'export * from "./a"; import "./A.svelte";', "lib/a.js": "", "lib/A.svelte": "<b/>" },
    ["warning smoke-load"],
  ],
  [
    "source for a framework to compile",
    { exports: "./a.ts", peerDependencies: { untyped: "1" } },
    { "lib/index.js": null, "a.ts": "export const a: number = 1;" },
    ["warning smoke-load"],
  ],
  ["an alias that nothing uses", { imports: { "#src/*": "./src/*" } }, {}, ["warning target-missing"]],
  [
    "a require off the load path",
    CJS,
    'function listen() { require("ws"); require("./gone"); }',
    ["warning import-undeclared", "warning import-missing"],
  ],
  [
    "a lazy require of a file that was left out",
    CJS,
    'function later() { require("./a"); }',
    ["error import-missing"],
    { "lib/a.js": "" },
  ],
  [
    "a dependency that its install script completes",
    { dependencies: { "self-editing": "1" } },
    'import { later } from "self-editing";',
    ["warning smoke-load"],
  ],
  [
    "types of a module that is only for Node",
    { types: "lib/index.d.ts", exports: { node: "./lib/index.js" } },
    typed("export const answer: 42;"),
    [],
  ],
  [
    "a require of an ES module, with no engines",
    { ...CJS, dependencies: { "only-esm": "1" } },
    'require("only-esm");',
    ["warning engines-module"],
  ],
  ["a main that exports has replaced", { main: "gone.js" }, {}, ["warning target-missing"]],
  [
    "a folder that is laid open, and empty",
    { exports: { ".": "./lib/index.js", "./src/*": "./src/*" } },
    {},
    ["warning target-missing"],
  ],
  [
    "a require that refuses on purpose",
    dual(undefined),
    { "lib/index.cjs": 'throw new Error("Use import instead.");' },
    ["warning smoke-load"],
  ],
  [
    "a main that is the program",
    {},
    { "lib/index.js": 'throw new Error("Name a file.");', "bin/a.js": `${BIN}import "../lib/index.js";` },
    ["warning smoke-load"],
  ],
  [
    "a bin that requires its own folder",
    { main: "a.cjs", engines: { node: ">=14" } },
    { "a.cjs": "", "index.js": "", "bin/a.cjs": `${BIN}require("..");` },
    [],
  ],
  [
    "fixtures that a pattern covers",
    { exports: { "./*": "./lib/*.js" } },
    { "lib/unit_tests/a.js": 'import "./gone.js";' },
    [],
  ],
  [
    "a Flow type that does not ship",
    { exports: undefined, "react-native": "a.js" },
    { "a.js": 'import type { T } from "./gone";' },
    [],
  ],
  [
    "CommonJS types for a default object",
    dual("./lib/index.d.cts"),
    {
      "lib/index.d.cts": "declare const all: {}; export default all;",
      "lib/index.js": "export default {};",
      "lib/index.cjs": "",
    },
    ["warning types-format"],
  ],
  [
    "a plugin for a bundler",
    { exports: { ".": "./lib/index.js", "./plugin": "./a.js" } },
    { "a.js": 'import "vite";' },
    ["warning import-undeclared", "warning smoke-load"],
  ],
];

test("accidents", { concurrency: 2 }, (t) =>
  Promise.all(
    CASES.map(([what, pkg, files, expected, unlisted]) =>
      t.test(what, async () => {
        const findings = await reportOn(pkg, files, unlisted);
        assert.deepEqual(
          findings.map(({ level, code }) => `${level} ${code}`),
          expected,
          JSON.stringify(findings, null, 1),
        );
      }),
    ),
  ),
);

test("one cause is one finding, with a count, and an allowance takes a glob", async () => {
  const names = ["a", "b", "c", "old/d", "old/e"];
  const files = Object.fromEntries(names.map((name) => [`parts/${name}.js`, 'import "left-out";']));
  const allowing = { "Hoefile.js": hoefile('s.allowFinding("import-undeclared", "parts/old/**");') };
  const findings = await reportOn({ exports: { "./*": "./parts/*.js" } }, files, allowing);
  assert.deepEqual(
    findings.map(({ code, count }) => [code, count]),
    [
      ["import-undeclared", 3],
      ["smoke-load", 5],
    ],
  );
});

test("a dependency's optional peer excuses a subpath, and not the main entry", async () => {
  const levelWith = async (exports) => {
    const findings = await reportOn(
      { exports, dependencies: { "needs-peer": "1" } },
      { "lib/more.js": 'import "needs-peer";' },
    );
    return findings.map(({ level, code }) => `${level} ${code}`);
  };
  assert.deepEqual(await levelWith({ ".": "./lib/index.js", "./more": "./lib/more.js" }), ["warning smoke-load"]);
  assert.deepEqual(await levelWith("./lib/more.js"), ["error smoke-load"]);
});

test("types that are one declare module block have no format to be wrong about", async () => {
  const files = (types) => typed(types, { "lib/index.cjs": "exports.answer = 42;" });
  const codesWith = async (types) => (await reportOn(dual("./lib/index.d.ts"), files(types))).map(({ code }) => code);
  assert.deepEqual(await codesWith("export const answer: number;"), ["types-format"]);
  assert.deepEqual(await codesWith('declare module "tidy" { export const answer: number; }'), []);
});
