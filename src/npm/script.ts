import path from "node:path";
import type { PackageJson } from "../spec/package-json.js";
import { extendPath, findNpmScript, findOnPath } from "../host/command.js";
import { architecture, type Env, isWindows, nodePath, nodeVersion, platform } from "../host/host.js";
import { isRecord } from "../host/json.js";
import type { NpmConfig } from "./config.js";
import type { Manager } from "./managers/manager.js";
import { managerOf } from "./package-manager.js";

/** Lists the scripts that are running above this process, so that one that calls hoe is not started again. */
const RUNNING = "HOE_RUNNING_SCRIPTS";

function runningScripts(env: Env): string[] {
  const underNpm = env.npm_package_json && `${path.dirname(env.npm_package_json)}#${env.npm_lifecycle_event}`;
  return [...(env[RUNNING]?.split("\n") ?? []), ...(underNpm ? [underNpm] : [])];
}

export function isScriptRunning(root: string, name: string, env: Env): boolean {
  return runningScripts(env).includes(`${root}#${name}`);
}

/** The variable that has these scripts taken for running, so that a task which gets it does not start them. */
export function asRunning(root: string, names: string[], env: Env): Record<string, string> {
  return { [RUNNING]: [...runningScripts(env), ...names.map((name) => `${root}#${name}`)].join("\n") };
}

function flatten(prefix: string, value: unknown): [string, string][] {
  if (isRecord(value)) return Object.entries(value).flatMap(([key, inner]) => flatten(`${prefix}_${key}`, inner));
  return value === undefined ? [] : [[prefix, String(value)]];
}

/** The scripts whose work may end up in the tarball. */
const MAKES_PACKAGE = /^(?:pre|post)?(?:build|pack|version)|^(?:prepare|prepublish|prepublishOnly)$/;

/** What tools such as npm-run-all and only-allow tell the package manager by. */
function managerEnv({ name, runEnv }: Manager, pkg: PackageJson, npm: NpmConfig, env: Env): Env {
  const stated = /^\w+@(\d[^+]*)/.exec(String(pkg.packageManager))?.[1];
  const version = name === "npm" ? npm.get("npm-version") : stated;
  const rest = `node/${nodeVersion} ${platform} ${architecture}`;
  return {
    ...runEnv,
    npm_config_user_agent: env.npm_config_user_agent ?? `${name}/${String(version ?? "?")} ${rest}`,
    npm_execpath: env.npm_execpath ?? (name === "npm" ? undefined : findOnPath(name, env, [""])) ?? findNpmScript(env),
  };
}

/** The variables that `npm run` gives a script. `npm` is npm's settings, loaded in `env`. */
export function scriptEnv(root: string, pkg: PackageJson, name: string, env: Env, npm: NpmConfig): Env {
  const manager = managerOf(root);
  const script = findNpmScript(env);
  const modules = script && path.join(script, "..", "..", "node_modules");
  const { version, config, engines, bin } = pkg;
  const passed = manager.passesSettings(pkg) ? /^npm_config_|^NODE$/ : /^npm_config_script_shell$|^NODE$/;
  const fromSettings = Object.entries(npm.env).filter(([key]) => passed.test(key) && !(key in env));
  const nodeOptions = npm.get("node-options");
  return {
    INIT_CWD: root,
    ...Object.fromEntries(fromSettings),
    ...(modules && { npm_config_node_gyp: path.join(modules, "node-gyp", "bin", "node-gyp.js") }),
    ...extendPath(env, [], modules ? [path.join(modules, "@npmcli", "run-script", "lib", "node-gyp-bin")] : []),
    ...(typeof nodeOptions === "string" && { NODE_OPTIONS: [nodeOptions, env.NODE_OPTIONS].join(" ").trim() }),
    ...managerEnv(manager, pkg, npm, env),
    // Under ignore-scripts, an `npm run build` in the script would leave out prebuild and postbuild.
    ...(MAKES_PACKAGE.test(name) && {
      npm_config_ignore_scripts: "false",
      NPM_CONFIG_IGNORE_SCRIPTS: undefined,
      ...manager.scriptsOn,
    }),
    ...Object.fromEntries(flatten("npm_package", { name: pkg.name, version, config, engines, bin })),
    npm_command: env.npm_command ?? "run",
    npm_package_json: path.join(root, "package.json"),
    npm_lifecycle_event: name,
    npm_lifecycle_script: pkg.scripts?.[name],
    npm_node_execpath: nodePath,
    ...asRunning(root, [name], env),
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
