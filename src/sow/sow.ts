import fs from "node:fs";
import { builtinModules } from "node:module";
import path from "node:path";
import { type Forge, workflowsFor } from "../ci/workflows.js";
import { HoeError } from "../errors.js";
import { isFile } from "../host/files.js";
import { homeOf, type Host, ownPath, upwards } from "../host/host.js";
import { ownVersion } from "../host/own-package.js";
import { runProcess, type ShResult } from "../host/process.js";
import { today } from "../host/today.js";
import { readManifest } from "../manifest/read.js";
import { defaultRegistry } from "../npm/config.js";
import { npm } from "../npm/managers/npm.js";
import { normalizeNames } from "../spec/names.js";
import { writeTarball } from "../tarball/index.js";
import { render, type RenderedFile, type Variables } from "./render.js";
import { findTemplate } from "./styles.js";
import { refuseExisting, writeFolder } from "./write-folder.js";

export interface SowOptions {
  name: string;
  style: string;
  /** The folder to make the project in. */
  parent: string;
  /** `trunk` or `dev`, for a project that lives one level down. */
  subfolder?: string;
  description?: string;
  hoeFrom?: string;
  ci: Forge;
  git: boolean;
  dryRun: boolean;
}

export interface NewProject {
  folder: string;
  files: RenderedFile[];
}

function checkName(given: string, project: string): void {
  const isReserved =
    builtinModules.includes(project) ||
    /^(?:node-modules|favicon\.ico|hoe-ts|con|prn|aux|nul|(?:com|lpt)\d)$/.test(project);
  if (/^(?:@[a-z\d][a-z\d._-]*\/)?[a-z\d][a-z\d._-]*$/.test(project) && project.length <= 214 && !isReserved) return;
  const rule = isReserved
    ? "that name is reserved"
    : "use letters, digits and dashes, as in fresh-sprout or @scope/fresh-sprout";
  throw new HoeError(`"${given}" cannot be a package's name: ${rule}.`, { usage: true });
}

/** A version or a tag would make npm fetch the name from a registry, where it is not ours. */
function rangeOf(hoeFrom: string, cwd: string): string {
  if (/^(?:git(?:\+\w+)?:|https?:|git@|(?:github|gitlab|bitbucket):)/.test(hoeFrom)) return hoeFrom;
  const file = path.resolve(cwd, hoeFrom.replace(/^file:(?:\/\/)?/, ""));
  if (fs.existsSync(file)) return `file:${file.replaceAll(path.sep, "/")}`;
  throw new HoeError(`--hoe-from takes a tarball or a git URL, and ${file} does not exist.`, { usage: true });
}

/** A plugin is compiled and tested against hoe-ts, which is on no registry. So it gets a tarball of the running copy. */
async function vendorSelf(file: string): Promise<void> {
  const files = [...new Set([...readManifest(ownPath()).files, "package.json"])].filter((each) =>
    isFile(ownPath(each)),
  );
  fs.mkdirSync(path.dirname(file), { recursive: true });
  await writeTarball(
    file,
    files.map((each) => ({ path: each, source: ownPath(each) })),
  );
}

export async function sow(options: SowOptions, host: Host, notify: (text: string) => void): Promise<NewProject> {
  const git = (cwd: string, ...args: string[]): Promise<ShResult | undefined> =>
    runProcess("git", args, { cwd, env: host.env, signal: host.signal }).catch(() => {
      host.signal.throwIfAborted();
      return undefined;
    });
  const names = normalizeNames(options.name);
  checkName(options.name, names.project);
  const top = path.join(options.parent, names.fileName);
  refuseExisting(top);
  const template = findTemplate(options.style, homeOf(host.env), notify);

  const near = upwards(options.parent).find((folder) => fs.existsSync(folder)) ?? host.cwd;
  const [author, email] = await Promise.all(
    ["user.name", "user.email"].map(async (key) => (await git(near, "config", key))?.stdout.trim()),
  );
  const vendored = options.style === "plugin" && !options.hoeFrom ? `vendor/hoe-ts-${ownVersion()}.tgz` : undefined;
  const pluginName = names.fileName.replace(/^hoe-/, "");
  if (options.style === "plugin" && !/^hoe-[a-z]/.test(names.fileName)) {
    throw new HoeError(`hoe finds a plugin by its package's name. Call it hoe-${pluginName.replace(/^[^a-z]+/, "")}.`, {
      usage: true,
    });
  }
  const branch = (await git(near, "config", "init.defaultBranch"))?.stdout.trim() || "main";
  const hoeFrom = vendored ? `file:${vendored}` : options.hoeFrom ? rangeOf(options.hoeFrom, host.cwd) : "";
  const workflows = workflowsFor(options.ci, {
    manager: npm,
    hasLock: false,
    isWorkspace: false,
    hasChangeFiles: false,
    branch,
    hoeFrom,
    registryHost: options.ci === "gitlab" ? new URL(defaultRegistry()).hostname : "",
  });
  const variables: Variables = {
    ...names,
    description: options.description?.trim() || "FIX (describe your package)",
    author: author || "FIX (your name)",
    email: email || "",
    year: new Date().getFullYear(),
    date: today(),
    style: options.style,
    pluginName,
    pluginId: pluginName.replace(/\W/g, "_"),
    pluginCamel: pluginName.replace(/\W+(.?)/g, (_, letter: string) => letter.toUpperCase()),
    hoeFrom,
    ci: options.ci,
    workflow: (file) => workflows[file] ?? "",
    json: (value) => JSON.stringify(value),
  };
  const files = render(template, variables);
  const inner = options.subfolder ?? "";
  const project = { folder: path.join(top, inner), files };
  if (options.dryRun) return project;

  await writeFolder(
    top,
    files.map((file) => ({ ...file, path: path.join(inner, file.path) })),
    async (draft) => {
      if (vendored) await vendorSelf(path.join(draft, inner, vendored));
    },
  );
  if (!options.git) return project;
  if ((await git(project.folder, "rev-parse", "--git-dir"))?.status === 0) {
    notify("The project is inside a git repository already, so it gets none of its own.");
    return project;
  }
  for (const args of [
    ["init", `--initial-branch=${branch}`],
    ["add", "."],
    ["commit", "-m", `Start ${names.project}`],
  ]) {
    const result = await git(project.folder, ...args);
    if (result?.status === 0) continue;
    notify(
      `git ${args[0]} did not work, and is left to you: ${result?.stderr.trim().split("\n")[0] ?? "git is not installed."}`,
    );
    break;
  }
  return project;
}
