import fs from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import { HoeError, openRepository, type TaskContext } from "hoe-ts";

/** Removes these paths and what is under them, except what git tracks or another repository holds. A link is removed, never followed. */
async function remove(context: TaskContext, paths: string[]): Promise<void> {
  if (paths.length === 0) return;
  const { root } = context.spec;
  const tracked = new Set(await openRepository(context)?.list(["ls-files", "-z"]));
  const removeOne = (file: string): boolean => {
    const where = path.join(root, file);
    const stats = fs.lstatSync(where, { throwIfNoEntry: false });
    if (!stats || tracked.has(file) || (stats.isDirectory() && fs.existsSync(path.join(where, ".git")))) return false;
    if (stats.isDirectory()) {
      const removed = fs.readdirSync(where).map((name) => removeOne(`${file}/${name}`));
      if (removed.includes(false)) return false;
    }
    if (!context.dryRun) (stats.isDirectory() ? fs.rmdirSync : fs.unlinkSync)(where);
    return true;
  };
  const isInOtherRepository = (file: string): boolean =>
    [...file.matchAll(/\//g)].some(({ index }) => fs.existsSync(path.join(root, file.slice(0, index), ".git")));
  for (const file of paths.filter((each) => !isInOtherRepository(each))) {
    if (removeOne(file)) context.info(`${context.dryRun ? "Would remove" : "Removed"} ${file}`);
  }
}

export async function clobberPackage(context: TaskContext): Promise<void> {
  const made = context.spec.output.made();
  await remove(context, made);
  const folder = path.join(context.spec.root, "pkg");
  if (made.length > 0 && !context.dryRun && fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
}

export function clobberDocs(context: TaskContext): Promise<void> {
  return remove(
    context,
    context.spec.output.made().filter((file) => file === "pkg/doc"),
  );
}

export async function clean(context: TaskContext): Promise<void> {
  const { root, cleanGlobs } = context.spec;
  const outside = cleanGlobs.find(
    (pattern) => path.isAbsolute(pattern) || /^\.?\/?$|(?:^|[/{,])\.\.(?:[/},]|$)/.test(pattern),
  );
  if (outside !== undefined) throw new HoeError(`cleanGlobs: "${outside}" is not inside the project. Remove it.`);
  const ignore = [
    "**/.git",
    "**/.git/**",
    "pkg",
    "pkg/**",
    ...(cleanGlobs.some((each) => each.includes("node_modules")) ? [] : ["**/node_modules", "**/node_modules/**"]),
  ];
  const patterns = cleanGlobs.map((pattern) => pattern.replace(/\/$/, ""));
  const found = await glob(patterns, { cwd: root, dot: true, onlyFiles: false, followSymbolicLinks: false, ignore });
  // A pattern's fixed start, as in linked/*, is opened even if it is a link.
  const isDirect = (file: string): boolean => {
    const folder = path.dirname(path.join(root, file));
    return fs.realpathSync(folder) === folder;
  };
  await remove(
    context,
    found
      .map((file) => path.posix.normalize(file))
      .filter(isDirect)
      .sort(),
  );
}
