import { HoeError } from "../errors.js";
import { library } from "../library.js";
import { lineAt } from "./text.js";

const MAX_DEPTH = 100;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export const recordOf = (value: unknown): Record<string, unknown> => (isRecord(value) ? value : {});

/** What is read is walked recursively later, which would overflow the stack. */
function refuseDeepNesting(text: string, file: string): void {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === "\\") at++;
    } else if (character === "}" || character === "]") {
      depth--;
    } else if ((character === "{" || character === "[") && ++depth > MAX_DEPTH) {
      throw new HoeError(`${file}:${lineAt(text, at)}: nested over hoe's limit of ${MAX_DEPTH} levels. Flatten it.`);
    }
  }
}

/** Parses a JSON object. An error names `file` and the line. */
export function parseJsonObject(text: string, file: string): Record<string, unknown> {
  refuseDeepNesting(text, file);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // V8's message has no line, and quotes the file, which may hold a secret.
    const { parse, printParseErrorCode } = library("jsonc-parser");
    const faults: import("jsonc-parser").ParseError[] = [];
    parse(text, faults, { disallowComments: true });
    const cause = faults[0] ? printParseErrorCode(faults[0].error).replace(/\B[A-Z]/g, " $&") : "unexpected character";
    const line = lineAt(text, faults[0]?.offset ?? 0);
    throw new HoeError(`${file}:${line}: not valid JSON (${cause.toLowerCase()}). Mend that line.`);
  }
  if (!isRecord(value)) throw new HoeError(`${file}:1: should hold a JSON object, as in { "name": "my-package" }.`);
  return value;
}

/** JSON text with the value at `keys` set, or removed for `undefined`. The rest keeps its layout. */
export function editJson(text: string, keys: string[], value: unknown): string {
  const { applyEdits, findNodeAtLocation, modify, parseTree } = library("jsonc-parser");
  const tree = parseTree(text);
  const node = tree && findNodeAtLocation(tree, keys);
  if (node && value !== undefined && typeof value !== "object") {
    return text.slice(0, node.offset) + JSON.stringify(value) + text.slice(node.offset + node.length);
  }
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? "  ";
  const formattingOptions = { insertSpaces: !indent.startsWith("\t"), tabSize: indent.length, eol: "\n" };
  const siblings = tree && findNodeAtLocation(tree, keys.slice(0, -1))?.children;
  const last = siblings?.at(-1);
  if (!node && last && value !== undefined) {
    // modify() would reformat the neighbouring line too.
    const margin = /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", last.offset) + 1, last.offset))?.[0] ?? "";
    const pair = `${JSON.stringify(keys.at(-1))}: ${JSON.stringify(value, null, indent)}`;
    const end = last.offset + last.length;
    return `${text.slice(0, end)},${`\n${pair}`.replaceAll("\n", `\n${margin}`)}${text.slice(end)}`;
  }
  return applyEdits(text, modify(text, keys, value, { formattingOptions }));
}
