// Where a dependent's source is, and how to get a copy of it.
import fs from "node:fs";
import path from "node:path";
import { HoeError, openRegistry, type PackageJson, readText, type TaskContext } from "hoe-ts";

interface GitSource {
  url: string;
  ref: string | undefined;
  directory: string;
}

export type Source = { folder: string } | GitSource;

const SHORTHANDS: Record<string, string> = { github: "github.com", gitlab: "gitlab.com", bitbucket: "bitbucket.org" };

export const isFolder = (dependent: string): boolean => /^(?:\.{1,2}(?:[\\/]|$)|[~\\/]|[A-Za-z]:[\\/])/.test(dependent);

/** A git address as package.json may write it, with perhaps a `#branch`. */
export function gitSource(written: string, directory = ""): GitSource | undefined {
  const [address = "", ref] = written.split("#");
  const [, host = "github", slug] = /^(?:(github|gitlab|bitbucket):)?([\w-][\w.-]*\/[\w.-]+)$/.exec(address) ?? [];
  const url = slug ? `https://${SHORTHANDS[host]}/${slug}` : address.replace(/^git\+/, "");
  return /^(?:(?:https?|ssh|git|file):\/\/|[\w.-]+@[\w.-]+:)/.test(url) ? { url, ref, directory } : undefined;
}

/** The package.json of a dependent that is a folder. */
export function readDependent({ spec }: TaskContext, folder: string): PackageJson {
  const text = readText(path.join(spec.resolve(folder), "package.json"));
  if (text === undefined)
    throw new HoeError(`dependents names ${folder}, which has no package.json. Correct the Hoefile.`);
  return JSON.parse(text) as PackageJson;
}

export async function sourceOf(context: TaskContext, dependent: string): Promise<Source> {
  if (isFolder(dependent)) return { folder: context.spec.resolve(dependent) };
  const stated = gitSource(dependent);
  if (stated) return stated;
  const pkg = await openRegistry(context).view(dependent);
  if (!pkg) throw new HoeError("it is not on the registry");
  const { url, directory } = (
    typeof pkg.repository === "string" ? { url: pkg.repository } : (pkg.repository ?? {})
  ) as Record<string, unknown>;
  const source = gitSource(String(url), typeof directory === "string" ? directory : "");
  // These are a stranger's words, and must not lead to a folder of this machine.
  if (!source || source.url.startsWith("file:") || source.directory.split(/[\\/]/).includes(".."))
    throw new HoeError("it names no repository");
  return source;
}

/** Makes a copy at `into`, and gives the dependent's folder in it. */
export async function copySource({ sh }: TaskContext, source: Source, into: string): Promise<string> {
  if ("folder" in source) {
    if (!fs.existsSync(path.join(source.folder, "package.json"))) throw new HoeError("it has no package.json");
    // A .env or an .npmrc may hold credentials.
    const isCopied = (file: string): boolean =>
      !/^(?:node_modules|\.git|\.npmrc|\.env(?:\.local)?)$/.test(path.basename(file));
    fs.cpSync(source.folder, into, { recursive: true, verbatimSymlinks: true, filter: isCopied });
    return into;
  }
  const branch = source.ref ? [`--branch=${source.ref}`] : [];
  const options = { capture: true, allowFailure: true, env: { GIT_TERMINAL_PROMPT: "0" } };
  const { status, stderr } = await sh(
    "git",
    ["clone", "--quiet", "--depth=1", ...branch, "--", source.url, into],
    options,
  );
  if (status !== 0) throw new HoeError(`it could not be cloned: ${stderr.trim().split("\n").at(-1)}`);
  // The address may have a password in it.
  await sh("git", ["remote", "remove", "origin"], { ...options, cwd: into });
  return path.join(into, source.directory);
}
