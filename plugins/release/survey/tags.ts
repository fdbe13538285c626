import type { Repository } from "hoe-ts";
import semver from "semver";
import type { Checkout } from "../checkout.js";
import { fetchObjects, type RemoteRefs } from "../remote.js";
import type { TagFacts } from "./facts.js";
import { specsOf } from "./project.js";

type Tags = Record<string, TagFacts>;

/** The tags that are here or on these remotes. Where they disagree, a remote is right. */
export async function readTags(git: Repository, remotes: RemoteRefs[]): Promise<Tags> {
  const tags = Object.create(null) as Tags;
  const fields = ["refname:strip=2", "objectname", "*objectname", "creatordate:unix", "contents"];
  const format = `--format=${fields.map((field) => `%(${field})%00`).join("")}`;
  for (const record of (await git.run(["for-each-ref", format, "refs/tags"])).split(
    /\0(?:\n(?=[^\0\n]+\0[\da-f]{40})|$)/,
  )) {
    const [name = "", id = "", peeled, seconds, message] = record.split("\0");
    if (name)
      tags[name] = { id, commit: peeled || id, remotes: [], time: Number(seconds) * 1000, message: peeled && message };
  }
  for (const remote of remotes) {
    for (const [name, { id, commit }] of remote.tags) {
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

/** For each package: the tag of its present version, and the highest stable one above that. */
function tagsThatMatter(checkout: Checkout, tags: Tags): { present: string[]; higher: string[] } {
  const names = Object.keys(tags);
  const [present, higher] = [new Set<string>(), new Set<string>()];
  for (const { version = "", gitReleaseTagPrefix: prefix } of specsOf(checkout)) {
    if (!semver.valid(version)) continue;
    if (tags[prefix + version]) present.add(prefix + version);
    const versions = names.filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
    const highest = semver.maxSatisfying(versions, `>${version}`);
    if (highest) higher.add(prefix + highest);
  }
  return { present: [...present], higher: [...higher] };
}

/** Reads a tag that is not here under its name. */
async function describe(git: Repository, tag: TagFacts): Promise<TagFacts> {
  const text = await git.run(["cat-file", "-p", tag.id]);
  const seconds = /^(?:tagger|committer) .* (\d+) [+-]\d+$/m.exec(text)?.[1];
  const message = tag.id === tag.commit ? "" : text.slice(text.indexOf("\n\n") + 2);
  return { ...tag, message, time: seconds === undefined ? undefined : Number(seconds) * 1000 };
}

/** `readTags`, with all that can be known of the tags that a release turns on. */
export async function surveyTags(checkout: Checkout, git: Repository, remotes: RemoteRefs[]): Promise<Tags> {
  const tags = await readTags(git, remotes);
  const { present, higher } = tagsThatMatter(checkout, tags);
  for (const remote of remotes) {
    const absent = [...present, ...higher].filter((name) => remote.tags.has(name) && tags[name]?.time === undefined);
    if (absent.length === 0) continue;
    const refs = absent.map((name) => `refs/tags/${name}`);
    await fetchObjects(checkout, git, remote.name, refs);
    for (const name of absent) tags[name] = await describe(git, tags[name] as TagFacts);
  }
  const tips = ["HEAD", ...remotes.flatMap(({ branches }) => [...branches.values()])];
  const input = tips.map((tip) => `^${tip}\n`).join("");
  for (const tag of higher.map((name) => tags[name] as TagFacts)) {
    const { stdout } = await git.attempt(["rev-list", "-1", "--ignore-missing", tag.commit, "--stdin"], { input });
    tag.isStranded = stdout.trim() !== "";
  }
  return tags;
}
