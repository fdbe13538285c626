import fs from "node:fs";
import path from "node:path";
import { findPackage, HoeError, type PackageJson, readText, type Spec, type TaskContext } from "hoe-ts";
import semver from "semver";

function isInstalled(root: string, name: string, range: string): boolean {
  const folder = findPackage(root, name);
  const { version = "" } = folder
    ? (JSON.parse(readText(path.join(folder, "package.json")) ?? "{}") as PackageJson)
    : {};
  // A URL, a path or an alias has no range to hold the version against.
  return (
    folder !== undefined && (!semver.validRange(range) || semver.satisfies(version, range, { includePrerelease: true }))
  );
}

/** Whether all that package.json's range allows is in the Hoefile's. */
function covers(wanted: string, stated: string | undefined): boolean {
  return (
    stated === wanted ||
    (stated !== undefined &&
      [stated, wanted].every((range) => semver.validRange(range)) &&
      semver.subset(stated, wanted))
  );
}

async function run(context: TaskContext, [command = "", ...args]: string[]): Promise<void> {
  context.info(`${context.dryRun ? "Dry run: would run " : ""}${[command, ...args].join(" ")}`);
  if (!context.dryRun) await context.sh(command, args);
}

export async function installMissing(context: TaskContext): Promise<void> {
  const { spec } = context;
  const { packageManager, workingPackageJson: working } = spec;
  const emitted = spec.packageJson({ fillGaps: false });
  const missingIn = (field: "dependencies" | "devDependencies"): [string, string][] =>
    Object.entries(emitted[field] ?? {}).filter(
      ([name, range]) => name !== "//" && !isInstalled(spec.root, name, range),
    );
  const fields = (["dependencies", "devDependencies"] as const).map((field) => ({ field, missing: missingIn(field) }));
  if (fields.every(({ missing }) => missing.length === 0)) return context.info("Every dependency is installed.");

  // What only the Hoefile names is unknown to the package manager, and has to be added.
  const added = fields.map(({ field, missing }) => ({
    field,
    ids: missing.filter(([name, range]) => !covers(range, working[field]?.[name])).map((pair) => pair.join("@")),
  }));
  if (added.every(({ ids }) => ids.length === 0)) return run(context, [packageManager, "install"]);
  for (const { field, ids } of added.filter((each) => each.ids.length > 0)) {
    await run(context, spec.installCommand(ids, field === "devDependencies" ? "dev" : "runtime"));
  }
}

/** The packages of the plugins that are absent, and not merely broken. */
function missingPlugins(spec: Spec): string[] {
  const isLocal = (name: string): boolean =>
    ["ts", "js", "mjs"].some((ending) => fs.existsSync(path.join(spec.root, "hoe", `${name}.${ending}`)));
  return spec.badPlugins
    .filter((name) => /^(?:@[\w.-]+\/)?\w[\w.-]*$/.test(name) && !isLocal(name))
    .map((name) => (/^@|^hoe-/.test(name) ? name : `hoe-${name}`))
    .filter((name) => name !== "hoe-ts" && !spec.havePackage(name));
}

export async function installPlugins(context: TaskContext, yes: boolean): Promise<void> {
  const names = missingPlugins(context.spec);
  if (names.length === 0) return context.info("No plugin is missing.");
  const command = context.spec.installCommand(names, "dev");
  context.print(
    `These packages would be installed, and their code run:\n${names.map((name) => `  ${name}`).join("\n")}`,
  );
  if (!yes && !context.dryRun) {
    // Anyone may publish a package named hoe-something.
    if (!context.interactive)
      throw new HoeError(
        `Check that they are the ones you mean. Then run hoe install_plugins --yes, or ${command.join(" ")}`,
      );
    if (!(await context.confirm("Install them?"))) throw new HoeError("Nothing was installed.");
  }
  await run(context, command);
}
