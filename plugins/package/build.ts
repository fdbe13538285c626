import type { TaskContext } from "hoe-ts";

/** The scripts that each task is about to run. If one of them builds, building first would do it twice. */
const ABOUT_TO_RUN: Record<string, string[]> = { package: ["prepack", "prepare"], test: ["pretest", "test"] };

/** The scripts that a script's text starts, through a package manager or npm-run-all. */
function scriptsCalledBy(text: string): string[] {
  return text.split(/[;&|\n()]+/).flatMap((command) => {
    const words = command
      .trim()
      .split(/\s+/)
      .map((word) => word.replace(/["']/g, ""));
    const at = words.findIndex((word) => /^(?:npm|pnpm|yarn|bun|hoe|node|run-[sp]|npm-run-all2?)$/.test(word));
    const [runner = "", ...rest] = at < 0 ? [] : words.slice(at);
    // Those run another package's script.
    if (rest.some((word) => /^(?:-[wrCF]|--(?:workspaces?|filter|prefix|cwd|recursive))(?:=|$)/.test(word))) return [];
    if (runner === "node") return rest[0] === "--run" ? rest.slice(1, 2) : [];
    const names = rest.filter((word) => !word.startsWith("-") && word !== "run" && word !== "run-script");
    return /^(?:hoe|run-|npm-run-all)/.test(runner) ? names : names.slice(0, 1);
  });
}

export function callsBuild(scripts: Record<string, string>, starts: string[]): boolean {
  const reached = new Set(starts);
  for (const name of reached) {
    const called = typeof scripts[name] === "string" ? scriptsCalledBy(scripts[name]) : [];
    for (const next of called) for (const event of [`pre${next}`, next, `post${next}`]) reached.add(event);
  }
  return reached.has("build");
}

export async function build({ spec, neededBy, script, rest, env }: TaskContext): Promise<void> {
  const coming = ABOUT_TO_RUN[neededBy ?? ""] ?? [];
  // A script that started this very hoe is not going to run again.
  const yetToRun = coming.filter((name) => name !== env.npm_lifecycle_event);
  if (!callsBuild(spec.workingPackageJson.scripts ?? {}, yetToRun)) await script("build", { args: rest });
}
