// check_api, on pairs of tarballs and in a release.
import assert from "node:assert/strict";
import test from "node:test";
import { writeTarball } from "hoe-ts";
import { startRegistry } from "./rig/registry.js";
import { failed, hoefile, library, Sandbox } from "./rig/sandbox.js";

const registry = await startRegistry();

/** Compares two packages, each given as its files. `pkg` stands for more fields of package.json. */
async function compare(before, after, { from = "1.0.0", to = "1.0.1", project = {} } = {}) {
  const box = new Sandbox(project);
  for (const [side, version, { pkg, ...files }] of [
    ["old", from, before],
    ["new", to, after],
  ]) {
    const all = {
      "package.json": JSON.stringify({ name: "tidy", version, type: "module", main: "index.js", ...pkg }),
      "index.js": "",
      ...files,
    };
    await writeTarball(
      box.path(`${side}.tgz`),
      Object.entries(all).map(([path, text]) => ({ path, source: Buffer.from(text) })),
    );
  }
  const { stdout, stderr, status } = await box.hoe("check_api", "old.tgz", "--tarball", "new.tgz", "--json");
  assert.ok(stdout, stderr);
  const report = JSON.parse(stdout);
  assert.equal(status, report.ok ? 0 : 1);
  const named = (kind) =>
    report.changes
      .filter((each) => each.kind === kind)
      .map(({ name }) => name)
      .sort();
  for (const { kind, witness } of report.changes)
    assert.equal(Boolean(witness?.code && witness.failure), kind === "break");
  return { ...report, box, stderr, breaks: named("break"), warnings: named("warning"), additions: named("addition") };
}

/** Each row is a declaration, with `«old¦new»` for what changes. */
function declarations(rows) {
  const side = (which) => ({ "index.d.ts": `${rows.join("\n").replace(/«(.*?)¦(.*?)»/g, which)}\nexport {};\n` });
  return [side("$1"), side("$2")];
}

test("each kind of break in the types is proved", async () => {
  const rows = {
    gone: "«export function gone(): void;¦»",
    GoneType: "«export type GoneType = string;¦»",
    nowType: "export «declare class¦interface» nowType {}",
    narrowed: "export function narrowed(a: string« | number¦»): void;",
    required: "export function required(a: string, b«?¦»: number): void;",
    fewer: "export function fewer(a: string«, b?: number¦»): void;",
    widened: "export function widened(): Promise<string«¦ | undefined»>;",
    swapped: "interface Old { a: 1; b: 1 } interface New { c: 1 } export function swapped(): «Old¦New»;",
    guard: "export function guard(a: unknown): «a is string¦boolean»;",
    overloaded: "export function overloaded(a: string): string; «export function overloaded(a: number): number;¦»",
    constrained: "export function constrained<T«¦ extends string»>(a: T): T;",
    "Options.depth":
      "interface Options { «depth?: number;¦» wide?: boolean } export function walk(options?: Options): void;",
    "Point.z": "export interface Point { x: number; «¦z: number» } export function move(point: Point): Point;",
    "Mode.mode": 'interface Mode { mode: "a"« | "b"¦» } export function set(modes: Mode[]): void;',
    "Result.size":
      "interface Result { «size?: number;¦» ok: boolean } export function each(call: (result: Result) => void): void;",
    "Tidy.run": "export class Tidy { private own; run(a: string« | RegExp¦»): this; }",
    "Colour.Red": "export enum Colour { «Red,¦» Green = 5 }",
    Box: "export type Box<T«¦, U»> = { value: T };",
    Size: 'export type Size = "small"« | "large"¦»;',
    "Base.more": "export abstract class Base { abstract one(): void; «¦abstract more(): void» }",
  };
  const { breaks, level, ok } = await compare(...declarations(Object.values(rows)));
  assert.deepEqual([breaks, level, ok], [Object.keys(rows).sort(), "major", false]);
});

