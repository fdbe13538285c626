import fs from "node:fs";
import path from "node:path";
import {
  editJson,
  HoeError,
  openRegistry,
  openRepository,
  readText,
  type Repository,
  type TaskContext,
  withTemporaryFolder,
  writeText,
} from "hoe-ts";
import { isLockFile, managerOf, ownPath, tagPrefixOf } from "#internal";
import { packageJsonIn } from "../linking.js";
import { contentsOf, unpack } from "../unpacked.js";
import { counted } from "../wording.js";
import { compareFiles, listChanges } from "./changes.js";

export interface VerifyOptions {
  registry: string | undefined;
  signature: string | undefined;
  cert: string | undefined;
}

/** Installs exactly what the tag's lock file says, where there is one. */
async function installAt({ sh }: TaskContext, root: string, top: string): Promise<void> {
  const locked = [root, top].find((folder) => fs.readdirSync(folder).some(isLockFile));
  const { name, frozenInstall } = managerOf(root);
  await sh(name, locked ? frozenInstall : ["install"], { cwd: locked ?? root, capture: true });
}

/** Packs the project as it was at a commit, in a clone of its own, and gives the tarball's path. */
async function rebuild(
  context: TaskContext,
  git: Repository,
  { commit, version }: { commit: string; version: string },
  clone: string,
): Promise<string> {
  await git.run(["clone", "--quiet", "--no-checkout", git.top, clone]);
  await git.run(["checkout", "--quiet", "--detach", commit], { cwd: clone });
  if (fs.existsSync(path.join(clone, ".gitmodules")))
    await git.run(["submodule", "update", "--init", "--recursive"], { cwd: clone });
  const root = path.join(clone, path.relative(git.top, context.spec.root));
  const { scripts, dependencies, devDependencies } = packageJsonIn(root);
  if (Object.keys({ ...scripts, ...dependencies, ...devDependencies }).length > 0)
    await installAt(context, root, clone);
  // Where package.json keeps a placeholder, the tag alone has the version.
  const packageJson = readText(path.join(root, "package.json"));
  if (
    packageJson?.includes('"version"') &&
    !packageJson.includes(`"${version}"`) &&
    !version.startsWith(`${JSON.parse(packageJson).version}-`)
  )
    writeText(path.join(root, "package.json"), editJson(packageJson, ["version"], version));
  const { bin } = JSON.parse(fs.readFileSync(ownPath("package.json"), "utf8")) as { bin: { hoe: string } };
  // In a process of its own, where the old Hoefile's relative paths mean the clone.
  const { stdout } = await context.sh("node", [ownPath(bin.hoe), "package"], { cwd: root, capture: true });
  return path.join(root, stdout.split("\n").findLast((line) => line.endsWith(".tgz")) ?? "");
}

export async function verify(context: TaskContext, asked: string | undefined, options: VerifyOptions): Promise<void> {
  const { spec } = context;
  const git = openRepository(context);
  if (!git) throw new HoeError("verify rebuilds a version from its tag, and this is not a git repository.");
  const registry = openRegistry(context, options.registry);
  const published = await registry.view(spec.name, asked ?? spec.version);
  if (!published)
    throw new HoeError(`${spec.name}@${asked ?? spec.version} is not on the registry. Name a version that is.`);
  const id = `${spec.name}@${published.version}`;
  const tag = (await tagPrefixOf(context, published.version)) + published.version;
  const commit = await git.commitOf(`refs/tags/${tag}`);
  if (!commit) throw new HoeError(`There is no tag ${tag} to rebuild ${id} from. Try git fetch --tags.`);
  if (published.gitHead && published.gitHead !== commit)
    context.warn(`${id} says that it was built from ${published.gitHead}, but ${tag} is ${commit}.`);

  await withTemporaryFolder(async (scratch) => {
    const served = await unpack(
      context,
      await registry.download(spec.name, published.version, path.join(scratch, "download")),
      path.join(scratch, "served"),
    );
    if (options.signature !== undefined) {
      const cert = options.cert === undefined ? [] : [`--cert=${options.cert}`];
      await context.run("check_signature", [served.tarball, `--signature=${options.signature}`, ...cert]);
    }
    const tarball = await context.step(`rebuild ${tag}`, (step) =>
      rebuild(step, git, { commit, version: published.version }, path.join(scratch, "clone")),
    );
    // By the files inside: gzip's bytes differ from one build of zlib to the next.
    const differences = listChanges(compareFiles(await contentsOf(context, tarball), served, ["gitHead"]));
    if (differences.length === 0)
      return context.print(`${id} is what ${tag} builds: ${counted(served.files.size, "file")}, all the same.`);
    throw new HoeError(
      `${id} is not what ${tag} builds. + is only on the registry, - only in the rebuild, ~ differs:\n${differences.join("\n")}`,
    );
  });
}
