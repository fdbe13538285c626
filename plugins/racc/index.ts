import type { Spec } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** More options for peggy. Default: none. */
    raccFlags: string[];
  }
}

export function initialize_racc(s: Spec): void {
  s.setting("raccFlags", "strings", []);
}

export function define_racc_tasks(s: Spec): void {
  s.task(
    "parser",
    {
      group: "Packaging",
      description: "Generate the parsers whose grammars have changed.",
      help: "Each .peggy or .pegjs file in Manifest.txt makes the .js file beside it. Needs peggy.",
      dryRun: "run",
    },
    async (context) => (await import("./generate.js")).generate(context),
  );
  s.task("build", { needs: ["parser"] });
}
