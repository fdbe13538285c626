import type { Spec } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** The test files, for a project with no `test` script. Default: `*.test.*`, `*.spec.*` and `test_*` under `test/`, and the like. */
    testGlobs: string[];
    /** What runs `testGlobs`: `"node"` (the default), `"vitest"`, `"jest"`, `"mocha"`, `"ava"`, or `"none"`. */
    testlib: "node" | "vitest" | "jest" | "mocha" | "ava" | "none";
    /** A module's path, or JavaScript code, for Node to load before the tests. */
    testPrelude: string | undefined;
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
}

export function define_test_tasks(s: Spec): void {
  s.task("build");
  s.task(
    "test",
    {
      description: "Build, and run the tests.",
      help: "Runs the test script, or else node --test over testGlobs. Arguments after -- reach the runner.\nNODE_FLAGS gives Node options.",
      needs: ["build"],
      dryRun: "run",
    },
    async (context) => (await import("./run.js")).test(context),
  );
  s.task("default", { description: "Run the tests.", needs: ["test"] });
}
