import fs from "node:fs";
import path from "node:path";
import { readText, type ShOptions, type TaskContext } from "hoe-ts";
import { connectRegistry, nodePath, nodeVersion } from "#internal";
import { ownFile } from "../own-file.js";
import type { Unpacked } from "../unpacked.js";
import { type EntryPoint, entryPoints } from "./entry-points.js";
import { type Finding, finding } from "./findings.js";
import { type Outcome, verdictOn } from "./smoke-verdict.js";

export interface SmokeOptions {
  /** An empty folder. */
  folder: string;
  /** Tarballs to install in place of the registry's packages. */
  siblings: string[];
  registry: string | undefined;
}

const INSTALL_LIMIT_MS = 600_000;
/** The smoke test runs dependencies that no lock file pins, so it gets no variable that could hold a credential. */
const HARMLESS =
  /^(?:PATH|PATHEXT|LANG|LANGUAGE|LC_\w+|TZ|TERM|CI|NO_COLOR|SystemRoot|SystemDrive|windir|ComSpec|OS|LD_LIBRARY_PATH)$/i;

/** The variables to set and to remove, for a child whose home is an empty folder of its own. */
function bareEnv({ env }: TaskContext, home: string): ShOptions["env"] {
  fs.mkdirSync(home, { recursive: true });
  const removed = [...Object.keys(env).filter((name) => !HARMLESS.test(name)), "NODE_PATH"];
  const homes = ["HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "TMPDIR", "TEMP", "TMP"];
  return Object.fromEntries([...removed.map((name) => [name, undefined]), ...homes.map((name) => [name, home])]);
}

/** Installs the tarball, and gives npm's complaint if that fails. */
async function install(
  context: TaskContext,
  { pkg, folder: unpacked, tarball }: Unpacked,
  options: SmokeOptions,
): Promise<string | undefined> {
  const { folder, siblings } = options;
  fs.mkdirSync(folder);
  fs.writeFileSync(path.join(folder, "package.json"), "{}");
  const optionalPeers = (pkg.peerDependenciesMeta ?? {}) as Record<string, { optional?: boolean }>;
  const peers = Object.keys(pkg.peerDependencies ?? {}).filter((name) => !optionalPeers[name]?.optional);
  if (Object.keys({ ...pkg.dependencies, ...pkg.optionalDependencies }).length + peers.length === 0) {
    // With nothing to fetch, installing is unpacking, which is done already.
    const target = path.join(folder, "node_modules", pkg.name);
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.renameSync(unpacked, target);
    return undefined;
  }

  const flags = [
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
    "--no-package-lock",
    "--global=false",
    "--dry-run=false",
    "--fetch-retries=1",
    "--fetch-retry-mintimeout=500",
    "--loglevel=error",
  ];
  const args = ["install", tarball, ...siblings, ...flags, ...(pkg.os || pkg.cpu || pkg.libc ? ["--force"] : [])];
  const how = { timeout: INSTALL_LIMIT_MS };
  // Dependencies come from the usual registry, or else from the one that this package is going to.
  if ((await connectRegistry(context, { isForInstall: true }).npmIn(folder, args, how)).status === 0) return undefined;
  const { status, reason } = await connectRegistry(context, { registry: options.registry }).npmIn(folder, args, how);
  return status === 0 ? undefined : reason;
}

/** Loads entry points in one child, and starts another after any that ends it. */
async function load(context: TaskContext, folder: string, entries: EntryPoint[]): Promise<Outcome[]> {
  const limit = context.spec.smokeTimeout * 1000;
  const outcomes: Outcome[] = [];
  while (outcomes.length < entries.length) {
    const jobs = entries.slice(outcomes.length);
    fs.writeFileSync(path.join(folder, "jobs"), JSON.stringify(jobs));
    fs.writeFileSync(path.join(folder, "outcomes"), "");
    const args = ["loader.mjs", path.join(folder, "jobs"), path.join(folder, "outcomes"), String(limit)];
    // The `node` on the PATH may be a version manager's script, which needs the real home.
    const { status } = await context.sh(nodePath, args, {
      cwd: folder,
      env: bareEnv(context, path.join(folder, "home")),
      capture: true,
      allowFailure: true,
      timeout: limit + 1000,
    });
    const written = (readText(path.join(folder, "outcomes")) ?? "")
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line) as Outcome);
    outcomes.push(...written);
    // The limit is each entry point's own, and an error thrown later is not the next one's fault: it gets a new child.
    if (written.length === 0) outcomes.push(status === 124 ? { isLate: true } : { exited: status });
  }
  return outcomes;
}

/** Installs the tarball in an empty project and loads each entry point. It may move the unpacked folder. */
export async function smokeTest(context: TaskContext, unpacked: Unpacked, options: SmokeOptions): Promise<Finding[]> {
  const { folder } = options;
  const complaint = await install(context, unpacked, options);
  if (complaint !== undefined)
    return [finding("smoke-install", "package.json", `The tarball does not install: ${complaint}`)];
  fs.copyFileSync(ownFile("dist/plugins/package/check/loader.js"), path.join(folder, "loader.mjs"));

  const entries = entryPoints(unpacked);
  const outcomes = await load(context, folder, entries);
  const failed = [...entries.entries()].filter(([at]) => Object.keys(outcomes[at] ?? {}).length > 0);
  if (failed.length === 0) return [];
  const range = unpacked.pkg.engines?.node;
  const suitsNode = !range || (await import("semver")).satisfies(nodeVersion, range);
  const findings: Finding[] = [];
  for (const [at, entry] of failed) {
    if (findings.some(({ file }) => file === entry.file)) continue;
    const verdict = verdictOn(entry, outcomes[at] ?? {}, unpacked, suitsNode);
    // Entry points can trip over one another in one process, so an error has to show by itself too. A few suffice.
    const needsProof = verdict[0]?.level === "error" && at > 0 && !outcomes[at]?.isLate && findings.length < 10;
    findings.push(
      ...(needsProof
        ? verdictOn(entry, (await load(context, folder, [entry]))[0] ?? {}, unpacked, suitsNode)
        : verdict),
    );
  }
  return findings;
}
