import { HoeError } from "../errors.js";
import type { TaskContext } from "../tasks/context-types.js";
import { isRecord } from "../host/json.js";
import { jsonIn } from "./result.js";

/** The files that `npm pack` would ship from a folder as it is now. It is asked to run no script. */
export async function listNpmPack(context: Pick<TaskContext, "sh">, folder: string): Promise<string[]> {
  const args = ["pack", "--dry-run", "--json", "--ignore-scripts", "--loglevel=error"];
  const answer = jsonIn((await context.sh("npm", args, { cwd: folder, capture: true })).stdout);
  // A list up to npm 11, an object keyed by name from npm 12.
  const [packed] = Object.values(answer ?? {}) as unknown[];
  if (!isRecord(packed) || !Array.isArray(packed.files)) {
    throw new HoeError(`npm pack --dry-run --json gave no list of files in ${folder}. Run it there to see why.`);
  }
  return (packed.files as { path: string }[]).map((file) => file.path);
}
