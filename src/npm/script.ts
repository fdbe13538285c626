import path from "node:path";
import type { PackageJson } from "../spec/package-json.js";
import { extendPath, findNpmScript } from "../host/command.js";
import { type Env, isWindows, nodePath } from "../host/host.js";
import { isRecord } from "../host/json.js";

/** Lists the scripts that are running above this process, so that one that calls hoe is not started again. */
const RUNNING = "HOE_RUNNING_SCRIPTS";

function runningScripts(env: Env): string[] {
  const underNpm = env.npm_package_json && `${path.dirname(env.npm_package_json)}#${env.npm_lifecycle_event}`;
  return [...(env[RUNNING]?.split("\n") ?? []), ...(underNpm ? [underNpm] : [])];
}

export function isScriptRunning(root: string, name: string, env: Env): boolean {
  return runningScripts(env).includes(`${root}#${name}`);
}

function flatten(prefix: string, value: unknown): [string, string][] {
  if (isRecord(value)) return Object.entries(value).flatMap(([key, inner]) => flatten(`${prefix}_${key}`, inner));
  return value === undefined ? [] : [[prefix, String(value)]];
}

/** The variables that `npm run` gives a script. */
export function scriptEnv(root: string, pkg: PackageJson, name: string, env: Env): Env {
  const npm = findNpmScript(env);
  const modules = npm && path.join(npm, "..", "..", "node_modules");
  const { version, config, engines, bin } = pkg;
  return {
    INIT_CWD: root,
    ...(modules && { npm_execpath: npm, npm_config_node_gyp: path.join(modules, "node-gyp", "bin", "node-gyp.js") }),
    ...extendPath(env, [], modules ? [path.join(modules, "@npmcli", "run-script", "lib", "node-gyp-bin")] : []),
    ...Object.fromEntries(flatten("npm_package", { name: pkg.name, version, config, engines, bin })),
    npm_package_json: path.join(root, "package.json"),
    npm_lifecycle_event: name,
    npm_lifecycle_script: pkg.scripts?.[name],
    npm_node_execpath: nodePath,
    [RUNNING]: [...runningScripts(env), `${root}#${name}`].join("\n"),
  };
}

/**
 * The command that runs a script's text. hoe starts the shell itself: `npm run` costs 100 ms or more, and would add
 * `prepublish` to `publish`. Extra arguments reach the shell as parameters, never as code. `cmd.exe` has no such
 * thing, so there npm is asked to quote them.
 */
export function scriptCommand(name: string, text: string, args: string[], env: Env): [string, string[], boolean] {
  const shell = env.npm_config_script_shell ?? (isWindows ? undefined : "sh");
  if (shell) return [shell, ["-c", args.length > 0 ? `${text} "$@"` : text, name, ...args], false];
  if (args.length > 0) return ["npm", ["run", name, "--ignore-scripts", "--", ...args], false];
  return [env.ComSpec ?? "cmd.exe", ["/d", "/s", "/c", `"${text}"`], true];
}
