import type { Spec } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** The test files, for a project with no `test` script. Default: `*.test.*`, `*.spec.*` and `test_*` under `test/`, and the like. */
    testGlobs: string[];
    /** What runs `testGlobs`: `"node"` (the default), `"vitest"`, `"jest"`, `"mocha"`, `"ava"`, or `"none"`. */
    testlib: "node" | "vitest" | "jest" | "mocha" | "ava" | "none";
    /** A module's path, or JavaScript code, for Node to load before the tests. */
    testPrelude: string | undefined;
    /** The versions of Node that `multi` tests on, as in `["20", "22.12"]`. Default: none. */
    nodeVersions: (string | number)[];
    /** Versions of `nodeVersions` that `multi` skips. `"22"` skips every 22.x. Default: none. */
    multiSkip: (string | number)[];
  }
}

const CODE = "{js,mjs,cjs,ts,mts,cts}";

export function initialize_test(s: Spec): void {
  s.setting("testGlobs", "strings", [
    `{test,tests,spec,src,lib}/**/*.{test,spec}.${CODE}`,
    `{test,tests}/**/{test[-_]*,*[-_]test}.${CODE}`,
    `{test,*.test}.${CODE}`,
  ]);
  s.setting("testlib", "string", "node");
  s.setting("testPrelude", "string");
  s.setting("nodeVersions", "list", []);
  s.setting("multiSkip", "list", []);
}

export function define_test_tasks(s: Spec): void {
  s.task("build");
  s.task(
    "test",
    {
      group: "Everyday",
      description: "Build, and run the tests.",
      help: "Runs the test script, or else node --test over testGlobs. Arguments after -- reach the runner.\nNODE_FLAGS gives Node options.",
      needs: ["build"],
      options: { v8Coverage: { description: "Have V8 write raw coverage to this folder." } },
      dryRun: "run",
    },
    async (context) => (await import("./run.js")).test(context, context.options.v8Coverage),
  );

  s.task(
    "multi",
    { group: "Tests and code quality", description: "Run the tests on each of nodeVersions.", needs: ["build"] },
    async (context) => (await import("./multi.js")).multi(context),
  );
  s.task(
    "test_deps",
    {
      group: "Tests and code quality",
      description: "Find test files that fail when run alone.",
      needs: ["build"],
      dryRun: "run",
    },
    async (context) => (await import("./alone.js")).testAlone(context),
  );
  s.task(
    "audit",
    {
      group: "Tests and code quality",
      description: "List the shipped files and functions that no test runs.",
      dryRun: "run",
    },
    async (context) => (await import("./audit.js")).audit(context),
  );
  s.task("default", { group: "Tests and code quality", description: "Run the tests.", needs: ["test"] });
}
