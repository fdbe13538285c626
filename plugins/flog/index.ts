import type { Spec } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** The cyclomatic complexity of one function above which `flog` fails. Default: 20. */
    flogThreshold: number;
  }
}

export function initialize_flog(s: Spec): void {
  s.setting("flogThreshold", "number", 20);
}

export function define_flog_tasks(s: Spec): void {
  s.task(
    "flog",
    {
      group: "Tests and code quality",
      description: "List the most complex functions, worst first.",
      help: "A function scores 1, and 1 more for each if, ?:, loop, case, catch, &&, || and ??.",
      options: {
        top: { type: "number", default: 10, description: "How many to list, if fewer are over the threshold." },
      },
      dryRun: "run",
    },
    async (context) => (await import("./flog.js")).flog(context, context.options.top),
  );
}
