import type { Spec } from "hoe-ts";

export function define_newb_tasks(s: Spec): void {
  s.task(
    "newb",
    {
      group: "Dependencies and dependents",
      description: "Get a fresh checkout going: dependencies, plugins, tests and docs.",
      options: { yes: { type: "boolean", short: "y", description: "Install missing plugins without asking." } },
      dryRun: "aware",
    },
    async (context) => {
      // The project is loaded anew after each install, which may have brought plugins.
      if (s.hasPlugin("deps")) {
        await context.run("check_extra_deps");
        await context.on(await s.reload()).run("install_plugins", context.options.yes ? ["--yes"] : []);
      }
      if (context.dryRun) return context.info("Dry run: would run the tests, and make the docs.");
      const { run, spec } = context.on(await s.reload());
      if (spec.hasPlugin("test")) await run("test");
      if (spec.hasPlugin("publish") && spec.havePackage("typedoc")) await run("docs");
      else context.info("The docs are not made, since the project does not use typedoc.");
      context.print(`${spec.name} is ready to work on. hoe -T lists the tasks.`);
    },
  );
}
