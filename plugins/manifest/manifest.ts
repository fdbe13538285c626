import path from "node:path";
import { findUnlisted, HoeError, openRepository, readManifest, readText, type TaskContext, writeText } from "hoe-ts";

const diffOf = (removed: string[], added: string[]): string[] => [
  ...removed.map((file) => `- ${file}`),
  ...added.map((file) => `+ ${file}`),
];

export async function checkManifest(context: TaskContext): Promise<void> {
  const manifest = readManifest(context.spec.root);
  if (!manifest.file) {
    throw new HoeError("There is no Manifest.txt. Run hoe init to list what npm ships today, or hoe manifest.");
  }
  const unlisted = await findUnlisted(context, manifest);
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

/** A name that starts like a comment needs a `./` to be read as a path. */
const lineFor = (file: string): string => (/^[#\s]/.test(file) ? `./${file}` : file);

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
    for (; next < added.length && (added[next] ?? "") < line; next++) merged.push(lineFor(added[next] ?? ""));
    merged.push(...comments, line);
    comments = [];
  }
  return [...merged, ...comments, ...added.slice(next).map(lineFor)];
}

export async function updateManifest(context: TaskContext, onlyTracked: boolean): Promise<void> {
  const { root, workingPackageJson } = context.spec;
  const manifest = readManifest(root);
  const repository = openRepository(context);
  if (onlyTracked && !repository) throw new HoeError("This is not a git repository. Run hoe manifest instead.");
  const tracked = onlyTracked ? new Set(await repository?.list(["ls-files", "-z"])) : undefined;
  const wrongCase = manifest.problems.map((problem) => problem.path.toLowerCase());
  const found = (await findUnlisted(context, manifest)).filter((file) => tracked?.has(file) ?? true);
  const added = manifest.file
    ? found
    : [...found, "Manifest.txt", ...(workingPackageJson.name ? ["package.json"] : [])].sort();

  // A whole folder that is absent is more likely unbuilt than gone.
  const present = new Set([...manifest.files, ...found].map((file) => file.split("/")[0]));
  const missing = manifest.problems.filter((problem) => problem.missing);
  const absent = missing.filter((problem) => problem.path.includes("/") && !present.has(problem.path.split("/")[0]));
  const input = absent.map((problem) => `${problem.path}\0`).join("");
  const ignored = absent.length > 0 && (await repository?.attempt(["check-ignore", "-z", "--stdin"], { input }));
  const unbuilt = new Set(ignored ? ignored.stdout.split("\0").filter(Boolean) : []);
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
  else
    context.print(
      diffOf(
        stale.map((problem) => problem.path),
        added,
      ).join("\n"),
    );
  if (stale.length + added.length > 0 && !context.dryRun) writeText(file, `${merge(lines, added).join("\n")}\n`);
  const others = manifest.problems.filter((problem) => !problem.missing && !staleLines.has(problem.line));
  if (others.length > 0) throw new HoeError(others.map((problem) => problem.message).join("\n"));
}
