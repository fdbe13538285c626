// Loads modules in a child process, from a project in which a package is installed.
import fs from "node:fs";
import path from "node:path";
import { readText, type TaskContext } from "hoe-ts";
import { bareEnv, nodePath, onceInCommand, ownPath, runUnheard, stampOf } from "#internal";
import type { Installation } from "./installation.js";

export interface Job {
  specifier: string;
  by: "import" | "require";
}

/** What became of loading one module. */
export interface Outcome {
  /** Set when all went well. */
  shape?: { type: string; names: string[]; functions: string[]; getters: string[] };
  failure?: { name?: string; code?: string; message: string };
  isLate?: boolean;
  /** The status with which it ended the process. */
  exited?: number;
}

/** These make Node load as it did before 20.19 and 22.12: no `require` of an ES module, and no guess at a file's format. */
export const OLD_LOADER = ["--no-experimental-require-module", "--no-experimental-detect-module"];

/** Loads all in one child, and starts another after any that ends it. `flags` are Node's. */
export async function load(context: TaskContext, folder: string, all: Job[], flags: string[] = []): Promise<Outcome[]> {
  const limit = context.spec.smokeTimeout * 1000;
  const outcomes: Outcome[] = [];
  fs.copyFileSync(ownPath("dist/plugins/package/check/loader.js"), path.join(folder, "loader.mjs"));
  while (outcomes.length < all.length) {
    fs.writeFileSync(path.join(folder, "jobs"), JSON.stringify(all.slice(outcomes.length)));
    fs.writeFileSync(path.join(folder, "outcomes"), "");
    const args = [...flags, "loader.mjs", path.join(folder, "jobs"), path.join(folder, "outcomes"), String(limit)];
    // The `node` on the PATH may be a version manager's script, which needs the real home.
    const status = await runUnheard(context, nodePath, args, {
      cwd: folder,
      env: bareEnv(context, path.join(folder, "home")),
      timeout: limit + 1000,
    });
    const written = (readText(path.join(folder, "outcomes")) ?? "")
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line) as Outcome);
    outcomes.push(...written);
    // The limit is each module's own, and an error thrown later is not the next one's fault: it gets a new child.
    if (written.length === 0) outcomes.push(status === 124 ? { isLate: true } : { exited: status });
  }
  return outcomes;
}

/** The same, but what has loaded well from this tarball in this command is not loaded again. */
export async function loadOnce(
  context: TaskContext,
  tarball: string,
  { folder, isWhole }: Installation,
  all: Job[],
  flags: string[],
): Promise<Outcome[]> {
  const memoKey = `loaded from ${tarball} ${stampOf(tarball)} ${isWhole} ${flags.join()}`;
  const known = onceInCommand(context, memoKey, () => new Map<string, Promise<Outcome | undefined>>());
  const keyOf = ({ by, specifier }: Job): string => `${by} ${specifier}`;
  const earlier = all.map((job) => known.get(keyOf(job)));
  const loadRest = async (): Promise<Outcome[]> => {
    const had = await Promise.all(earlier);
    const rest = await load(
      context,
      folder,
      all.filter((_, at) => !had[at]?.shape),
      flags,
    );
    return had.map((outcome) => (outcome?.shape ? outcome : (rest.shift() ?? {})));
  };
  const loading = loadRest();
  const outcomes = loading.catch(() => []);
  for (const [at, job] of all.entries())
    known.set(
      keyOf(job),
      outcomes.then((each) => each[at]),
    );
  return loading;
}

/** A failure's first line, without the temporary folder's path. */
export function reasonOf({ message }: NonNullable<Outcome["failure"]>): string {
  const [firstLine = ""] = message.split("\n");
  return firstLine.replace(/(?:file:\/\/)?[^\s'"]*[\\/]smoke[\\/](?:node_modules[\\/])?/g, "").slice(0, 300);
}
