// The last look before an upload, at the registry and at the tags.
import { HoeError } from "hoe-ts";
import { describeLatest, findHigher, findLatest, naturalTag } from "../plan/dist-tag.js";
import type { Release } from "../plan/types.js";
import { registryOf } from "../registry.js";
import type { Run } from "../steps/step.js";
import type { TagFacts } from "../survey/facts.js";
import { surveyRegistry } from "../survey/registry.js";
import { completeTags, readTags } from "../survey/tags.js";

async function tagsFor({ checkout, plan, looks }: Run, release: Release): Promise<Record<string, TagFacts>> {
  if (!checkout.git) return {};
  const remotes = await Promise.all(plan.remotes.map(({ name }) => looks.recent(checkout, name)));
  const pkg = withTagPrefix(release);
  const tags = await readTags(checkout.git, remotes, pkg.tagPrefix);
  await completeTags(checkout, remotes, tags, [pkg]);
  return tags;
}

const withTagPrefix = (release: Release): Release & { tagPrefix: string } => ({
  ...release,
  tagPrefix: release.tag?.slice(0, -release.version.length) ?? "",
});

/** A newer version may have been released since the plan was made. */
export async function requireNewest(run: Run, release: Release): Promise<void> {
  if (release.distTag !== "latest") return;
  const [registry, tags] = await Promise.all([
    registryOf(run, release).then((connection) => surveyRegistry(connection, release.name)),
    tagsFor(run, release),
  ]);
  if (registry.fault) throw new HoeError(registry.fault);
  const highest = findLatest(registry, tags, withTagPrefix(release));
  const latest = findHigher(release.version, run.request.tag, registry, highest);
  if (latest)
    throw new HoeError(
      `${release.version} can no longer take the dist-tag latest: it is lower than ${describeLatest(latest)}. Add --tag ${naturalTag(release.version, latest)}.`,
    );
}
