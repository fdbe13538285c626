import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { failed, hoefile, library, Sandbox, succeeded } from "./rig/sandbox.js";
import { needs } from "./rig/tools.js";

const ADDON = `#include <node_api.h>
NAPI_MODULE_INIT() {
  napi_value answer;
  napi_create_int32(env, 42, &answer);
  napi_set_named_property(env, exports, "answer", answer);
  return exports;
}
`;

for (const folder of ["", "ext/fast/"]) {
  test(
    `an addon in ./${folder} is compiled before the tests, and shipped for this platform with INLINE=1`,
    needs("python3", "make", "g++"),
    async () => {
      const files = {
        [`${folder}binding.gyp`]: { targets: [{ target_name: "fast", sources: ["fast.c"] }] },
        [`${folder}fast.c`]: ADDON,
        "lib/index.js": `module.exports = require("../${folder}build/Release/fast.node");`,
      };
      const unlisted = {
        "Hoefile.js": hoefile('s.extension("fast");', '{ plugins: ["compiler", "inline"] }'),
        "test/a.test.js": 'require("assert").equal(require("tidy").answer, 42);',
      };
      const box = new Sandbox(library({ pkg: { type: "commonjs" }, files, unlisted })).lend("node-gyp");
      assert.match((await box.ok("test", "check_manifest", "package")).stdout, /pass 1/);
      assert.ok(!(await box.entries("pkg/tidy-1.0.0.tgz")).some((file) => file.endsWith(".node")));

      assert.match((await box.ok("check_package", "INLINE=1")).stderr, /0 errors, 0 warnings/);
      const user = box.at("../user").write({ "package.json": {} });
      succeeded(await user.run("npm", ["install", box.path("pkg/tidy-1.0.0.tgz")]));
      const { os, cpu } = user.json("node_modules/tidy/package.json");
      assert.deepEqual(
        [os, cpu, user.has(`node_modules/tidy/${folder}build/Makefile`)],
        [[process.platform], [process.arch], false],
      );
      assert.equal((await user.run("node", ["-p", 'require("tidy").answer'])).stdout, "42\n");
      assert.deepEqual(
        JSON.parse((await box.ok("package_json", "INLINE=1", "FORCE_PLATFORM=darwin-arm64")).stdout).cpu,
        ["arm64"],
      );

      failed(await box.write({ [`${folder}fast.c`]: "not C" }).hoe("compile", "--quiet"), /fast\.c:1/);
      await box.ok("clean");
      assert.ok(!box.has(`${folder}build`));
    },
  );
}

test("a parser is generated before the tests, only when it is stale, and never over someone's code", async () => {
  const files = { "lib/sum.peggy": 'sum = a:$[0-9]+ "+" b:$[0-9]+ { return +a + +b; }' };
  const unlisted = {
    ".hoerc": "plugins: [racc]",
    "test/a.test.js": 'import { parse } from "../lib/sum.js";\nif (parse("40+2") !== 42) throw new Error();',
  };
  const box = new Sandbox(library({ files, unlisted })).lend("peggy");
  assert.match((await box.ok("test")).output, /Wrote lib\/sum\.js[^]*pass 1/);
  assert.doesNotMatch((await box.ok("parser")).output, /Wrote/);

  const good = box.read("lib/sum.js");
  fs.utimesSync(box.path("lib/sum.js"), 1, 1);
  failed(
    await box.write({ "lib/sum.peggy": "sum = missing" }).hoe("parser"),
    /"missing" is not defined[^]*sum\.peggy:1/,
  );
  assert.equal(box.read("lib/sum.js"), good);
  fs.utimesSync(box.write({ "lib/sum.js": "// mine" }).path("lib/sum.js"), 1, 1);
  failed(await box.hoe("parser"), /was not made by peggy/);
});
