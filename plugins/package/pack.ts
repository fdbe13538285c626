import path from "node:path";
import { HoeError, type PackageJson, type TarballInput, type TaskContext, writeTarball } from "hoe-ts";
import { readShipped } from "#internal";
import { isAllowed } from "./allowed.js";
import { bundledInputs } from "./bundle.js";
import type { Packed } from "./index.js";
import { binsOf, inPackage, isEssential, targetsOf } from "./targets.js";
import { counted, sizeOf, stemOf } from "./wording.js";

const VERSION = /^(?:0|[1-9]\d*)\.(?:0|[1-9]\d*)\.(?:0|[1-9]\d*)(?:-[\dA-Za-z.-]+)?(?:\+[\dA-Za-z.-]+)?$/;
const NAME = /^(?:@[\w~-][\w.~-]*\/[\w.~-]+|[A-Za-z\d~-][\w.~-]*)$/;

function identify(pkg: PackageJson): Packed["packageJson"] {
  const { name = "", version } = pkg;
  if (!NAME.test(name) || name.length > 214)
    throw new HoeError(`"${name}" is not a valid package name. Set name in package.json.`);
  if (version === undefined) throw new HoeError('The package has no version. Add "version": "1.0.0" to package.json.');
  if (!VERSION.test(version))
    throw new HoeError(`The version "${version}" should look like 1.2.3. Correct it in package.json.`);
  return { ...pkg, name, version };
}

/** The manifest's files, if all is well with them: each one's path from the root, by its path in the package. */
function filesToShip({ spec, neededBy }: TaskContext, pkg: PackageJson): Map<string, string> {
  const manifest = readShipped(spec, spec.generatedFiles);
  if (!manifest.file) throw new HoeError("There is no Manifest.txt to say what ships. Run hoe init to write one.");
  const files = new Set([...manifest.sources.keys(), "package.json"]);
  const problems = manifest.problems.filter((problem) => problem.path !== "package.json");
  const named = new Set(problems.map((problem) => problem.path));
  // check_package reports these itself, along with all else that it finds.
  const unshipped = (neededBy === "check_package" ? [] : targetsOf(pkg, files))
    .filter((target) => target.files.length === 0 && isEssential(target))
    .filter(({ target }) => !named.has(inPackage(target)) && !isAllowed(spec, "target-missing", inPackage(target)))
    .map(
      ({ field, target }) =>
        `package.json: ${field} points at ${target}, which would not ship. List it in Manifest.txt, or correct ${field}.`,
    );
  const faults = [...problems.map((problem) => problem.message), ...unshipped];
  if (faults.length > 0) throw new HoeError(faults.join("\n"));
  return manifest.sources;
}

export async function pack(context: TaskContext, gitHead: string | undefined): Promise<Packed> {
  const { spec, signal } = context;
  for (const event of ["prepack", "prepare"]) await context.script(event, { lifecycle: true });
  // A script may have changed package.json, and npm would pack it as it is now.
  spec.refresh();
  const packageJson = identify({ ...spec.packageJson(), ...(gitHead && { gitHead }) });
  const sources = filesToShip(context, packageJson);
  const files = new Set([...sources.keys(), "package.json"]);
  if (!packageJson.license && !packageJson.licenses && !packageJson.private) {
    context.warn('The package names no licence. Add s.license("MIT"), or whichever applies.');
  }

  const executable = [
    ...binsOf(packageJson, files).map(([, file]) => file),
    packageJson.publishConfig?.executableFiles ?? [],
  ];
  const bins = new Set(executable.flat().map((file) => inPackage(String(file))));
  const emitted = Buffer.from(`${JSON.stringify(packageJson, null, 2)}\n`);
  const inputs: TarballInput[] = [
    ...[...files].map((file) => ({
      path: file,
      source: file === "package.json" ? emitted : spec.root + path.sep + sources.get(file),
      executable: bins.has(file),
    })),
    ...(await bundledInputs(context, packageJson)).filter((input) => !files.has(input.path)),
  ];

  const stem = stemOf(packageJson.name, packageJson.version);
  const summary = await spec.output.write(`${stem}.tgz`, (draft) => writeTarball(draft, inputs, { signal }));
  if (spec.needTar)
    await spec.output.write(`${stem}.tar.gz`, (draft) => writeTarball(draft, inputs, { folder: stem, signal }));
  if (spec.needZip) {
    const { writeZip } = await import("./zip.js");
    await spec.output.write(`${stem}.zip`, (draft) => writeZip(draft, inputs, stem, signal));
  }
  if (await context.script("postpack", { lifecycle: true })) spec.refresh();

  const made = [`${stem}.tgz`, ...(spec.needTar ? [`${stem}.tar.gz`] : []), ...(spec.needZip ? [`${stem}.zip`] : [])];
  if (context.neededBy === undefined) context.print(made.map((name) => `pkg/${name}`).join("\n"));
  context.info(
    `${packageJson.name}@${packageJson.version}: ${counted(inputs.length, "file")}, ${sizeOf(summary.size)} packed`,
  );
  const file = path.join(spec.root, "pkg", `${stem}.tgz`);
  return { ...summary, file, packageJson, files: inputs.map((input) => input.path) };
}