test("code that only echoes the API's own values back is no proof", async () => {
  const { breaks, warnings } = await compare(
    ...declarations([
      "interface Settled { retry: { limit«?¦»: number }; «¦headers: object» } export class Failure { constructor(settled: Settled); settled: Settled }",
      "interface Options { fetch?: (input: «string | ¦»object) => void } export function extend(change: (options: Options) => Options): void;",
    ]),
  );
  assert.deepEqual([breaks, warnings], [[], ["Options.fetch", "Settled.headers", "Settled.retry.limit"]]);
});

test("a change that breaks no reasonable user is no break", async () => {
  const { breaks, warnings, additions, level, ok } = await compare(
    ...declarations([
      "export function reordered(a: «string | number¦number | string»): «1 | 2¦2 | 1»;",
      "type Id = string; export function aliased(a: «string¦Id»): «Id[]¦Array<string>»;",
      "export class Private { private «a¦b»; «protected c: number; _d: string;¦» use(other: Private): Private; }",
      "export interface Options { size?: number«¦ | string»; «¦more?: boolean» } export function wider(a: string«¦ | number», o?: Options«¦, b?: number»): void;",
      "export interface Result { a: string« | undefined¦»; «¦b: number» } export function richer(): Result;",
      "export interface Handle { close(): void; «¦flush(): void» } export function open(): Handle; export function drop(handle: Handle): void;",
      "«/** @internal */ export function inner(): void;¦»",
      "/** @experimental */ export function trial(a: «string¦number»): void;",
      "export function generic«¦<T = string>»(a: «string¦T»): void;",
      "export function calls(back: (a: string«¦, b: number») => void): «void¦number»;",
    ]),
  );
  assert.deepEqual([breaks, warnings, level, ok], [[], [], "minor", true]);
  assert.deepEqual(additions, ["Handle.flush", "Options.more", "Result.b"]);
});

const CJS = { type: "commonjs" };
const RUNTIME = [
  [
    "a named and a default export",
    { "index.js": "export const a = 1, b = 2, _c = 3; export default 1;" },
    { "index.js": "export const a = 1;" },
    ["b", "default"],
  ],
  [
    "a function of CommonJS",
    { pkg: CJS, "index.js": "exports.a = exports.b = () => {};" },
    { pkg: CJS, "index.js": "exports.a = 1;" },
    ["a", "b"],
  ],
  [
    "module.exports itself",
    { pkg: CJS, "index.js": "module.exports = () => {};" },
    { pkg: CJS, "index.js": "exports.default = () => {};" },
    ["default", "tidy"],
  ],
  [
    "require, on the Nodes that engines admits",
    { pkg: CJS, "index.js": "exports.a = 1;" },
    { "index.js": "export const a = 1;" },
    ["default", "tidy"],
  ],
  [
    "require, where every Node can",
    { pkg: { ...CJS, engines: { node: ">=22.12" } }, "index.js": "exports.a = 1;" },
    { pkg: { engines: { node: ">=22.12" } }, "index.js": "export const a = 1;" },
    ["default"],
  ],
  [
    "a subpath",
    { pkg: { exports: { "./*": "./*.js" } }, "a.js": "", "chunk-Bx3k9QaZ.js": "" },
    { pkg: { exports: { "./*": "./*.js" } } },
    ["tidy/a"],
  ],
  [
    "a stylesheet, but no inner file",
    { "dist/a.css": "", "coverage/b.css": "", "lib/inner.js": "" },
    {},
    ["tidy/dist/a.css"],
  ],
  [
    "a path from the README that exports closes",
    { "README.md": 'require("tidy/lib/a")', "lib/a.js": "" },
    { pkg: { exports: "./index.js" }, "lib/a.js": "" },
    ["tidy/lib/a"],
  ],
  ["a bin", { pkg: { bin: { one: "index.js", two: "index.js" } } }, { pkg: { bin: { one: "index.js" } } }, ["two"]],
  ["a Node", { pkg: { engines: { node: ">=18" } } }, { pkg: { engines: { node: ">=20" } } }, ["engines.node"]],
  [
    "a Node that never could load it",
    { pkg: { engines: { node: ">=12" } }, "index.js": "null?.a;" },
    { pkg: { engines: { node: ">=14" } }, "index.js": "null?.a;" },
    [],
  ],
  [
    "peers",
    { pkg: { peerDependencies: { a: "^1 || ^2", b: "^1.0" } } },
    { pkg: { peerDependencies: { a: "^2", b: "^1.2", c: "^1" } } },
    ["a", "c"],
  ],
];
for (const [what, before, after, expected] of RUNTIME)
  test(`at run time: ${what}`, async () => assert.deepEqual((await compare(before, after)).breaks, expected));

