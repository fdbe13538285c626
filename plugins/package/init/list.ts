// Finds the files that a project ships today.
import fs from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import { HoeError, listNpmPack, type PackageJson, readText, type TaskContext } from "hoe-ts";
import { buildAtRoot, leadsToReleaseAction, listPacked, messageOf, shippedPath } from "#internal";
import { isEssential, type Target, targetsOf } from "../targets.js";

/** How the project is built and published. */
export interface PublishSetup {
  folder: string | undefined;
  buildScripts: string[];
  /** A folder that the project seems to be published from, and that init was not told of. */
  likelyFolder: string | undefined;
}

/** What every package manager packs, whatever else it leaves out. */
const ALWAYS = /^(?:readme|licen[cs]e|copying)(?:\..*)?$/i;

/** The package.json that would ship: the build's own, if it has put one in the folder. */
function packageJsonOf({ spec }: TaskContext, folder: string | undefined): PackageJson {
  const built = folder && (JSON.parse(readText(path.join(spec.root, folder, "package.json")) ?? "{}") as PackageJson);
  return built && built.name ? built : spec.packageJson();
}

export function unshippedTargets(context: TaskContext, files: string[], folder: string | undefined): Target[] {
  const shipped = new Set(files.map((file) => shippedPath(folder, file)));
  return targetsOf(packageJsonOf(context, folder), shipped).filter(
    (target) => target.files.length === 0 && isEssential(target),
  );
}

/** What package.json names and is not on disk: entry points, and then entries of `files`. */
function findAbsent(context: TaskContext, folder: string | undefined): { targets: Target[]; entries: string[] } {
  const base = path.join(context.spec.root, folder ?? "");
  const pkg = packageJsonOf(context, folder);
  const isAbsent = (file: string): boolean =>
    !fs.existsSync(
      path.join(base, file.split(/[*{?[]/)[0]?.replace(/[^/]*$/, (last) => (file.includes("*") ? "" : last)) ?? ""),
    );
  const onDisk = new Set(
    glob.sync("**", { cwd: base, ignore: ["**/node_modules"], followSymbolicLinks: false, suppressErrors: true }),
  );
  return {
    targets: targetsOf(pkg, onDisk).filter(
      (target) => target.files.length === 0 && isEssential(target) && isAbsent(target.target),
    ),
    entries: [pkg.files ?? (folder ? "." : [])]
      .flat()
      .map(String)
      .filter((entry) => !entry.startsWith("!") && isAbsent(entry)),
  };
}

/** A list that is taken before the build would lack the build's output, so what is missing is built first. */
async function buildIfNeeded(
  context: TaskContext,
  { folder, buildScripts, likelyFolder }: PublishSetup,
): Promise<void> {
  const { spec, warn } = context;
  const { scripts = {} } = spec.workingPackageJson;
  const usual = ["build", "prepack", "prepare", "prepublishOnly", "prepublish"].filter(
    (name) => scripts[name] && !leadsToReleaseAction(scripts, name),
  );
  const builders = buildScripts.length > 0 ? buildScripts : usual;
  // The root's build may add files that nothing names, such as declarations beside the source.
  await buildAtRoot(context);
  const before = findAbsent(context, folder);
  if (builders.length === 0 || (before.targets.length + before.entries.length === 0 && buildScripts.length === 0))
    return;
  let failure = "";
  try {
    for (const name of likelyFolder && before.targets[0] ? [] : builders) {
      await context.step(name, (step) =>
        step.script(name, { lifecycle: !name.includes("build") && buildScripts.length === 0, capture: true }),
      );
      // The folder that is published may be put together only by a later script.
      if (buildScripts.length === 0 && (!folder || findAbsent(context, folder).targets.length === 0)) break;
    }
  } catch (error) {
    context.signal.throwIfAborted();
    failure = `\n${messageOf(error)}`;
  }
  spec.refresh();
  const { targets, entries } = findAbsent(context, folder);
  const unbuilt = targets.find(({ isOverruled }) => failure !== "" || !isOverruled);
  const advice = likelyFolder
    ? `A workflow publishes the folder ${likelyFolder}. To do the same, run hoe init ./${likelyFolder}`
    : `The project has to be built first: run ${builders
        .slice(0, buildScripts.length || 1)
        .map((name) => `${spec.packageManager} run ${name}`)
        .join(", ")}, then hoe init again. If it is published from a build folder, name that: hoe init ./FOLDER`;
  if (unbuilt)
    throw new HoeError(`${unbuilt.field} points at ${unbuilt.target}, which does not exist yet. ${advice}${failure}`);
  if (entries.length > 0)
    warn(
      `files names ${entries.join(", ")}, not there now. If a build makes that, build and run hoe manifest.${failure}`,
    );
}

/** A folder ships as npm would pack it. The project's README and licence go along, unless it has its own. */
async function listFolder(context: TaskContext, folder: string): Promise<string[]> {
  const { root } = context.spec;
  const base = path.join(root, folder);
  if (!fs.existsSync(base))
    throw new HoeError(`There is no folder ${folder} to publish from. Build it, then run hoe init again.`);
  const hasPackageJson =
    packageJsonOf(context, folder).name !== undefined && readText(path.join(base, "package.json"))?.includes('"name"');
  if (hasPackageJson) {
    const isPackedByPnpm =
      context.spec.packageManager === "pnpm" && context.spec.workingPackageJson.publishConfig?.directory;
    const packed = await (isPackedByPnpm ? listPacked(context, root) : listNpmPack(context, base));
    return packed.map((file) => (fs.existsSync(path.join(base, file)) ? `${folder}/${file}` : file));
  }
  const built = glob.sync("**", { cwd: base, ignore: ["**/node_modules", "**/*.tsbuildinfo"] });
  const own = fs.readdirSync(root).filter((name) => ALWAYS.test(name) && !built.includes(name));
  return [...built.map((file) => `${folder}/${file}`), ...own, "package.json"];
}

/** pnpm gives a member with no licence of its own the one at the workspace's root. */
function sourceOf({ spec: { root, workspace } }: TaskContext, file: string): string {
  if (!workspace || !ALWAYS.test(file) || fs.existsSync(path.join(root, file))) return file;
  const above = path.join(workspace.root, file);
  return fs.existsSync(above) ? path.relative(root, above).replaceAll(path.sep, "/") : file;
}

/** The files that the project's own package manager would pack, as paths from the root. */
export async function listShipped(context: TaskContext, setup: PublishSetup): Promise<string[]> {
  const { folder } = setup;
  await buildIfNeeded(context, setup);
  // These may make files that ship.
  for (const event of ["prepack", "prepare"])
    await context.script(event, { lifecycle: true, capture: true, allowFailure: true });
  try {
    const packed = await (folder ? listFolder(context, folder) : listPacked(context, context.spec.root));
    const files = packed
      .filter((file) => !shippedPath(folder, file).startsWith("node_modules/"))
      .map((file) => sourceOf(context, file))
      .sort();
    for (const { field, target } of unshippedTargets(context, files, folder))
      context.warn(
        `${field} points at ${target}, which ${context.spec.packageManager} does not ship. Correct that if it is a mistake.`,
      );
    return files;
  } finally {
    await context.script("postpack", { lifecycle: true, capture: true, allowFailure: true });
  }
}
