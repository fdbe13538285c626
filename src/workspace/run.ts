import { HoeError, isHoeError, messageOf } from "../errors.js";
import { findAnyCase } from "../host/files.js";
import { limiter } from "../limiter.js";
import { projectOf } from "../spec/project.js";
import type { Spec } from "../spec/types.js";
import { redact } from "../tasks/reporter.js";
import type { Request, Session } from "../tasks/session.js";
import type { Order } from "./order.js";

type Outcome = "ran" | "failed" | "skipped, since a dependency failed" | "passed over" | "not selected";

const blocksDependents = (outcome: Outcome | undefined): boolean =>
  outcome === "failed" || outcome === "skipped, since a dependency failed";

export interface Plan {
  order: Order;
  /** The selected members' specs, by name. */
  selected: Map<string, Spec>;
  jobs: number;
}

/** Runs one task in each selected member, after the members that it depends on. A failure skips only its dependents. */
export async function runInMembers(
  session: Session,
  { task: { name }, given }: Request,
  { order, selected, jobs }: Plan,
): Promise<void> {
  const limit = limiter(jobs);
  const runIn = async (spec: Spec): Promise<Outcome> => {
    const { tasks } = projectOf(spec);
    const task = tasks.has(name) ? tasks.get(name) : undefined;
    const isUnshipped =
      task?.workspace === "shipped" && spec.workingPackageJson.private && !findAnyCase(spec.root, "Manifest.txt");
    if (!task || isUnshipped) return "passed over";
    try {
      await limit(() => session.runRequests(spec, [{ task, given }]));
      return "ran";
    } catch (error) {
      if (session.host.signal.aborted) return "failed";
      const words = session.flags.trace && !isHoeError(error) ? String((error as Error).stack) : messageOf(error);
      session.reporter.write("stderr", session.label(spec, `${redact(words)}\n`));
      return "failed";
    }
  };

  const outcomes = new Map<string, Promise<Outcome>>();
  for (const [member, firsts] of order) {
    const spec = selected.get(member);
    const after = async (): Promise<Outcome> => {
      const earlier = await Promise.all([...firsts].map(async (first) => outcomes.get(first)));
      if (earlier.some(blocksDependents)) return "skipped, since a dependency failed";
      return spec ? runIn(spec) : "not selected";
    };
    outcomes.set(member, after());
  }
  const groups = new Map<Outcome, string[]>();
  for (const [member, pending] of outcomes) {
    const outcome = await pending;
    if (selected.has(member)) groups.set(outcome, [...(groups.get(outcome) ?? []), member]);
  }
  session.host.signal.throwIfAborted();
  const lines = [...groups].map(
    ([outcome, members]) =>
      `  ${members.length} ${outcome}${outcome === "ran" && members.length > 10 ? "" : `: ${members.join(", ")}`}`,
  );
  const summary = `${name}:\n${lines.join("\n") || "  no member is selected"}`;
  if (groups.has("failed")) throw new HoeError(summary);
  if (!session.flags.quiet) session.reporter.write("stderr", `${summary}\n`);
}