test("which versions admit a break", async () => {
  const verdicts = [];
  for (const [from, to] of [
    ["1.2.0", "1.3.0"],
    ["1.2.0", "2.0.0-rc.0"],
    ["0.2.0", "0.2.1"],
    ["0.2.0", "0.3.0"],
    ["1.3.0-rc.0", "1.3.0-rc.1"],
    ["1.2.0", "1.3.0-rc.0"],
  ])
    verdicts.push((await compare({ "index.js": "export const a = 1;" }, {}, { from, to })).ok);
  assert.deepEqual(verdicts, [false, true, false, true, true, false]);
});

test("a check that runs out of time says so, and does not block", async () => {
  const project = { "Hoefile.js": hoefile("s.apiTimeout = 0.01;") };
  const { ok, stderr } = await compare(...declarations(["«export function gone(): void;¦»"]), { project });
  assert.ok(ok);
  assert.match(stderr, /types were not compared.*apiTimeout/);
});

test("a release stops at a proven break, and says what would be right", async () => {
  const box = await new Sandbox(library({ pkg: { name: "renaming" } })).useRegistry(registry).commit();
  await box.ok("release", "VERSION=1.0.0");
  await box.commit("fix: a better name", { "lib/index.js": "export const reply = 42;\n" });
  const { output } = failed(await box.hoe("release", "auto", "--yes"), /hoe release major/);
  assert.match(output, /import \{ answer \} from "renaming";[^]*does not provide an export named 'answer'/);
  assert.deepEqual([await registry.versions("renaming"), await box.git("status", "--porcelain")], [["1.0.0"], ""]);
  assert.match((await box.ok("diff")).output, /api: - answer[^]*api: \+ reply/);
  await box.ok("release", "auto", "-n", "--skip", "api");
  assert.match((await box.ok("release", "major", "-n")).stderr, /History entry does not mention.*: answer/);
  await box.commit("Allow it", { "Hoefile.js": hoefile('s.allowBreak("answer");') });
  await box.ok("release", "auto", "--yes");
});

test("deps:test reports only the dependents that this version breaks, and gives them no credentials", async () => {
  const ours = await new Sandbox(library({ pkg: { name: "relied-on" } })).useRegistry(registry).commit();
  await ours.ok("release", "VERSION=1.0.0");
  const dependent = (check) => {
    const pkg = {
      name: "user",
      dependencies: { "relied-on": "^1" },
      scripts: { test: "node check.js" },
      type: "module",
    };
    const imports = 'import assert from "node:assert"; import fs from "node:fs"; import { answer } from "relied-on";';
    return new Sandbox({ "package.json": pkg, "check.js": `${imports} assert(${check});` });
  };
  const [broken, failing, careful] = [
    "answer === 42",
    "false",
    '!process.env.NPM_TOKEN && !fs.existsSync(process.env.HOME + "/.npmrc") && !fs.existsSync(".npmrc")',
  ].map(dependent);
  await broken.commit();
  const dependents = [`git+file://${broken.dir}`, failing.dir, careful.dir];
  ours.write({
    "lib/index.js": "export const answer = 43;\n",
    "Hoefile.js": hoefile(`s.dependents = ${JSON.stringify(dependents)};`),
  });
  const { stdout } = failed(await ours.hoe("deps:test", "NPM_TOKEN=secret"), /breaks 1 of 3/);
  assert.deepEqual(stdout.match(/(?<= {2})(?:passes|is broken|fails with 1\.0\.0 too)/g), [
    "is broken",
    "fails with 1.0.0 too",
    "passes",
  ]);
});
