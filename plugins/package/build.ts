import { HoeError, type TaskContext } from "hoe-ts";
import { scriptsReached } from "#internal";

export { buildAtRoot } from "#internal";

/** The scripts that each task is about to run. If one of them builds, building first would do it twice. */
const ABOUT_TO_RUN: Record<string, string[]> = { package: ["prepack", "prepare"], test: ["pretest", "test"] };

export function callsBuild(scripts: Record<string, string>, starts: string[]): boolean {
  return scriptsReached(scripts, starts).has("build");
}

export async function build({ spec, neededBy, script, rest, env }: TaskContext): Promise<void> {
  if (spec.config.build_scripts) {
    for (const name of [spec.config.build_scripts].flat()) {
      if (!spec.workingPackageJson.scripts?.[name])
        throw new HoeError(`.hoerc: build_scripts names ${name}, which is no script in package.json.`);
      await script(name);
    }
    return;
  }
  const coming = ABOUT_TO_RUN[neededBy ?? ""] ?? [];
  // A script that started this very hoe is not going to run again.
  const yetToRun = coming.filter((name) => name !== env.npm_lifecycle_event);
  if (!callsBuild(spec.workingPackageJson.scripts ?? {}, yetToRun)) await script("build", { args: rest });
}
