import type { Spec } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** The packages that depend on this one, for the `deps:` tasks: names, git URLs or folders. npm has no index of them. Default: none. */
    dependents: string[];
  }
}

export function initialize_deps(s: Spec): void {
  s.setting("dependents", "strings", []);
}

export function define_deps_tasks(s: Spec): void {
  const install = (): Promise<typeof import("./install.js")> => import("./install.js");
  const dependents = (): Promise<typeof import("./dependents.js")> => import("./dependents.js");
  const query = { dryRun: "aware", progress: false } as const;
  s.task(
    "check_extra_deps",
    {
      group: "Dependencies and dependents",
      description: "Install the dependencies that are missing.",
      dryRun: "aware",
    },
    async (context) => (await install()).installMissing(context),
  );
  s.task(
    "install_plugins",
    {
      group: "Dependencies and dependents",
      description: "Install the plugins that are missing, after asking.",
      options: { yes: { type: "boolean", short: "y", description: "Do not ask." } },
      dryRun: "aware",
    },
    async (context) => (await install()).installPlugins(context, context.options.yes),
  );
  s.task(
    "deps:list",
    {
      group: "Dependencies and dependents",
      description: "Show each dependent's range, and whether this version meets it.",
      ...query,
    },
    async (context) => (await dependents()).list(context),
  );
  s.task(
    "deps:email",
    {
      group: "Dependencies and dependents",
      description: "Print the addresses of the dependents' maintainers.",
      ...query,
    },
    async (context) => (await dependents()).email(context),
  );
  s.task(
    "deps:test",
    {
      group: "Dependencies and dependents",
      description: "Run the dependents' tests with this version, and report those that it breaks.",
      help: "It runs other people's code, with none of your credentials.",
      workspace: "shipped",
      dryRun: "run",
      yields: true,
    },
    async (context) => (await import("./test.js")).testDependents(context),
  );
  s.task(
    "deps:fetch",
    { group: "Dependencies and dependents", description: "Unpack the dependents into pkg/deps.", dryRun: "run" },
    async (context) => (await dependents()).fetchAll(context),
  );
}
