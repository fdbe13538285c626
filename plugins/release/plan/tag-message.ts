// A release's tag is the one trace of it that every clone can read, so its message says what a later run needs to know.
import type { TagFacts } from "../survey/facts.js";
import type { Plan, Release } from "./types.js";

/** Says that a forge release follows the push. While that is missing, the last hooks have not run. */
const FORGE_TRAILER = "Forge-release:";

export function tagMessage({ forge }: Plan, { name, version }: Release): string {
  return `${name} ${version}${forge ? `\n\n${FORGE_TRAILER} ${forge}` : ""}`;
}

export function isMadeByHoe(tag: TagFacts | undefined, { name, version }: { name: string; version?: string }): boolean {
  return tag?.message?.split("\n", 1)[0] === `${name} ${version}`;
}

export function promisesForge(tag: TagFacts | undefined): boolean {
  return tag?.message?.includes(`\n${FORGE_TRAILER} `) ?? false;
}
