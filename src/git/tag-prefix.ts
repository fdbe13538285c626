// What stands before the version in a project's tags. Its own tags are the best witness.
import { relativePath } from "../host/files.js";
import { library } from "../library.js";
import { loadRoute } from "../npm/route.js";
import { readPackageJson } from "../spec/package-json.js";
import type { Spec } from "../spec/types.js";
import type { TaskContext } from "../tasks/context-types.js";
import type { Workspace } from "../workspace/types.js";
import { openRepository } from "./repository.js";
import type { Repository } from "./types.js";

export interface TagFacts {
  /** The names of all tags. */
  tags: string[];
  name: string;
  version: string;
  /** npm's `tag-version-prefix`, if anything sets it. */
  configured: string | undefined;
  /** The project has the repository to itself, so that any tag is its own. */
  isAlone: boolean;
  /** For a member of a workspace: its folder, and whether a tag such as `v1.2.3`, which names nobody, can be its own. */
  member?: { folder: string; ownsPlain: boolean } | undefined;
}

const TAG = /^(.*?)(?<![\d.])(\d+\.\d+\.\d+(?:-[\w.-]+)?)$/;

/** The prefix of the present version's tag; else npm's setting; else that of the nearest version's tag; else the usual. */
export function chooseTagPrefix({ tags, name, version, configured, isAlone, member }: TagFacts): string {
  const semver = library("semver");
  const usual = member ? `${name}@` : "v";
  const bareName = name.replace(/^@.*\//, "");
  const named = [name, bareName, ...(member ? [member.folder] : [])].flatMap((start) =>
    ["", "@", "-", "_", "/"].flatMap((mark) => [`${start}${mark}`, `${start}${mark}v`]),
  );
  const isPlain = (prefix: string): boolean =>
    named.includes(prefix) ||
    (member?.ownsPlain !== false && ["v", "", configured].includes(prefix)) ||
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
        : found.filter((each) => each.prefix === prefix).length + Number(prefix === usual) / 2;
    const prefixes = found.filter(({ tagged }) => tagged === wanted).map(({ prefix }) => prefix);
    return prefixes.sort((one, other) => weight(other) - weight(one))[0];
  };
  const nearest = found.find(({ tagged }) => semver.valid(version) && semver.lt(tagged, version)) ?? found[0];
  return prefixAt(version) ?? configured ?? prefixAt(nearest?.tagged) ?? usual;
}

/** Plain tags are a member's if it is the only public one, or if the highest of them has its version and no other shares that. */
async function ownsPlainTags(
  spec: Spec,
  workspace: Workspace,
  git: Repository | undefined,
  tags: string[],
): Promise<boolean> {
  const others = workspace.members.filter(({ root }) => root !== spec.root).map(({ packageJson }) => packageJson);
  const rivals = [readPackageJson(workspace.root) ?? {}, ...others].filter((pkg) => !pkg.private && pkg.version);
  if (rivals.length === 0) return true;
  const semver = library("semver");
  const [highest] = semver.rsort(tags.filter((tag) => semver.valid(tag)));
  if (!git || !highest || rivals.some(({ version }) => version === spec.version)) return false;
  const { stdout } = await git.attempt(["cat-file", "blob", `refs/tags/${highest}:./package.json`]);
  return /"version"\s*:\s*"([^"]*)"/.exec(stdout)?.[1] === semver.valid(highest);
}

/** The Hoefile's `gitReleaseTagPrefix`, else the project's habit. `tags` defaults to the tags that are here. */
export async function tagPrefixOf(context: TaskContext, version: string, tags?: string[]): Promise<string> {
  const { spec } = context;
  const { value, source } = spec.explain("gitReleaseTagPrefix").gitReleaseTagPrefix ?? {};
  // The git plugin gives a member its usual prefix.
  if (source !== "default" && source !== "the git plugin") return String(value);
  const git = openRepository(context);
  const { root, workspace } = spec;
  const names = tags ?? (await git?.list(["tag", "--list"])) ?? [];
  const member =
    workspace && workspace.root !== root
      ? {
          folder: relativePath(workspace.root, root),
          ownsPlain: await ownsPlainTags(spec, workspace, git, names),
        }
      : undefined;
  const config = member ? undefined : (await loadRoute(spec, context.env, { isForInstall: true })).config;
  return chooseTagPrefix({
    tags: names,
    name: spec.name,
    version,
    configured: config?.isSet("tag-version-prefix") ? String(config.get("tag-version-prefix")) : undefined,
    isAlone: git?.top === root,
    member,
  });
}
