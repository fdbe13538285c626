import fs from "node:fs";
import path from "node:path";
import { HoeError } from "../errors.js";
import { homeOf, type Host } from "../host/host.js";
import { ownVersion } from "../host/own-package.js";
import { sow, type NewProject } from "../sow/sow.js";
import { builtInTemplate, findTemplate, userStyleFolder } from "../sow/styles.js";
import { writeFolder } from "../sow/write-folder.js";
import { complete, readArguments } from "../tasks/arguments.js";
import type { Parameters, ValuesOf } from "../tasks/types.js";
import { GLOBAL_OPTIONS } from "./command-line.js";
import { optionTable } from "./help.js";

export const SOW_OPTIONS = {
  style: {
    short: "s",
    default: "default",
    suggestions: ["default", "js", "cli", "plugin"],
    description: "default (a TypeScript library), js, cli, plugin, or one in ~/.hoe_template.",
  },
  description: { description: "What the package does." },
  directory: { short: "C", description: "Make the project in this folder." },
  hoeFrom: { description: "Add hoe-ts as a dev dependency, from this tarball or git URL." },
  ci: { choices: ["github", "gitlab"], default: "github", description: "The forge to write the workflows for." },
  git: { type: "boolean", default: true, description: "Make no git repository and no first commit." },
  trunk: { type: "boolean", short: "t", description: "Put the project under NAME/trunk/." },
  dev: { type: "boolean", short: "d", description: "Put the project under NAME/dev/." },
  saveTemplate: { description: "Copy this style to ~/.hoe_template, to edit." },
  dryRun: { ...GLOBAL_OPTIONS.dryRun, description: "List the files, and write none." },
  quiet: GLOBAL_OPTIONS.quiet,
  trace: GLOBAL_OPTIONS.trace,
  help: { ...GLOBAL_OPTIONS.help, description: "Show this help." },
  version: GLOBAL_OPTIONS.version,
} as const satisfies Parameters;

async function saveTemplate(name: string, base: string, home: string, dryRun: boolean): Promise<string> {
  if (!/^\w[\w.-]*$/.test(name))
    throw new HoeError(`"${name}" cannot be a style's name. Use letters, digits and dashes.`, { usage: true });
  const template = builtInTemplate(name) ?? findTemplate(base, home, () => {});
  const files = [...template].map(([file, source]) => ({ path: file, bytes: fs.readFileSync(source), mode: 0o666 }));
  if (!dryRun) await writeFolder(userStyleFolder(home, name), files);
  return userStyleFolder(home, name);
}

function report({ folder, files }: NewProject, cwd: string, dryRun: boolean): string {
  const shown = path.relative(cwd, folder);
  if (dryRun)
    return files
      .map((file) => path.join(shown, file.path))
      .sort()
      .join("\n");
  const marks = files.flatMap((file) =>
    String(file.bytes)
      .split("\n")
      .flatMap((line, at) => (/\bFIX\b/.test(line) ? [`  ${file.path}:${at + 1}: ${line.trim()}`] : [])),
  );
  const left = marks.length > 0 ? `\n\nLeft to fill in:\n${marks.join("\n")}` : "";
  return `Sowed ${shown}. Next:\n  cd ${shown}\n  npm install\n  hoe test${left}`;
}

/** The `sow` command. */
export async function sowMain(argv: string[], host: Host): Promise<void> {
  const print = (text: string): void => {
    host.stdout.write(`${text}\n`);
  };
  const command = { name: "sow", args: { name: {} }, options: SOW_OPTIONS };
  if (argv[0] === "--complete") {
    host.stdout.write((await import("./complete.js")).completionsFor(argv.slice(1), command, []));
    return;
  }
  const given = complete(command, readArguments(command, argv));
  const options = given.options as ValuesOf<typeof SOW_OPTIONS>;
  const name = given.args.name as string | undefined;
  if (options.version) return print(ownVersion());
  if (options.help)
    return print(`Usage: sow NAME [options]\n\nStarts a new npm package.\n\nOptions:\n${optionTable(SOW_OPTIONS)}`);
  if (options.saveTemplate !== undefined)
    return print(await saveTemplate(options.saveTemplate, options.style, homeOf(host.env), options.dryRun));
  if (name === undefined)
    throw new HoeError("Name the project, as in: sow fresh-sprout. See sow --help.", { usage: true });

  const parent = path.resolve(host.cwd, options.directory ?? ".");
  const subfolder = options.trunk ? "trunk" : options.dev ? "dev" : undefined;
  const project = await sow({ ...options, name, parent, subfolder }, host, (text) => host.stderr.write(`${text}\n`));
  if (!options.quiet || options.dryRun) print(report(project, host.cwd, options.dryRun));
}
