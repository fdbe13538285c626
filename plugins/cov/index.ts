import type { Spec } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** Globs of files to leave out of coverage, by their shipped or their source path. Default: none. */
    covFilter: string[];
    /** Holds branches to `covThreshold` too. Default: false. */
    covBranches: boolean;
    /** The percentage of lines below which `cov` fails. Default: 0. */
    covThreshold: number;
  }
}

export function initialize_cov(s: Spec): void {
  s.setting("covFilter", "strings", []);
  s.setting("covBranches", "boolean", false);
  s.setting("covThreshold", "number", 0);
}

export function define_cov_tasks(s: Spec): void {
  s.task(
    "cov",
    {
      group: "Tests and code quality",
      description: "Run the tests, and report coverage.",
      help: "Prints a table, and writes HTML and lcov to pkg/coverage. Needs c8. Arguments after -- reach the runner.",
      dryRun: "run",
    },
    async (context) => (await import("./cov.js")).cov(context),
  );
}
