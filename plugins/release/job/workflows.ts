// `hoe init --ci`.
import fs from "node:fs";
import path from "node:path";
import { HoeError, openRepository, type Spec, type TaskContext, writeText } from "hoe-ts";
import { connectRegistry, isLockFile, managerOf, workflowsFor } from "#internal";
import { hasChangeFolder } from "../change-files/folder.js";

/** The package to install for the manager's command, at the version that the project states. */
function managerPackageOf({ root, workingPackageJson: { packageManager } }: Spec): string {
  const { name, frozenInstall } = managerOf(root);
  const version = new RegExp(`^${name}@(\\d[\\w.-]*)`).exec(String(packageManager))?.[1];
  if (name === "yarn")
    return frozenInstall.includes("--immutable") ? `@yarnpkg/cli-dist@${version ?? 4}` : `yarn@${version ?? 1}`;
  return version ? `${name}@${version}` : name;
}

/** `context` is that of the project, or of the workspace's root. */
export async function writeWorkflows(context: TaskContext, forge: "github" | "gitlab"): Promise<void> {
  const { spec, members, dryRun, print } = context;
  const git = openRepository(context);
  if ((git?.top ?? spec.root) !== spec.root)
    throw new HoeError(
      "--ci writes workflows for a project at the top of its repository. In a workspace, run hoe -r init --ci there.",
      { usage: true },
    );
  const usual = await git?.attempt(["symbolic-ref", "--short", `refs/remotes/${await git.defaultRemote()}/HEAD`]);
  const tracked = git ? await git.list(["ls-files", "--", ":(glob)*"]) : fs.readdirSync(spec.root);
  const published = members?.all.find(({ workingPackageJson }) => !workingPackageJson.private) ?? spec;
  const range = spec.workingPackageJson.devDependencies?.["hoe-ts"] ?? "";
  const files = workflowsFor(forge, {
    manager: managerOf(spec.root),
    managerPackage: managerPackageOf(spec),
    hasLock: tracked.some(isLockFile),
    isWorkspace: members !== undefined,
    hasChangeFiles: hasChangeFolder(spec),
    branch: usual?.stdout.trim().replace(/^[^/]*\//, "") || (await git?.branch()) || "main",
    hoeFrom: /^(?:file:|git|https?:)/.test(range) ? range : "",
    registryHost: new URL(await connectRegistry(context.on(published)).url()).hostname,
  });
  for (const [file, text] of Object.entries(files)) {
    const isThere = fs.existsSync(path.join(spec.root, file));
    const name = isThere ? `${file}.new` : file;
    if (isThere && fs.readFileSync(path.join(spec.root, file), "utf8") === text) print(`Kept ${file}`);
    else {
      if (!dryRun) writeText(path.join(spec.root, name), text);
      print(`${dryRun ? "Would write" : "Wrote"} ${name}${isThere ? `, since ${file} exists. Merge the two.` : ""}`);
    }
  }
}
