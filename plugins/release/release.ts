import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { HoeError, openRepository, type TaskContext } from "hoe-ts";
import { metadataFaults, versionFaults } from "./fitness.js";

async function publish({ sh }: TaskContext, file: string): Promise<void> {
  // npm sends the tarball's absolute path to the registry, so it goes from a neutral folder.
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "hoe-"));
  try {
    fs.copyFileSync(file, path.join(folder, "package.tgz"));
    await sh("npm", ["publish", path.join(folder, "package.tgz")], { capture: true });
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

export async function release(context: TaskContext): Promise<void> {
  const { spec, run, info } = context;
  const version = context.env.VERSION;
  if (!version)
    throw new HoeError(`Say what to release: hoe release VERSION=${spec.version ?? "1.0.0"}`, { usage: true });
  const git = spec.hasPlugin("git") ? openRepository(context) : undefined;
  const changed = (await git?.list(["status", "--porcelain"]))?.filter((line) => line !== "?? package-lock.json") ?? [];
  const faults = [...versionFaults(spec, version), ...metadataFaults(spec)];
  if (changed.length > 0) faults.push(`The working tree is not clean. Commit or stash:\n${changed.join("\n")}`);
  if (faults.length > 0) throw new HoeError(faults.join("\n"));

  for (const task of ["prerelease", "release_sanity", "build", "check_manifest", "test"]) await run(task);
  const { file } = await run("package");
  await run("check_package", [file]);
  await run("diff", ["--short", `--tarball=${file}`]);
  if (context.dryRun) return info(`Dry run: would tag, publish and push ${spec.name}@${version}.`);

  const tag = spec.gitReleaseTagPrefix + version;
  await git?.run(["tag", "-m", version, tag]);
  await publish(context, file).catch(async (error: unknown) => {
    await git?.run(["tag", "-d", tag]);
    throw error;
  });
  const remotes = spec.gitRemotes ?? (await git?.list(["remote"]))?.filter((name) => name === "origin") ?? [];
  if (!git) info("This is not a git repository: nothing is tagged or pushed.");
  else if (remotes.length === 0) info("The repository has no remote: nothing is pushed.");
  for (const remote of remotes) await git?.run(["push", "--atomic", remote, "HEAD", `refs/tags/${tag}`]);
  for (const task of ["release_to", "postrelease"]) await run(task);
  context.print(`Released ${spec.name}@${version}`);
}
