import { HoeError } from "hoe-ts";
import type { Plan } from "../plan/types.js";
import { planTable } from "../report.js";
import type { Request } from "../request.js";
import type { Step } from "./step.js";

/** Whether a plan sends out a version that is not out yet. */
export function hasNews({ releases, privateBumps }: Plan): boolean {
  return privateBumps !== undefined || releases.some(({ work }) => work === "publish");
}

/** `VERSION=` is its own confirmation, and so is `--snapshot`. */
export function needsConfirming(plan: Plan, { yes, version, snapshot }: Request): boolean {
  return !yes && (version ?? snapshot) === undefined && hasNews(plan);
}

/** Shows the plan, and asks. */
export const confirmStep: Step = {
  id: "confirm",
  kind: "local",
  async run({ checkout: { context }, plan, request, packed }) {
    context.info(planTable(plan, packed.size > 0 ? packed : undefined));
    if (needsConfirming(plan, request) && !(await context.confirm("Publish? This cannot be undone.")))
      throw new HoeError("Cancelled.");
  },
};
