import type { Spec } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** The number of duplicated lines above which `flay` fails. Default: 100. */
    flayThreshold: number;
  }
}

export function initialize_flay(s: Spec): void {
  s.setting("flayThreshold", "number", 100);
}

export function define_flay_tasks(s: Spec): void {
  s.task(
    "flay",
    {
      group: "Tests and code quality",
      description: "Find duplicated code, worst first.",
      help: "Needs jscpd.",
      dryRun: "run",
    },
    async (context) => (await import("./flay.js")).flay(context),
  );
}
