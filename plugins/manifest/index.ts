import type { Spec } from "hoe-ts";

export function define_manifest_tasks(s: Spec): void {
  s.task(
    "manifest",
    {
      group: "Everyday",
      description: "Update Manifest.txt to match the project, and show the change.",
      workspace: "shipped",
      options: { tracked: { type: "boolean", description: "Add only files that git tracks." } },
      dryRun: "aware",
      progress: false,
    },
    async (context) => (await import("./manifest.js")).updateManifest(context, context.options.tracked),
  );
  s.task(
    "check_manifest",
    {
      group: "Packaging",
      description: "Verify Manifest.txt against the project.",
      workspace: "shipped",
      dryRun: "aware",
    },
    async (context) => (await import("./manifest.js")).checkManifest(context),
  );
}
