import type { Spec } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** Files and folders that `clean` removes, unless git tracks them. Default: editors' backups and `*.tsbuildinfo`. */
    cleanGlobs: string[];
  }
}

export function initialize_clean(s: Spec): void {
  s.setting("cleanGlobs", "strings", ["**/*~", "*.tsbuildinfo"]);
}

export function define_clean_tasks(s: Spec): void {
  const work = (): Promise<typeof import("./remove.js")> => import("./remove.js");
  s.task(
    "clobber_package",
    { group: "Cleaning up and looking inside", description: "Remove what hoe put in pkg/.", dryRun: "aware" },
    async (context) => (await work()).clobberPackage(context),
  );
  s.task(
    "clobber_docs",
    { group: "Cleaning up and looking inside", description: "Remove the generated docs.", dryRun: "aware" },
    async (context) => (await work()).clobberDocs(context),
  );
  s.task(
    "clean",
    {
      group: "Cleaning up and looking inside",
      description: "Remove generated files.",
      needs: ["clobber_package", "clobber_docs"],
      dryRun: "aware",
    },
    async (context) => (await work()).clean(context),
  );
}
