// A release's tag is the one trace of it that every clone can read, so its message says what a later run needs to know.
import type { TagFacts } from "../survey/facts.js";
import type { Plan, PrivateBump, Release } from "./types.js";

/** Says that a forge release follows the push. While that is missing, the last hooks have not run. */
const FORGE_TRAILER = "Forge-release:";

/** The packages that have the same tag as this one, itself among them. */
export function sharingTag({ releases }: Plan, release: Release): Release[] {
  return releases.filter(({ name, tag }) => name === release.name || (tag !== null && tag === release.tag));
}

/** One package for each tag: the first that has it. */
export function tagHolders(plan: Plan): Release[] {
  return plan.releases.filter((release) => sharingTag(plan, release)[0] === release);
}

/** One package for each tag that is made or pushed. A private member's tag has no forge release. */
export function allTagHolders(plan: Plan): PrivateBump[] {
  return [...tagHolders(plan), ...(plan.privateBumps ?? [])].filter(({ tag }) => tag !== null);
}

export function tagMessage(plan: Plan, holder: PrivateBump): string {
  const release = plan.releases.find(({ name }) => name === holder.name);
  const forge = release && plan.forge;
  const lines = (release ? sharingTag(plan, release) : [holder]).map(({ name, version }) => `${name} ${version}`);
  return `${lines.join("\n")}${forge ? `\n\n${FORGE_TRAILER} ${forge}` : ""}`;
}

export function isMadeByHoe(tag: TagFacts | undefined, { name, version }: { name: string; version?: string }): boolean {
  return tag?.message?.split("\n\n", 1)[0]?.split("\n").includes(`${name} ${version}`) ?? false;
}

export function promisesForge(tag: TagFacts | undefined): boolean {
  return tag?.message?.includes(`\n${FORGE_TRAILER} `) ?? false;
}
