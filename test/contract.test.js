// The public contract, pinned in contract.json. Add to that file freely; whatever is in it has to keep working.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import * as api from "hoe-ts";
import { GLOBAL_OPTIONS, WORKSPACE_OPTIONS } from "../dist/src/cli/command-line.js";
import { signatureOf, spellOption } from "../dist/src/cli/help.js";
import { SOW_OPTIONS } from "../dist/src/cli/sow-main.js";
import { REMEDIES } from "../dist/plugins/package/check/findings.js";
import { bareProject, publicTypes } from "../scripts/reference.js";
import { library, Sandbox } from "./rig/sandbox.js";
import { serve } from "./rig/servers.js";

const flags = (options) => Object.entries(options).map((pair) => spellOption(...pair));
const keys = (object) => Object.keys(object).join(" ");

test("exports, settings, tasks, flags and JSON keys are as promised", async () => {
  const box = new Sandbox(library({ files: { ".env": "" } }));
  const json = async (...args) => JSON.parse((await box.hoe(...args, "--json")).stdout);
  const [checked, debugged] = [await json("check_package"), await json("debug_package")];
  const planning = new Sandbox(library()).useRegistry(await serve(() => ({ status: 404 })));
  const plan = JSON.parse((await planning.ok("release", "patch", "--skip=login", "--dry-run", "--json")).stdout);
  const types = publicTypes();
  const actual = {
    exports: Object.keys(api),
    types: types.names.filter((name) => !(name in api)),
    ...Object.fromEntries(
      ["Spec", "Config", "TaskContext"].map((name) => [name, types[name].map(({ label }) => label).sort()]),
    ),
    hoe: flags({ ...GLOBAL_OPTIONS, ...WORKSPACE_OPTIONS }),
    sow: flags(SOW_OPTIONS),
    tasks: (await bareProject()).tasks.all.map((task) => [signatureOf(task), ...flags(task.options)].join(" ")).sort(),
    findings: Object.keys(REMEDIES),
    json: {
      intuit: keys(await json("intuit")),
      debug_package: keys(debugged),
      setting: keys(debugged.settings.name),
      check_package: keys(checked),
      finding: keys(checked.findings[0]),
      diff: keys(await json("diff", "pkg/tidy-1.0.0.tgz", "--patch")),
      check_api: keys(await json("check_api", "pkg/tidy-1.0.0.tgz")),
      plan: keys(plan),
      release: keys(plan.releases[0]),
    },
  };
  assert.deepEqual(actual, JSON.parse(fs.readFileSync(new URL("contract.json", import.meta.url), "utf8")));
});
