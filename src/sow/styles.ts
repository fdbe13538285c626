import fs from "node:fs";
import path from "node:path";
import { HoeError } from "../errors.js";
import { statOf } from "../host/files.js";
import { ownPath } from "../host/host.js";
import { didYouMean } from "../suggest.js";

/** Each built-in style is these folders of templates/, laid over one another. */
const BUILT_IN: Record<string, string[]> = {
  default: ["common", "typescript"],
  js: ["common", "js"],
  cli: ["common", "typescript", "cli"],
  plugin: ["common", "typescript", "plugin"],
};

/** A style's files: the path within the template, and the absolute path to read. */
export type Template = Map<string, string>;

function filesOf(folder: string, prefix = ""): [string, string][] {
  return fs.readdirSync(path.join(folder, prefix)).flatMap((name): [string, string][] => {
    const file = path.join(folder, prefix, name);
    if (name === ".git" || name === "node_modules" || !statOf(file)) return [];
    return statOf(file)?.isDirectory() ? filesOf(folder, `${prefix}${name}/`) : [[prefix + name, file]];
  });
}

export const userStyleFolder = (home: string, style: string): string => path.join(home, ".hoe_template", style);

export function builtInTemplate(style: string): Template | undefined {
  if (!Object.hasOwn(BUILT_IN, style)) return undefined;
  return new Map(BUILT_IN[style]?.flatMap((layer) => filesOf(ownPath("templates", layer))));
}

/** Ruby's Hoe keeps its styles in the same folder. */
function isRubyTemplate(template: Template): boolean {
  const names = [...template.keys()];
  return (
    names.some((name) => /^Rakefile|\.rb(?:\.erb)?$/.test(name)) &&
    !names.some((name) => name.startsWith("package.json"))
  );
}

/** The user's style of that name, else the built-in one. */
export function findTemplate(style: string, home: string, notify: (text: string) => void): Template {
  const folder = userStyleFolder(home, style);
  const own = /^[\w.-]+$/.test(style) && statOf(folder)?.isDirectory() ? new Map(filesOf(folder)) : undefined;
  if (own?.size && !isRubyTemplate(own)) return own;
  if (own?.size) notify(`${folder} is a template for Ruby's Hoe, so it is passed over.`);
  const builtIn = builtInTemplate(style);
  if (builtIn) return builtIn;
  const saved = statOf(path.dirname(folder))?.isDirectory() ? fs.readdirSync(path.dirname(folder)) : [];
  const known = [...new Set([...Object.keys(BUILT_IN), ...saved])].filter((name) => name !== style);
  throw new HoeError(`There is no style "${style}".${didYouMean(style, known)} The styles are ${known.join(", ")}.`, {
    usage: true,
  });
}
