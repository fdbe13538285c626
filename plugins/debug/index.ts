import type { Spec } from "hoe-ts";

const json = { type: "boolean", description: "Print JSON." } as const;
const query = { dryRun: "aware", progress: false } as const;

export function define_debug_tasks(s: Spec): void {
  s.task(
    "intuit",
    {
      group: "Cleaning up and looking inside",
      description: "Show what the README and the History give.",
      options: { json },
      ...query,
    },
    async (context) => (await import("./show.js")).showIntuition(context),
  );
  s.task(
    "debug_package",
    {
      group: "Cleaning up and looking inside",
      description: "Show the resolved spec, and where each value came from.",
      options: { json },
      ...query,
    },
    async (context) => (await import("./show.js")).showSpec(context),
  );
  s.task(
    "package_json",
    {
      group: "Packaging",
      description: "Print the package.json that ships.",
      options: {
        write: { type: "boolean", description: "Copy the Hoefile's values to the working package.json." },
        check: { type: "boolean", description: "Fail if --write would change anything." },
      },
      ...query,
    },
    async (context) => (await import("./package-json.js")).packageJson(context, context.options),
  );
  s.task("build");
  s.task(
    "repl",
    {
      group: "Cleaning up and looking inside",
      description: "Start Node's REPL with the project loaded.",
      needs: ["build"],
      progress: false,
    },
    async (context) => (await import("./repl.js")).repl(context),
  );
  s.task(
    "config_hoe",
    {
      group: "Cleaning up and looking inside",
      description: "Create or complete ~/.hoerc, and open it in your editor.",
      help: "Keys that the file lacks are added as comments. SHOW_EDITOR=no leaves the editor closed.",
      ...query,
    },
    async (context) => (await import("./config.js")).configure(context),
  );
}
