// Reads the scripts that run on a user's machine at every install. They are never run here.
import path from "node:path";
import { findPackage, type PackageJson, readText } from "hoe-ts";
import { binsOf, inPackage, resolveLegacy } from "../targets.js";
import type { Unpacked } from "../unpacked.js";
import { type Finding, finding } from "./findings.js";
import { declaredIn } from "./imports.js";

const EVENTS = ["preinstall", "install", "postinstall"];
/** Commands that their package is not named for, in case the project has not installed it. */
const PACKAGES: Record<string, string[]> = {
  tsc: ["typescript"],
  "run-s": ["npm-run-all", "npm-run-all2"],
  "run-p": ["npm-run-all", "npm-run-all2"],
  babel: ["@babel/cli", "babel-cli"],
  ngcc: ["@angular/compiler-cli"],
  nuxt: ["nuxt", "nuxi"],
  "svelte-kit": ["@sveltejs/kit"],
};
/** npm brings these along. */
const AT_HAND = /^(?:node|npm|npx|node-gyp|pnpm|yarn)$/;

/** The commands that have to succeed for a script to succeed, each as its words. One with a test or a fallback has none. */
function neededCommands(script: string): string[][] {
  const tokens = script.match(/"(?:\\.|[^"\\])*"|'[^']*'|&&|\|\||[;|&()]|[^\s;|&()"']+/g) ?? [];
  if (tokens.some((token) => /^(?:\|\||if|test|\[|cd)$/.test(token))) return [];
  const commands: string[][] = [[]];
  // Only what follows the last ;, | or & decides the script's status.
  const lastSeparator = tokens.findLastIndex((each, at) => /^[;|&]$/.test(each) && at < tokens.length - 1);
  for (const token of tokens.slice(lastSeparator + 1)) {
    if (token === "&&") commands.push([]);
    else if (!/^[();]$/.test(token)) commands.at(-1)?.push(token.replace(/^["']|["']$/g, ""));
  }
  return commands.map((words) => {
    const afterAssignments = words.findIndex((word) => !/^\w+=/.test(word));
    return words.slice(Math.max(0, afterAssignments));
  });
}

/** The development dependency that a command comes from, if no other dependency can have it. */
function developmentToolFor(command: string, unpacked: Unpacked, root: string | undefined): string | undefined {
  const hasCommand = (name: string): boolean => {
    const folder = root && findPackage(root, name);
    const pkg = folder && (JSON.parse(readText(path.join(folder, "package.json")) ?? "{}") as PackageJson);
    return pkg
      ? binsOf(pkg, []).some(([bin]) => bin === command)
      : [name, name.replace(/^@.*\/|-cli$/, "")].includes(command) ||
          (Object.hasOwn(PACKAGES, command) && PACKAGES[command]?.includes(name) === true);
  };
  const declared = declaredIn(unpacked);
  if (AT_HAND.test(command) || [...declared].some((name) => name !== unpacked.pkg.name && hasCommand(name)))
    return undefined;
  return Object.keys(unpacked.pkg.devDependencies ?? {}).find(hasCommand);
}

/** The file of the package that a command runs. */
function fileRunBy([command = "", ...words]: string[]): string | undefined {
  if (/^\.{0,2}\/?[\w.-]+\//.test(command) && !command.startsWith("/")) return command;
  if (
    !/^(?:node|sh|bash|python3?)$/.test(command) ||
    words.some((word) => /^(?:-[epcr]|--(?:eval|print|require|import|loader))$/.test(word))
  )
    return undefined;
  return words.find((word) => !word.startsWith("-"));
}

/** The findings, and the shipped files that Node runs. `root` is the project's folder, if the package is that project's. */
export function readInstallScripts(
  unpacked: Unpacked,
  root: string | undefined,
): { findings: Finding[]; files: string[] } {
  const { scripts = {} } = unpacked.pkg;
  const findings: Finding[] = [];
  const files: string[] = [];
  const reached = new Map(EVENTS.map((event) => [event, event]));
  for (const [name, event] of reached) {
    const fault = (why: string): void => {
      findings.push(
        finding("install-script", "package.json", `The ${event} script runs at every install, and ${why}.`),
      );
    };
    for (const words of typeof scripts[name] === "string" ? neededCommands(scripts[name]) : []) {
      const [command = "", ...rest] = words;
      const called = /^(?:npm|pnpm|yarn)$/.test(command)
        ? rest.find((word) => word !== "run" && !word.startsWith("-"))
        : undefined;
      if (called && Object.hasOwn(scripts, called) && !reached.has(called)) reached.set(called, event);
      const file = fileRunBy(words);
      const local = /(?:^|\/)node_modules\/(?:\.bin\/)?((?:@[^/]+\/)?[^/]+)/.exec(file ?? "")?.[1];
      const tool = developmentToolFor(local ?? command, unpacked, root);
      if (tool) fault(`needs ${tool}, which is only a development dependency`);
      if (file === undefined || local || /[$%*]/.test(file) || inPackage(file).startsWith("..")) continue;
      const found = resolveLegacy(file, unpacked.files);
      // The build of an addon may make it.
      if (!found && !unpacked.files.has("binding.gyp")) fault(`needs ${inPackage(file)}, which does not ship`);
      else if (found && command === "node") files.push(found);
    }
  }
  return { findings, files };
}
