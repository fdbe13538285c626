import { HoeError, type Spec } from "hoe-ts";
import picomatch from "picomatch";
import type { Groups } from "./types.js";

export const isGroupList = (value: unknown): value is string[][] =>
  Array.isArray(value) &&
  value.every((group) => Array.isArray(group) && group.every((name) => typeof name === "string"));

/** Whether a list of globs takes in a name. The last glob that matches decides, and one with `!` leaves it out. */
export function isMatched(name: string, globs: string[]): boolean {
  const last = globs.findLast((glob) => picomatch.isMatch(name, glob.replace(/^!(?!\()/, "") || "!"));
  return last !== undefined && !/^!(?!\()/.test(last);
}

/** The groups of the root's Hoefile, with any that config.json has, as members' names. */
export function groupsOf(root: Spec, names: string[], configured: Partial<Groups> = {}): Groups {
  const resolve = (kind: keyof Groups): string[][] => {
    if (!isGroupList(root[kind]))
      throw new HoeError(`In the Hoefile, ${kind} should be a list of lists of names, as in [["core", "ui-*"]].`);
    const stray = root[kind].flat().find((glob) => !names.some((name) => picomatch.isMatch(name, glob || "!")));
    if (stray !== undefined) throw new HoeError(`In the Hoefile, ${kind} names ${stray}, which matches no member.`);
    return [...(configured[kind] ?? []), ...root[kind]].map((globs) => names.filter((name) => isMatched(name, globs)));
  };
  const groups = { fixed: resolve("fixed"), linked: resolve("linked") };
  const grouped = [...groups.fixed, ...groups.linked].flat();
  const twice = grouped.find((name, at) => grouped.indexOf(name) !== at);
  if (twice) throw new HoeError(`${twice} is in two groups of fixed or linked members. Keep it in one.`);
  return groups;
}
