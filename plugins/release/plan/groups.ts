// Fixed and linked groups, for a bump that goes by commits or by a named level.
import semver from "semver";
import type { Intent } from "../request.js";
import type { ProjectFacts } from "../survey/facts.js";
import { nextVersion } from "./next-version.js";
import { isPublishable } from "./standing.js";

function levelBetween(from: string, to: string): string {
  return semver.major(to) > semver.major(from) ? "major" : semver.minor(to) > semver.minor(from) ? "minor" : "patch";
}

/**
 * The versions after each group has been lined up: its highest version, raised by the most that any of it needs.
 * `needs` has the version that each package would get by itself.
 */
export function alignGroups(facts: ProjectFacts, needs: Map<string, string>, intent: Intent): Map<string, string> {
  const { fixed = [], linked = [] } = facts.groups ?? {};
  const { level = "auto", preid } = intent;
  const versions = new Map(needs);
  for (const group of [...fixed, ...linked]) {
    const members = facts.packages.filter((pkg) => group.includes(pkg.name) && isPublishable(pkg));
    const [top = "0.0.0"] = semver.rsort(members.flatMap(({ version }) => version ?? []));
    const asked = members.flatMap(({ name, version = "0.0.0" }) => {
      const own = needs.get(name);
      if (own === undefined) return [];
      const step = levelBetween(version, own);
      const isNamed = semver.valid(level) !== null || level.startsWith("pre");
      return [own, nextVersion(top, isNamed ? level : step, preid)];
    });
    const [shared] = semver.rsort(asked);
    for (const { name } of members)
      if (shared && (fixed.includes(group) || needs.has(name))) versions.set(name, shared);
  }
  return versions;
}
