import path from "node:path";
import { HoeError } from "../errors.js";
import { findAnyCase } from "../host/files.js";
import { isRecord } from "../host/json.js";
import { lineAt, readText } from "../host/text.js";
import { parseYamlMapping } from "./yaml.js";

/** The merged `.hoerc` files, under Hoe's snake_case keys. A plugin types its own keys by module augmentation. */
export interface Config {
  /** Plugins to activate in every project. */
  plugins: string[];
  /** Each task's default arguments, as one line or as a list. */
  defaults: Record<string, string | string[]>;
  /** Files that `check_manifest` passes over, besides the default ones: a regular expression, or a list of globs. */
  exclude?: unknown;
  /** `false`: package.json ships with nothing filled in from the README or `bin/`, and no file is taken for a test. */
  guess?: boolean;
  /** The folder that the package is published from. Default: `publishConfig.directory`, else the project's own. */
  publish_directory?: string;
  [key: string]: unknown;
}

export interface Hoerc {
  values: Config;
  /** Where `exclude` and each `defaults.TASK` were last set, as `file:line`. */
  places: Map<string, string>;
}

const isWords = (value: unknown): boolean =>
  typeof value === "string" || (Array.isArray(value) && value.every((item) => typeof item === "string"));

/** Reads the `.hoerc` of each folder. A later file's key replaces an earlier one's; `plugins` and `defaults` add up. */
export function readHoerc(folders: string[], root: string): Hoerc {
  const values: Config = { plugins: [], defaults: {} };
  const places = new Map<string, string>();
  for (const folder of new Set(folders)) {
    const file = findAnyCase(folder, ".hoerc");
    if (!file) continue;
    const shown = folder === root ? path.basename(file) : file;
    const text = readText(file) ?? "";
    for (const [key, value] of Object.entries(parseYamlMapping(text, shown))) {
      if (value === null || key === "__proto__") continue;
      // Lines are counted only for the few keys that have an error to give.
      const place = (): string => `${shown}:${lineAt(text, Math.max(0, `\n${text}`.indexOf(`\n${key}`)))}`;
      if (key === "plugins") {
        if (!isWords(value)) throw new HoeError(`${place()}: plugins should be a list of names, as in [racc, love].`);
        values.plugins = [...values.plugins, ...[value as string | string[]].flat()];
      } else if (key === "defaults") {
        if (!isRecord(value) || !Object.values(value).every((words) => isWords(words ?? ""))) {
          throw new HoeError(`${place()}: defaults should give tasks their arguments: {release: "--access public"}.`);
        }
        values.defaults = { ...values.defaults, ...(value as Config["defaults"]) };
        for (const task of Object.keys(value)) places.set(`defaults.${task}`, place());
      } else {
        values[key] = value;
      }
      if (key === "exclude") places.set(key, place());
    }
  }
  return { values, places };
}
