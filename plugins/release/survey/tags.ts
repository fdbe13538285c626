import type { Repository } from "hoe-ts";
import { noteCommit } from "#internal";
import semver from "semver";
import type { Checkout } from "../checkout.js";
import { fetchObjects, type RemoteRefs } from "../remote.js";
import type { Identity, TagFacts } from "./facts.js";

type Tags = Record<string, TagFacts>;

/** The tags that are here or on these remotes, or those that start with `prefix`. Where they disagree, a remote is right. */
export async function readTags(git: Repository, remotes: RemoteRefs[], prefix = ""): Promise<Tags> {
  const tags = Object.create(null) as Tags;
  const fields = [
    "refname:strip=2",
    "objectname",
    "*objectname",
    "objecttype",
    "*objecttype",
    "creatordate:unix",
    "contents",
  ];
  const format = `--format=${fields.map((field) => `%(${field})%00`).join("")}`;
  for (const record of (await git.run(["for-each-ref", format, prefix ? `refs/tags/${prefix}*` : "refs/tags"])).split(
    /\0(?:\n(?=[^\0\n]+\0[\da-f]{40})|$)/,
  )) {
    const [name = "", id = "", peeled, type, peeledType, seconds, message] = record.split("\0");
    if (!name) continue;
    tags[name] = { id, commit: peeled || id, remotes: [], time: Number(seconds) * 1000, message: peeled && message };
    if ((peeledType || type) === "commit") noteCommit(git, id, peeled || id);
  }
  for (const remote of remotes) {
    for (const [name, { id, commit }] of remote.tags) {
      if (!name.startsWith(prefix)) continue;
      const known = tags[name];
      const isSplit = known !== undefined && (known.isSplit || known.commit !== commit);
      tags[name] = {
        ...(known?.id === id && known),
        id,
        commit,
        isSplit,
        remotes: [...(known?.remotes ?? []), remote.name],
      };
    }
  }
  return tags;
}

/** How many of the tags above a package's version are looked at. */
const MAX_HIGHER = 20;

/** For each package: the tag of its present version, and the highest stable ones above that. */
function tagsThatMatter(
  packages: Pick<Identity, "version" | "tagPrefix">[],
  tags: Tags,
): { present: string[]; higher: string[][] } {
  const names = Object.keys(tags);
  const higher = packages.map(({ version = "", tagPrefix }) => {
    const versions = names.filter((name) => name.startsWith(tagPrefix)).map((name) => name.slice(tagPrefix.length));
    const above = versions.filter(
      (each) => semver.valid(each) === each && !semver.prerelease(each) && semver.satisfies(each, `>${version}`),
    );
    return semver
      .rsort(above)
      .slice(0, MAX_HIGHER)
      .map((each) => tagPrefix + each);
  });
  return { present: packages.map(({ version, tagPrefix }) => tagPrefix + version), higher };
}

/** Reads a tag that is not here under its name. */
async function describe(git: Repository, tag: TagFacts): Promise<TagFacts> {
  const text = await git.run(["cat-file", "-p", tag.id]);
  const seconds = /^(?:tagger|committer) .* (\d+) [+-]\d+$/m.exec(text)?.[1];
  const message = tag.id === tag.commit ? "" : text.slice(text.indexOf("\n\n") + 2);
  return { ...tag, message, time: seconds === undefined ? undefined : Number(seconds) * 1000 };
}

/** Adds to `tags` all that can be known of those that the releases of some packages turn on. */
export async function completeTags(
  checkout: Checkout,
  remotes: RemoteRefs[],
  tags: Tags,
  packages: Pick<Identity, "version" | "tagPrefix">[],
): Promise<void> {
  const git = checkout.git as Repository;
  const { present, higher } = tagsThatMatter(packages, tags);
  for (const remote of remotes) {
    const absent = [...new Set([...present, ...higher.flat()])].filter(
      (name) => remote.tags.has(name) && tags[name]?.time === undefined,
    );
    if (absent.length === 0) continue;
    const refs = absent.map((name) => `refs/tags/${name}`);
    await fetchObjects(checkout, git, remote.name, refs);
    for (const name of absent) tags[name] = await describe(git, tags[name] as TagFacts);
  }
  const tips = ["HEAD", ...remotes.flatMap(({ branches }) => [...branches.values()])];
  const input = tips.map((tip) => `^${tip}\n`).join("");
  for (const tag of higher.flatMap(([highest = ""]) => tags[highest] ?? [])) {
    const { stdout } = await git.attempt(["rev-list", "-1", "--ignore-missing", tag.commit, "--stdin"], { input });
    tag.isStranded = stdout.trim() !== "";
  }
}
