// The commits that the first job made come as git bundles. They are never checked out before they are pushed.
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { type PackageJson, readManifest, type Repository, type Spec } from "hoe-ts";
import { contains, isLockFile, parseJsonObject } from "#internal";
import { type Checkout, fromTop } from "../checkout.js";
import { fileIn, type HandedRelease, Untrusted } from "./format.js";

/** Files that decide what a later job runs, or where it sends its credentials. */
const STEERING = /(?:^|\/)(?:\.git(?:hub|lab|ea)\/|\.husky\/|\.gitlab-ci\.ya?ml$|\.(?:npm|yarn|hoe)rc|\.gitmodules$)/i;
const RANGE_FIELDS = ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"] as const;

/** Takes a bundle's objects in, and makes sure that `commit` follows `head`. */
export async function takeBundle(
  git: Repository,
  folder: string,
  name: string,
  head: string,
  commit: string,
): Promise<void> {
  const { status } = await git.attempt(["bundle", "unbundle", fileIn(folder, `${name}.bundle`)]);
  if (status !== 0 || (await git.commitOf(commit)) !== commit || !(await contains(git, commit, head)))
    throw new Untrusted(
      `${name}.bundle does not hold ${commit.slice(0, 12)}, as a commit on top of ${head.slice(0, 12)}.`,
    );
}

/** Each file that differs, and whether it is a plain file or gone. */
async function changedFiles(git: Repository, from: string, to: string): Promise<Map<string, boolean>> {
  const parts = await git.list(["diff-tree", "-r", "-z", "--no-renames", from, to]);
  return new Map(parts.flatMap((part, at) => (at % 2 ? [[part, /^:\d+ (?:100|000)/.test(parts[at - 1] ?? "")]] : [])));
}

/** A package.json less what a bump changes. A range has to stay one, and not become an address. */
function withoutBump(text: string, members: string[]): PackageJson {
  const pkg = parseJsonObject(text || "{}", "package.json") as PackageJson;
  delete pkg.version;
  for (const field of RANGE_FIELDS)
    for (const [key, range] of Object.entries(pkg[field] ?? {})) {
      const isMoved = members.some((name) => name === key || range.includes(`:${name}@`));
      if (isMoved) Object.assign(pkg[field] ?? {}, { [key]: range.replace(/[\w\s.^~<>=|*+-]*$/, "") });
    }
  return pkg;
}

/** Throws unless the commit is one bump on top of `head`: it may change only what a bump or a build does. */
export async function requireOnlyBump(
  checkout: Checkout,
  specs: Spec[],
  head: string,
  release: HandedRelease,
): Promise<void> {
  const git = checkout.git as Repository;
  const { commit } = release;
  if ((await git.list(["rev-parse", `${commit}^@`])).join() !== head)
    throw new Untrusted(`The release's commit is not the one commit that follows ${head.slice(0, 12)}.`);
  const bumps = [...release.packages, ...release.privateBumps];
  const shipped = specs
    .filter(({ name }) => release.packages.some((each) => each.name === name))
    .flatMap(({ root }) =>
      readManifest(root).files.map((file) => ({ file: fromTop(checkout, root, file), isDeep: file.includes("/") })),
    );
  const isShipped = (file: string): boolean =>
    shipped.some(
      (each) => each.file === file || (each.isDeep && path.posix.dirname(each.file) === path.posix.dirname(file)),
    );
  const isBump = async (file: string): Promise<boolean> => {
    const name = path.posix.basename(file);
    const isNotes =
      /\.(?:md|markdown|rdoc|rst|txt|adoc)$|^(?:history|change(?:log|s)|news)$/i.test(name) &&
      !/^manifest\.txt$/i.test(name);
    if (
      name !== "package.json" &&
      (isNotes || isLockFile(name) || isShipped(file) || file.endsWith(".changeset/pre.json"))
    )
      return true;
    const [before = "", after = ""] = await Promise.all(
      [head, commit].map(async (at) => (await git.attempt(["cat-file", "blob", `${at}:${file}`])).stdout),
    );
    const members = bumps.map((each) => each.name);
    if (name === "package.json") return isDeepStrictEqual(withoutBump(before, members), withoutBump(after, members));
    const masked = (text: string): string =>
      bumps.reduce((rest, { from, version }) => rest.replaceAll(version, "\0").replaceAll(from ?? version, "\0"), text);
    return before !== "" && masked(before) === masked(after);
  };
  for (const [file, isPlain] of await changedFiles(git, head, commit))
    if (!isPlain || STEERING.test(file) || !(await isBump(file)))
      throw new Untrusted(
        `The release's commit changes ${JSON.stringify(file)} in a way that no bump does. If a script of yours is meant to, use --pr, where that is reviewed.`,
      );
}

/** People review a pull request before it is merged, but a push alone may start the jobs that it describes. */
export async function requireSafeProposal(
  git: Repository,
  head: string,
  commit: string,
  replaces: string,
): Promise<void> {
  const steering = [...(await changedFiles(git, head, commit)).keys()].filter((file) => STEERING.test(file));
  const isKnown = replaces !== "" && (await git.commitOf(replaces)) !== undefined;
  const news = isKnown ? await changedFiles(git, replaces, commit) : undefined;
  const added = steering.find((file) => news?.has(file) ?? true);
  if (added) throw new Untrusted(`The pull request changes ${JSON.stringify(added)}, which no bump does.`);
}
