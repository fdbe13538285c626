import fs from "node:fs";
import path from "node:path";
import { HoeError, messageOf } from "../errors.js";
import { withTemporaryFolder } from "../host/files.js";
import { unpackTarball } from "../tarball/index.js";
import type { TaskContext } from "../tasks/context-types.js";
import { isRecord } from "../host/json.js";
import { managerOf } from "./package-manager.js";
import { jsonIn } from "./result.js";

/** The files that `npm pack` would ship from a folder as it is now. It is asked to run no script. */
export async function listNpmPack(context: Pick<TaskContext, "sh">, folder: string): Promise<string[]> {
  // Without --force, npm refuses every command where devEngines names another package manager.
  const args = ["pack", "--dry-run", "--json", "--ignore-scripts", "--force", "--loglevel=error"];
  const answer = jsonIn((await context.sh("npm", args, { cwd: folder, capture: true })).stdout);
  // A list up to npm 11, an object keyed by name from npm 12.
  const [packed] = Object.values(answer ?? {}) as unknown[];
  if (!isRecord(packed) || !Array.isArray(packed.files)) {
    throw new HoeError(`npm pack --dry-run --json gave no list of files in ${folder}. Run it there to see why.`);
  }
  return (packed.files as { path: string }[]).map((file) => file.path);
}

/**
 * The files that the project's own package manager would ship from a folder. Where that cannot be run, it says so and
 * gives npm's list.
 */
export async function listPacked(
  context: Pick<TaskContext, "sh" | "warn" | "signal">,
  folder: string,
): Promise<string[]> {
  const { name, packInto } = managerOf(folder);
  if (!packInto) return listNpmPack(context, folder);
  try {
    return await withTemporaryFolder(async (scratch) => {
      await context.sh(name, packInto(scratch), { cwd: folder, capture: true });
      const tarball = path.join(scratch, fs.readdirSync(scratch).find((file) => file.endsWith(".tgz")) ?? "");
      return (await unpackTarball(tarball, path.join(scratch, "files"), context.signal)).map((entry) => entry.path);
    });
  } catch (error) {
    context.signal.throwIfAborted();
    context.warn(
      `This is npm's list of files, which may differ from ${name}'s: ${messageOf(error).split("\n").slice(0, 3).join(" ")}`,
    );
    return listNpmPack(context, folder);
  }
}
