import fs from "node:fs";
import path from "node:path";
import { formatTable, HoeError, type TaskContext, writeAtomic } from "hoe-ts";
import { runTests } from "./run.js";

/** The folder with that version's `node`. It is installed once, from the npm package `node`, under `~/.hoe/node`. */
async function obtain({ spec, sh }: TaskContext, version: string): Promise<string> {
  const folder = path.join(spec.home, ".hoe", "node", version);
  const bin = path.join(folder, "node_modules", "node", "bin");
  const done = path.join(folder, "installed");
  if (fs.existsSync(done)) return bin;
  // That package fetches its binary in an install script, which npm 12 runs only when told to.
  writeAtomic(
    path.join(folder, "package.json"),
    JSON.stringify({ private: true, dependencies: { node: version }, allowScripts: { node: true } }),
  );
  await sh("npm", ["install", "--ignore-scripts=false", "--no-audit", "--no-fund", "--loglevel=error"], {
    cwd: folder,
    capture: true,
  });
  if (!["node", "node.exe"].some((name) => fs.existsSync(path.join(bin, name))))
    throw new HoeError(`node@${version} brought no binary for this platform.`);
  writeAtomic(done, "");
  return bin;
}

async function testOn(context: TaskContext, version: string): Promise<[actual: string, outcome: string]> {
  const bin = await obtain(context, version);
  const actual = (await context.sh(path.join(bin, "node"), ["--version"], { capture: true })).stdout.trim();
  const key = Object.keys(context.env).find((name) => name.toUpperCase() === "PATH") ?? "PATH";
  const result = await runTests(context, {
    env: { [key]: bin + path.delimiter + context.env[key] },
    capture: true,
    allowFailure: true,
  });
  if (!result) throw new HoeError("there are no tests.");
  if (result.status !== 0) context.warn(`The tests failed on Node ${actual}:\n${result.stdout}${result.stderr}`);
  return [actual, result.status === 0 ? "passed" : "failed"];
}

export async function multi(context: TaskContext): Promise<void> {
  const { nodeVersions, multiSkip } = context.spec;
  const versions = nodeVersions.map(String);
  const odd = versions.find((version) => !/^\d+(?:\.\d+){0,2}$/.test(version));
  if (versions.length === 0 || odd !== undefined) {
    throw new HoeError(
      `${odd ? `"${odd}" is not a version.` : "No versions are named."} Write in the Hoefile: s.nodeVersions = ["20", "22", "24"];`,
    );
  }
  const rows: string[][] = [];
  for (const version of versions) {
    const isSkipped = multiSkip.some((skip) => `${version}.`.startsWith(`${skip}.`));
    const outcome = isSkipped
      ? ["-", "skipped"]
      : await context
          .step(`Node ${version}`, (step) => testOn(step, version))
          .catch((error: Error) => {
            context.signal.throwIfAborted();
            context.warn(`Node ${version}: ${error.message}`);
            return ["-", "could not run"];
          });
    rows.push([version, ...outcome]);
  }
  context.print(formatTable([["node", "version", "tests"], ...rows]));
  const failed = rows.filter(([, , outcome]) => outcome !== "passed" && outcome !== "skipped");
  if (failed.length > 0)
    throw new HoeError(`The tests did not pass on Node ${failed.map(([version]) => version).join(", ")}.`);
}
