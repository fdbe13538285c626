import fs from "node:fs";
import path from "node:path";
import {
  findUnlisted,
  HoeError,
  openRepository,
  readManifest,
  readText,
  type Repository,
  type TaskContext,
  writeText,
} from "hoe-ts";
import { globForHashed, linesFor } from "#internal";

const diffOf = (removed: string[], added: string[]): string[] => [
  ...removed.map((file) => `- ${file}`),
  ...added.map((file) => `+ ${file.replace(/^\.\//, "")}`),
];

export async function checkManifest(context: TaskContext): Promise<void> {
  const manifest = readManifest(context.spec.root);
  if (!manifest.file) {
    throw new HoeError("There is no Manifest.txt. Run hoe init to list what npm ships today, or hoe manifest.");
  }
  const { root, workspace } = context.spec;
  // A release from change files makes this file where there is none, and must not be stopped by it.
  const isMadeByRelease = (file: string): boolean =>
    file === "CHANGELOG.md" && fs.existsSync(path.join(workspace?.root ?? root, ".changeset"));
  const unlisted = (await findUnlisted(context, manifest)).filter((file) => !isMadeByRelease(file));
  const missing = manifest.problems.filter((problem) => problem.missing).map((problem) => problem.path);
  if (manifest.problems.length + unlisted.length === 0) return;
  const advice = "Files marked + are not listed. Run hoe manifest to ship them, or add them to exclude in .hoerc.";
  throw new HoeError(
    [
      `${path.basename(manifest.file)} does not match the project.`,
      ...diffOf(missing, unlisted),
      ...manifest.problems.map((problem) => problem.message),
      ...(unlisted.length > 0 ? [advice] : []),
    ].join("\n"),
  );
}

/** Merges sorted `added` into `lines`: each goes before the first path that sorts after it, and that path's comments. */
function merge(lines: string[], added: string[]): string[] {
  const merged: string[] = [];
  let next = 0;
  let comments: string[] = [];
  for (const line of lines) {
    if (line.trim() === "" || line.trimStart().startsWith("#")) {
      comments.push(line);
      continue;
    }
    // Comments above the first path head the file.
    if (merged.length === 0) merged.push(...comments.splice(0));
    for (; next < added.length && (added[next] ?? "") < line; next++) merged.push(added[next] ?? "");
    merged.push(...comments, line);
    comments = [];
  }
  return [...merged, ...comments, ...added.slice(next)];
}

/** Those of the missing lines that git ignores and that no build has had a go at: nothing built ships from beside them. */
async function findUnbuilt(git: Repository | undefined, missing: string[], present: string[]): Promise<Set<string>> {
  if (!git || missing.length === 0) return new Set();
  const foldersOf = (file: string): string[] => [...file.matchAll(/\//g)].map(({ index }) => file.slice(0, index + 1));
  const input = [...new Set([...missing, ...missing.flatMap(foldersOf), ...present])]
    .map((file) => `${file}\0`)
    .join("");
  const ignored = new Set((await git.attempt(["check-ignore", "-z", "--stdin"], { input })).stdout.split("\0"));
  const built = present.filter((file) => ignored.has(file));
  const hasBuiltNeighbour = (line: string): boolean => {
    const folder = foldersOf(line).find((each) => ignored.has(each));
    return built.some((file) =>
      folder ? file.startsWith(folder) : path.posix.dirname(file) === path.posix.dirname(line),
    );
  };
  return new Set(missing.filter((line) => ignored.has(line) && !hasBuiltNeighbour(line)));
}

export async function updateManifest(context: TaskContext, onlyTracked: boolean): Promise<void> {
  const { root, workingPackageJson } = context.spec;
  const manifest = readManifest(root);
  const repository = openRepository(context);
  if (onlyTracked && !repository) throw new HoeError("This is not a git repository. Run hoe manifest instead.");
  const tracked = onlyTracked ? new Set(await repository?.list(["ls-files", "-z"])) : undefined;
  const wrongCase = manifest.problems.map((problem) => problem.path.toLowerCase());
  const found = (await findUnlisted(context, manifest)).filter((file) => tracked?.has(file) ?? true);
  const own = manifest.file ? [] : ["Manifest.txt", ...(workingPackageJson.name ? ["package.json"] : [])];
  const added = linesFor(context.spec.root, [...found, ...own].sort(), manifest.files);

  const missing = manifest.problems.filter((problem) => problem.missing).map((problem) => problem.path);
  const unbuilt = await findUnbuilt(repository, missing, [...manifest.files, ...found]);
  for (const file of unbuilt) if (added.includes(globForHashed(file) ?? "")) unbuilt.delete(file);
  if (unbuilt.size > 0)
    context.warn(`Kept ${unbuilt.size} listed files that git ignores and that are not built. Run hoe build.`);

  const respelt = new Set(added.map((file) => file.toLowerCase()).filter((file) => wrongCase.includes(file)));
  const stale = manifest.problems.filter((problem) =>
    problem.missing ? !unbuilt.has(problem.path) : respelt.has(problem.path.toLowerCase()),
  );
  const staleLines = new Set(stale.map((problem) => problem.line));
  const file = manifest.file ?? path.join(root, "Manifest.txt");
  const lines = (readText(file) ?? "")
    .trimEnd()
    .split("\n")
    .filter((line, at) => !staleLines.has(at + 1) && (at > 0 || line !== ""));

  if (stale.length + added.length === 0) context.info(`${path.basename(file)} is up to date.`);
  else {
    const removed = stale.map((problem) => problem.path);
    context.print(diffOf(removed, added).join("\n"));
    if (!context.dryRun) writeText(file, `${merge(lines, added).join("\n")}\n`);
  }
  const others = manifest.problems.filter((problem) => !problem.missing && !staleLines.has(problem.line));
  if (others.length > 0) throw new HoeError(others.map((problem) => problem.message).join("\n"));
}
