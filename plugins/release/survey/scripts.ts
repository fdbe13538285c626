// A project's own scripts often push or publish, since npm does not. In a release that is hoe's to do, and in its order.
import type { Spec } from "hoe-ts";
import { commandsIn, releaseActionIn, isScriptRunning, managerOf, scriptsReached } from "#internal";

/** The scripts that `npm version` runs. `--skip` can name these. */
export const VERSION_SCRIPTS = ["preversion", "version", "postversion"];
const PACK_SCRIPTS = ["prepublishOnly", "prepack", "prepare", "postpack"];
export const AFTER_UPLOAD = ["publish", "postpublish"];

/** Such a command does nothing that a release does not. One with more to it, such as another remote, does. */
const AS_HOE_DOES =
  /^(?:git push(?: origin(?: (?:HEAD|main|master|v?\$\w+))?| --(?:tags|follow-tags|no-verify|atomic))*|(?:npm|pnpm|bun|yarn(?: npm)?) publish|(?:npx )?changeset version|echo .*)$/;
const CALLS_SCRIPT = /^(?:(?:npm|pnpm|yarn|bun)(?: -s| --silent)?(?: run)? |run-s )[\w: -]+$/;
const WRITES_HISTORY = /change-?log|git-cliff|\b(?:CHANGES|HISTORY|NEWS)\b/i;
/** These read a file, or tidy it, and add nothing. */
const ADDS_NOTHING =
  /^(?:(?:npx|pnpm(?: exec)?|yarn|bunx) )?(?:git|grep|test|prettier|oxfmt|dprint|biome|eslint|remark|markdownlint\S*) /;

export interface ScriptFacts {
  /** Those of npm's lifecycle scripts that are to run. One is left out if hoe does all that it does. */
  toRun: string[];
  warnings: string[];
  faults: string[];
}

/** Each command that a script leads to, with the script that it stands in. */
function commandsOf({ root, env, workingPackageJson: { scripts = {} } }: Spec, name: string): [string, string][] {
  // The script that started hoe is not run again.
  const reached = isScriptRunning(root, name, env) ? [] : [...scriptsReached(scripts, [name])];
  return reached.flatMap((each) =>
    commandsIn(String(scripts[each] ?? ""))
      .map((words): [string, string] => [each, words.join(" ")])
      .filter(([, line]) => line !== ""),
  );
}

/** A version script that commits would move HEAD off the commit that hoe builds and tags. */
function actionIn(line: string, script: string): string | undefined {
  return (
    releaseActionIn(line) ?? (VERSION_SCRIPTS.includes(script) && line.startsWith("git commit") ? "commit" : undefined)
  );
}

export function surveyScripts(spec: Spec, skip: string[]): ScriptFacts {
  const { scripts = {} } = spec.workingPackageJson;
  const facts: ScriptFacts = { toRun: [], warnings: [], faults: [] };
  const onlyCalls = (line: string): boolean => CALLS_SCRIPT.test(line) && (line.split(" ").at(-1) ?? "") in scripts;
  const prepublish = managerOf(spec.root).runsPrepublish ? ["prepublish"] : [];
  for (const name of [...VERSION_SCRIPTS, ...prepublish, ...PACK_SCRIPTS, ...AFTER_UPLOAD]) {
    if (!scripts[name] || (VERSION_SCRIPTS.includes(name) && skip.includes(name))) continue;
    const commands = commandsOf(spec, name);
    const acting = commands
      .map(([holder, line]) => ({ action: actionIn(line, name), holder, line }))
      .filter(({ action }) => action);
    const found =
      acting.find(({ action }) => action === "publish") ?? acting.find(({ action }) => action === "push") ?? acting[0];
    const isVersionScript = VERSION_SCRIPTS.includes(name);
    const isLatePush = AFTER_UPLOAD.includes(name) && found?.action === "push";
    const text = `package.json: a release runs the ${found?.holder} script, which would itself ${found?.action} (${found?.line}).`;
    if (!found) facts.toRun.push(name);
    else if (
      (isVersionScript || found.action === "push") &&
      commands.every(([, line]) => AS_HOE_DOES.test(line) || onlyCalls(line))
    )
      facts.warnings.push(
        `The ${name} script is left out. It would only ${found.action} (${found.line}), and hoe does that itself.`,
      );
    else if (isLatePush) {
      facts.toRun.push(name);
      facts.warnings.push(`${text} It runs after the upload, and may push more than the release.`);
    } else
      facts.faults.push(
        `${text} Remove that command, or ${isVersionScript ? `add --skip ${name}` : "rename the script"}.`,
      );
  }
  return facts;
}

/** Whether the `version` script writes the History, as with conventional-changelog. hoe then leaves that to it. */
export function hasHistoryScript(spec: Spec): boolean {
  return commandsOf(spec, "version").some(([, line]) => !ADDS_NOTHING.test(line) && WRITES_HISTORY.test(line));
}
