// Many projects are built and published by a CI workflow, which then is the only place that says how.
import fs from "node:fs";
import path from "node:path";
import { openRepository, readText, type TaskContext } from "hoe-ts";
import { commandsIn, parseYamlMapping, scriptsReached } from "#internal";

export interface Publishing {
  /** The build scripts that come before the publish, in order. Empty unless one of them is beyond what hoe runs anyway. */
  buildScripts: string[];
  /** The folder that is published, if the command names one. */
  folder?: string | undefined;
}

const MANAGER = /^(?:npm|pnpm|yarn|bun)$/;
const BUILDS = /build|compile|bundle/;

/** The commands of each job in a GitHub workflow. */
function jobsIn(file: string): string[][][] {
  try {
    const jobs = Object.values(parseYamlMapping(readText(file) ?? "", file).jobs ?? {}) as {
      steps?: { run?: unknown }[];
    }[];
    return jobs.map(({ steps = [] }) => steps.flatMap(({ run }) => (typeof run === "string" ? commandsIn(run) : [])));
  } catch {
    // A workflow that cannot be read tells nothing.
    return [];
  }
}

export function readPublishing(context: TaskContext): Publishing {
  const { root, workingPackageJson } = context.spec;
  const { scripts = {} } = workingPackageJson;
  const folder = path.join(root, ".github", "workflows");
  const isOwn = (openRepository(context)?.top ?? root) === root && fs.existsSync(folder);
  const files = isOwn ? fs.readdirSync(folder).filter((name) => /\.ya?ml$/.test(name)) : [];
  for (const commands of files.flatMap((name) => jobsIn(path.join(folder, name)))) {
    const at = commands.findIndex(([program = "", verb]) => MANAGER.test(program) && verb === "publish");
    if (at < 0) continue;
    const run = commands
      .slice(0, at)
      .flatMap(([program = "", ...rest]) =>
        MANAGER.test(program) ? rest.filter((word) => word !== "run").slice(0, 1) : [],
      )
      .filter((name) => BUILDS.test(name) && scripts[name]);
    const usual = scriptsReached(scripts, ["prebuild", "build", "postbuild", "prepublishOnly", "prepack", "prepare"]);
    const target = commands[at]?.[2];
    return {
      buildScripts: run.every((name) => usual.has(name)) ? [] : [...new Set(run)],
      folder: /^\.\/([\w./-]+?)\/?$/.exec(target?.endsWith(".tgz") ? "" : (target ?? ""))?.[1],
    };
  }
  return { buildScripts: [] };
}
