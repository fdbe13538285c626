import fs from "node:fs";
import { Eta } from "eta";
import { HoeError, messageOf } from "../errors.js";
import { decode, detectEncoding } from "../host/encoding.js";
import type { Names } from "../spec/names.js";
import type { Template } from "./styles.js";

/** What a template can use between `<%= %>`. */
export interface Variables extends Names {
  description: string;
  author: string;
  email: string;
  year: number;
  date: string;
  style: string;
  /** The plugin's name, `thing` for `hoe-thing`, and the same as an identifier and in camel case. */
  pluginName: string;
  pluginId: string;
  pluginCamel: string;
  /** The range for hoe-ts as a development dependency, or "". */
  hoeFrom: string;
  /** The forge that the workflows are for. */
  ci: string;
  /** The text of hoe's workflow with this path, or "" if that forge has none. */
  workflow: (file: string) => string;
  /** Makes a value a literal of JSON or JavaScript. */
  json: (value: unknown) => string;
}

export interface RenderedFile {
  path: string;
  bytes: Buffer;
  mode: number;
}

/** npm leaves `.gitignore` out of packages, so templates spell a leading dot `dot_`. An `.eta` ending is dropped. */
function targetOf(name: string, { fileName }: Variables): string {
  return name
    .replace(/(^|\/)dot_/g, "$1.")
    .replace(/\.e(?:ta|rb)$/, "")
    .replaceAll("file_name", fileName);
}

/** Renders every file. Binary files are copied, and a file that renders to nothing is left out. */
export function render(template: Template, variables: Variables): RenderedFile[] {
  const eta = new Eta({ autoEscape: false, autoTrim: false, useWith: true });
  const names = {
    ...variables,
    file_name: variables.fileName,
    klass: variables.className,
    test_klass: variables.testClassName,
  };
  return [...template].flatMap(([name, file]) => {
    const raw = fs.readFileSync(file);
    const encoding = detectEncoding(raw);
    const text = decode(raw, encoding);
    const sown = {
      path: targetOf(name, variables),
      mode: fs.statSync(file).mode & 0o100 || text.startsWith("#!") ? 0o777 : 0o666,
    };
    if (!text.includes("<%") || text.includes("\0")) return [{ ...sown, bytes: raw }];
    try {
      const rendered = eta.renderString(text, names);
      return rendered.trim() === "" ? [] : [{ ...sown, bytes: Buffer.from(rendered) }];
    } catch (cause) {
      throw new HoeError(`${file} could not be rendered: ${messageOf(cause).split("\n").find(Boolean)}`, { cause });
    }
  });
}
