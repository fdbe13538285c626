// Steps of one kind, such as the uploads of a workspace, may run side by side.
import { HoeError } from "hoe-ts";
import { isHoeError } from "#internal";
import type { Step } from "./steps/step.js";

/** Splits a list where a step has to wait for all before it. */
export function overlapping(steps: Step[]): Step[][] {
  const groups: Step[][] = [];
  for (const step of steps) {
    const last = groups.at(-1);
    if (step.width && last?.[0]?.width && last[0].kind === step.kind) last.push(step);
    else groups.push([step]);
  }
  return groups;
}

/**
 * Starts each step once those that it follows have ended, and no more at a time than `widthOf` allows. After a failure it
 * starts only those that ignore failures, waits for those under way, and throws.
 */
export async function runGroup(
  group: Step[],
  widthOf: (step: Step) => number,
  take: (step: Step) => Promise<void>,
): Promise<void> {
  const unended = new Set(group.map(({ id }) => id));
  const waiting = new Set(group);
  const running = new Map<Step, Promise<void>>();
  const errors: unknown[] = [];
  const attempt = async (step: Step): Promise<void> => {
    try {
      await take(step);
    } catch (error) {
      errors.push(error);
    }
    running.delete(step);
    unended.delete(step.id);
  };
  const goesOn = group.every(({ ignoresFailures }) => ignoresFailures);
  const mayStart = (): boolean => errors.length === 0 || goesOn;
  do {
    for (const step of mayStart() ? waiting : []) {
      if (step.follows?.some((id) => unended.has(id))) continue;
      if ([step, ...running.keys()].some((each) => running.size >= widthOf(each))) break;
      waiting.delete(step);
      running.set(step, attempt(step));
    }
    await Promise.race(running.values());
  } while (running.size > 0 || (waiting.size > 0 && mayStart()));
  if (goesOn && errors.length > 1 && errors.every(isHoeError))
    throw new HoeError([...new Set(errors.map(({ message }) => message))].join("\n"), { cause: errors[0] });
  if (errors.length > 0) throw errors[0];
}
