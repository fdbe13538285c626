import { HoeError } from "../errors.js";
import { isRecord } from "../host/json.js";
import { readText } from "../host/text.js";
import { library } from "../library.js";

const MAX_DEPTH = 100;
const MAX_VALUES = 200_000;

/** A `!ruby/regexp` value as written, slashes and flags included. */
export class RubyRegexp {
  readonly literal: string;

  constructor(literal: string) {
    this.literal = literal;
  }
}

/** Aliases share their value, so a bomb is small until something walks it. This walk stops at the limit. */
function refuseBomb(document: unknown, file: string): void {
  const pending = [document];
  for (let seen = 0; pending.length > 0; seen++) {
    if (seen + pending.length > MAX_VALUES) {
      throw new HoeError(`${file}: with its aliases written out, it is over hoe's limit of ${MAX_VALUES} values.`);
    }
    const value = pending.pop();
    if (typeof value === "object" && value !== null) for (const inner of Object.values(value)) pending.push(inner);
  }
}

function rubySchema(): import("js-yaml").Schema {
  const yaml = library("js-yaml");
  const never = { identify: (): boolean => false };
  const anyTag = { ...never, matchByTagPrefix: true };
  return yaml.CORE_SCHEMA.withTags(
    yaml.mergeTag,
    yaml.defineScalarTag("!ruby/regexp", { ...never, resolve: (source) => new RubyRegexp(source.trim()) }),
    // Other Ruby tags belong to the settings of Ruby plugins; they are read as plain values.
    yaml.defineScalarTag("!", { ...anyTag, resolve: (source) => source }),
    { ...yaml.seqTag, ...anyTag, tagName: "!" },
    { ...yaml.mapTag, ...anyTag, tagName: "!" },
  );
}

/** Ruby's parser lets a quoted value go on at the left margin, and long patterns often do. YAML proper does not. */
function indentQuotedLines(text: string): string {
  const closes = (rest: string, quote: string): boolean =>
    rest.replace(quote === "'" ? /''/g : /\\./g, "").includes(quote);
  let open: string | undefined;
  const mend = (line: string): string => {
    if (open !== undefined) {
      if (closes(line, open)) open = undefined;
      return ` ${line}`;
    }
    const start = /^[\w:-]{1,100} ?: {1,20}(?:!\S{1,50} {1,20})?(['"])/.exec(line);
    if (start?.[1] && !closes(line.slice(start[0].length), start[1])) open = start[1];
    return line;
  };
  return text.split("\n").map(mend).join("\n");
}

/** Parses a YAML mapping as Ruby would. An empty file is an empty mapping. An error names `file` and the line. */
export function parseYamlMapping(text: string, file: string): Record<string, unknown> {
  const yaml = library("js-yaml");
  let document: unknown;
  try {
    // `json` lets the last of two equal keys win, as in Ruby.
    [document] = yaml.loadAll(indentQuotedLines(text), { schema: rubySchema(), json: true, maxDepth: MAX_DEPTH });
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    // The library's own message quotes the lines around, which may hold a password.
    throw new HoeError(`${file}:${(error.mark?.line ?? 0) + 1}: not valid YAML (${error.reason}). Mend that line.`);
  }
  refuseBomb(document, file);
  if (document === undefined || document === null) return {};
  if (!isRecord(document)) throw new HoeError(`${file}:1: should hold "key: value" lines.`);
  return document;
}

/** A missing file is an empty mapping. */
export function readYamlMapping(file: string): Record<string, unknown> {
  return parseYamlMapping(readText(file) ?? "", file);
}
