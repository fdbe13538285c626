import fs from "node:fs";
import path from "node:path";
import {
  findPackage,
  HoeError,
  listNpmPack,
  type PackageJson,
  readManifest,
  readText,
  type TarballInput,
  type TaskContext,
} from "hoe-ts";
import { binsOf, inPackage } from "./targets.js";

export function bundledNames(pkg: PackageJson): string[] {
  const listed = pkg.bundleDependencies ?? pkg.bundledDependencies;
  if (listed === true) return Object.keys(pkg.dependencies ?? {});
  return Array.isArray(listed) ? listed.map(String) : Object.keys(listed ?? {});
}

function filesUnder(folder: string, prefix = ""): string[] {
  return fs.readdirSync(path.join(folder, prefix), { withFileTypes: true }).flatMap((entry) => {
    if (entry.isDirectory())
      return prefix === "" && entry.name === "node_modules" ? [] : filesUnder(folder, `${prefix}${entry.name}/`);
    return entry.isFile() ? [prefix + entry.name] : [];
  });
}

/** An installed package ships as it is. A linked one is a working tree, and ships what it would publish. */
async function filesOf(context: TaskContext, folder: string): Promise<string[]> {
  if (folder.split(path.sep).includes("node_modules")) return filesUnder(folder);
  const manifest = readManifest(folder);
  if (manifest.problems[0]) throw new HoeError(`In the bundled ${folder}: ${manifest.problems[0].message}`);
  const files = manifest.file ? [...manifest.files, "package.json"] : await listNpmPack(context, folder);
  return [...new Set(files)].filter((file) => !file.startsWith("node_modules/"));
}

/** The files of `bundleDependencies` and of their production dependencies, laid out so that Node finds each. */
export async function bundledInputs(context: TaskContext, pkg: PackageJson): Promise<TarballInput[]> {
  const { root } = context.spec;
  const realFolder = (from: string, name: string): string | undefined => {
    const found = findPackage(from, name);
    return found && fs.realpathSync(found);
  };
  const placed = new Map<string, string>();
  const inputs: TarballInput[][] = [];
  // `scopes` are the places in the tarball whose node_modules a package sees, innermost first.
  const wanted = bundledNames(pkg).map((name) => ({
    name,
    from: root,
    scopes: [""],
    isOptional: name in (pkg.optionalDependencies ?? {}),
  }));
  for (const { name, from, scopes, isOptional } of wanted) {
    const folder = realFolder(from, name);
    if (!folder && isOptional) continue;
    if (!folder) throw new HoeError(`${name} is to be bundled, but is not installed. Install the dependencies first.`);
    const seen = scopes.map((scope) => placed.get(`${scope}node_modules/${name}/`)).find(Boolean);
    if (seen === folder) continue;
    const isNested =
      seen !== undefined ||
      (from !== root && folder.startsWith(from + path.sep)) ||
      (realFolder(root, name) ?? folder) !== folder;
    const place = `${isNested ? scopes[0] : ""}node_modules/${name}/`;
    placed.set(place, folder);

    const inner = JSON.parse(readText(path.join(folder, "package.json")) ?? "{}") as PackageJson;
    const files = await filesOf(context, folder);
    const bins = new Set(binsOf(inner, files).map(([, file]) => inPackage(file)));
    inputs.push(
      files.map((file) => ({ path: place + file, source: path.join(folder, file), executable: bins.has(file) })),
    );
    for (const next of Object.keys({ ...inner.dependencies, ...inner.optionalDependencies })) {
      const optional = next in (inner.optionalDependencies ?? {});
      wanted.push({ name: next, from: folder, scopes: [place, ...(isNested ? scopes : [""])], isOptional: optional });
    }
  }
  return inputs.flat();
}
