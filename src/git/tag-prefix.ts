// What stands before the version in a project's tags. Its own tags are the best witness.
import { library } from "../library.js";
import { loadRoute } from "../npm/route.js";
import type { TaskContext } from "../tasks/context-types.js";
import { openRepository } from "./repository.js";

export interface Habits {
  /** The names of all tags. */
  tags: string[];
  name: string;
  version: string;
  /** npm's `tag-version-prefix`, if anything sets it. */
  configured: string | undefined;
  /** The project has the repository to itself, so that any tag is its own. */
  isAlone: boolean;
}

const TAG = /^(.*?)(?<![\d.])(\d+\.\d+\.\d+(?:-[\w.-]+)?)$/;

/** The prefix of the present version's tag; else npm's setting; else that of the nearest version's tag; else `v`. */
export function chooseTagPrefix({ tags, name, version, configured, isAlone }: Habits): string {
  const semver = library("semver");
  const bareName = name.replace(/^@.*\//, "");
  const named = [name, bareName].flatMap((start) =>
    ["", "@", "-", "_", "/"].flatMap((mark) => [`${start}${mark}`, `${start}${mark}v`]),
  );
  const isPlain = (prefix: string): boolean =>
    ["v", "", configured, ...named].includes(prefix) ||
    (!prefix.startsWith("@") && named.some((end) => prefix.endsWith(`/${end}`)));
  // `other@` is another package's, even in a repository of our own.
  const isOurs = (prefix: string): boolean => isPlain(prefix) || (isAlone && !prefix.endsWith("@"));
  const found = tags
    .map((tag) => TAG.exec(tag) ?? [])
    .flatMap(([, prefix = "", tagged = ""]) => (semver.valid(tagged) && isOurs(prefix) ? [{ prefix, tagged }] : []))
    .sort((one, other) => semver.rcompare(one.tagged, other.tagged));
  /** Of several tags of one version, the configured one wins, and then the one that has been used most. */
  const prefixAt = (wanted: string | undefined): string | undefined => {
    const weight = (prefix: string): number =>
      prefix === configured
        ? Infinity
        : found.filter((each) => each.prefix === prefix).length + Number(prefix === "v") / 2;
    const prefixes = found.filter(({ tagged }) => tagged === wanted).map(({ prefix }) => prefix);
    return prefixes.sort((one, other) => weight(other) - weight(one))[0];
  };
  const nearest = found.find(({ tagged }) => semver.valid(version) && semver.lt(tagged, version)) ?? found[0];
  return prefixAt(version) ?? configured ?? prefixAt(nearest?.tagged) ?? "v";
}

/** The Hoefile's `gitReleaseTagPrefix`, else the project's habit. `tags` defaults to the tags that are here. */
export async function tagPrefixOf(context: TaskContext, version: string, tags?: string[]): Promise<string> {
  const { spec } = context;
  const { value, source } = spec.explain("gitReleaseTagPrefix").gitReleaseTagPrefix ?? {};
  if (source !== "default") return String(value);
  const git = openRepository(context);
  const { config } = await loadRoute(spec, context.env, { isForInstall: true });
  return chooseTagPrefix({
    tags: tags ?? (await git?.list(["tag", "--list"])) ?? [],
    name: spec.name,
    version,
    configured: config.isSet("tag-version-prefix") ? String(config.get("tag-version-prefix")) : undefined,
    isAlone: git?.top === spec.root,
  });
}
