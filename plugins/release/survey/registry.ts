import { HoeError, today } from "hoe-ts";
import { type Packument, type RegistryConnection, withoutCredentials } from "#internal";
import semver from "semver";
import type { RegistryFacts } from "./facts.js";

/** A registry hides a new version for minutes while it scans it. One that is still not shown after this is gone. */
const HIDDEN_AT_MOST_MS = 86_400_000;

function factsIn({
  versions,
  time,
  "dist-tags": distTags,
}: Packument): Omit<RegistryFacts, "address" | "configuredTag"> {
  const timeOf = (version = ""): number | undefined => Date.parse(time[version] ?? "") || undefined;
  const shown = Object.entries(versions)
    .filter(([version]) => semver.valid(version))
    .map(([version, { gitHead }]) => [
      version,
      { gitHead, day: timeOf(version) && today(new Date(time[version] ?? "")) },
    ]);
  const isGone = (version: string): boolean =>
    semver.valid(version) !== null && !versions[version] && Date.now() - (timeOf(version) ?? 0) > HIDDEN_AT_MOST_MS;
  return {
    versions: Object.fromEntries(shown) as RegistryFacts["versions"],
    distTags,
    latestTime: timeOf(distTags.latest) ?? Date.now(),
    removed: Object.keys(time).filter(isGone),
  };
}

export async function surveyRegistry(registry: RegistryConnection, name: string): Promise<RegistryFacts> {
  const settings = {
    address: withoutCredentials(await registry.url()),
    configuredTag: String((await registry.config()).get("tag")),
  };
  try {
    return { ...settings, ...factsIn(await registry.packument(name)) };
  } catch (error) {
    if (!(error instanceof HoeError)) throw error;
    return { ...settings, versions: {}, distTags: {}, latestTime: Date.now(), removed: [], fault: error.message };
  }
}
