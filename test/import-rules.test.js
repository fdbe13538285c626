import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { ROOT, Sandbox } from "./rig/sandbox.js";

test("the linter keeps the core from the plugins, and the plugins to the public API", async () => {
  const wrong = {
    "src/spec/a.ts": 'export { x } from "../../plugins/clean/index.js";',
    "src/index.ts": 'export type { X } from "../plugins/clean/index.js";',
    "src/host/a.ts": 'export type { Spec } from "../spec/types.js";',
    "index.ts": 'export { x } from "./plugins/clean/index.js";',
    "plugins/a/core.ts": 'export { x } from "../../src/errors.js";',
    "plugins/a/other.ts": 'export { x } from "../b/index.js";',
    "plugins/a/lazy.ts": 'export const x = import("../b/index.js");',
    "plugins/a/deep/other.ts": 'export { x } from "../../b/index.js";',
    "plugins/a/global.ts": "export const x = process.env;",
  };
  const right = { "plugins/a/deep/fine.ts": 'export { x } from "../index.js";\nexport { y } from "hoe-ts";' };
  const box = new Sandbox({ ...wrong, ...right, ".oxlintrc.json": fs.readFileSync(`${ROOT}/.oxlintrc.json`) }).lend(
    "oxlint",
  );
  const { stdout } = await box.run(box.path("node_modules/.bin/oxlint"), [
    "--format=unix",
    "index.ts",
    "src",
    "plugins",
  ]);
  assert.deepEqual(stdout.match(/^[^:\n]+(?=:.*no-restricted)/gm).sort(), Object.keys(wrong).sort());
});
