import fs from "node:fs";
import path from "node:path";
import { HoeError } from "../errors.js";
import { library } from "../library.js";
import { isFile } from "./files.js";
import { type Env, homeOf, isWindows, upwards } from "./host.js";
import { readText } from "./text.js";

/** Windows spells it `Path`, and a copy of its environment no longer ignores case. */
function pathKey(env: Env): string {
  return Object.keys(env).find((key) => (isWindows ? key.toUpperCase() : key) === "PATH") ?? "PATH";
}

/** `env` with folders put before and after its PATH. */
export function extendPath(env: Env, before: string[], after: string[] = []): Env {
  const key = pathKey(env);
  return { ...env, [key]: [...before, env[key], ...after].filter(Boolean).join(path.delimiter) };
}

/** `env` with every `node_modules/.bin` from `folder` upwards on its PATH, as under `npm run`. */
export function withLocalBins(env: Env, folder: string): Env {
  return extendPath(
    env,
    upwards(folder).map((above) => path.join(above, "node_modules", ".bin")),
  );
}

/** The same text for two members' variables, which differ only in where each member's own tools and modules are found. */
export const envKey = (env: Env): string => JSON.stringify({ ...env, PATH: undefined, NODE_PATH: undefined });

export function findOnPath(command: string, env: Env, endings: string[]): string | undefined {
  const folders = /[\\/]/.test(command) ? [""] : (env[pathKey(env)] ?? "").split(path.delimiter).filter(Boolean);
  return folders.flatMap((folder) => endings.map((ending) => path.join(folder, command + ending))).find(isFile);
}

const npmScriptIn = (folder: string): string => path.join(folder, "node_modules", "npm", "bin", "npm-cli.js");

/** npm's `prefix`, from the sources that can set it for an npm in `folder`. */
function globalPrefix(folder: string, env: Env): string | undefined {
  const variable = (name: string): string | undefined =>
    Object.entries(env).find(([key, value]) => value && key.toLowerCase() === name.toLowerCase())?.[1];
  const prefixIn = (file: string): unknown => library("ini").parse(readText(file) ?? "").prefix;
  const prefix =
    variable("npm_config_prefix") ??
    prefixIn(variable("npm_config_userconfig") ?? path.join(homeOf(env), ".npmrc")) ??
    prefixIn(path.join(folder, "node_modules", "npm", "npmrc"));
  if (typeof prefix !== "string") return undefined;
  const expanded = prefix.replace(/\$\{(\w+)\}/g, (whole, name: string) => variable(name) ?? whole);
  return path.resolve(expanded.replace(/^~(?=[\\/])/, () => homeOf(env)).replaceAll("\\", path.sep));
}

/** The `npm.cmd` that comes with Node runs a globally upgraded npm if there is one, and its own otherwise. */
function scriptOfNpmCmd(file: string, env: Env): string | undefined {
  const folder = path.dirname(file);
  const prefix = fs.readFileSync(file, "latin1").includes("NPM_PREFIX") ? globalPrefix(folder, env) : undefined;
  return [prefix ?? folder, folder].map(npmScriptIn).find(isFile);
}

/** The script behind the `npm` on the PATH, when that is npm's own. */
export function findNpmScript(env: Env): string | undefined {
  const npm = findOnPath("npm", env, isWindows ? [".exe", ".cmd"] : [""]);
  if (!npm) return undefined;
  if (npm.endsWith(".cmd")) return scriptOfNpmCmd(npm, env);
  return [fs.realpathSync(npm)].find((file) => file.endsWith("npm-cli.js"));
}

/**
 * What to spawn on Windows. npm and every package's bin are `.cmd` files there, which start only under a shell, and
 * a shell would read the arguments as code. So the script that the `.cmd` file names is run directly.
 */
export function windowsCommand(command: string, args: string[], env: Env): [string, string[]] {
  const found = findOnPath(command, env, path.extname(command) ? ["", ".exe", ".cmd"] : [".exe", ".com", ".cmd"]);
  if (!found?.toLowerCase().endsWith(".cmd")) return [found ?? command, args];
  const named = [...fs.readFileSync(found, "latin1").matchAll(/%(?:~dp0|dp0%)\\?([^"%\r\n]+)"/g)];
  const ofNpm = path.basename(found).toLowerCase() === "npm.cmd" ? scriptOfNpmCmd(found, env) : undefined;
  if (ofNpm) return [process.execPath, [ofNpm, ...args]];
  const script = named
    .map((match) => path.join(path.dirname(found), ...(match[1] ?? "").split("\\")))
    .findLast((file) => isFile(file) && !/(?:node\.exe|npm-prefix\.js)$/i.test(file));
  if (!script) {
    throw new HoeError(`${found} is a batch file, which needs a shell. Call it from a package.json script instead.`);
  }
  return /\.exe$/i.test(script) ? [script, args] : [process.execPath, [script, ...args]];
}
