import { formatTable } from "../table.js";
import { flagOf, negatedFlagOf, placeholderOf } from "../tasks/arguments.js";
import type { Parameter, Parameters, Task } from "../tasks/types.js";
import { GLOBAL_OPTIONS, WORKSPACE_OPTIONS } from "./command-line.js";

const columns = (rows: string[][]): string => formatTable(rows).replace(/^/gm, "  ");

export function describeParameter({ description, choices, default: preset, required, type }: Parameter): string {
  const notes = [
    choices && `One of ${choices.join(", ")}.`,
    type === "list" && "Repeatable.",
    required && "Required.",
    preset !== undefined && type !== "boolean" && `Default: ${String(preset)}.`,
  ];
  return [description, ...notes].filter(Boolean).join(" ");
}

export function spellOption(name: string, { short, type, default: preset }: Parameter): string {
  const flag = preset === true ? negatedFlagOf(name) : flagOf(name);
  return `${short ? `-${short}, ` : ""}${flag}${type === "boolean" ? "" : ` ${placeholderOf(name)}`}`;
}

export function optionTable(options: Parameters): string {
  return columns(
    Object.entries(options).map(([name, option]) => [spellOption(name, option), describeParameter(option)]),
  );
}

/** A task's name with its arguments, as in `bump LEVEL`. */
export function signatureOf({ name, args }: Task): string {
  const words = Object.entries(args).map(([key, { required, type }]) => {
    const word = placeholderOf(key) + (type === "list" ? "..." : "");
    return required ? word : `[${word}]`;
  });
  return [name, ...words].join(" ");
}

export function generalHelp(): string {
  return `Usage: hoe [options] [task [arguments]]... [NAME=value]...

Packages and releases the project in this folder. With no task, runs default.

  hoe init                   Adopt an existing npm project: list what it ships in Manifest.txt.
  hoe manifest               Update that list after you add or remove a file.
  hoe test                   Build, and run the tests.
  hoe check_package          Prove that the tarball works when it is installed.
  hoe diff                   Compare it with the last published one.
  hoe release minor          Bump, check, tag, publish and push. Add --dry-run to rehearse.

  hoe -T                     List all tasks.
  hoe help TASK              Show one task's arguments and options.
  hoe completion SHELL       Print the completion script for bash, zsh or fish.

Options:
${optionTable({ ...GLOBAL_OPTIONS, ...WORKSPACE_OPTIONS })}`;
}

export function taskHelp(task: Task, preset: string | string[] | undefined): string {
  const args = Object.entries(task.args).map(([name, argument]) => [placeholderOf(name), describeParameter(argument)]);
  const hasOptions = Object.keys(task.options).length > 0;
  const needs = [...new Set(task.needs.map(({ name }) => name))];
  return [
    `Usage: hoe ${signatureOf(task)}${hasOptions ? " [options]" : ""}`,
    task.description,
    task.help,
    args.length > 0 && `Arguments:\n${columns(args)}`,
    hasOptions && `Options:\n${optionTable(task.options)}`,
    preset && `Defaults from .hoerc: ${[preset].flat().join(" ")}`,
    needs.length > 0 && `Runs first: ${needs.join(", ")}`,
    `From: ${task.origin}`,
  ]
    .filter(Boolean)
    .join("\n\n");
}
