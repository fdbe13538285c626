// One change file: levels in YAML between two lines of dashes, and then the note.
import { HoeError } from "hoe-ts";
import { parseYamlMapping } from "#internal";
import { type ChangeFile, type Level, LEVELS } from "./types.js";

export type ParsedChangeFile = Pick<ChangeFile, "levels" | "note" | "metadata"> & {
  /** The line that each package is named on. */
  lines: Record<string, number>;
};

const OTHER_MARKDOWN = /^(?:\.|[Rr][Ee][Aa][Dd][Mm][Ee]\.md$|(?:AGENTS|CLAUDE|GEMINI)\.md$)/;

export const isChangeFileName = (name: string): boolean => name.endsWith(".md") && !OTHER_MARKDOWN.test(name);

const isLevel = (value: unknown): value is Level => LEVELS.includes(value as Level);

/** An error names `file` and the line. */
export function parseChangeFile(text: string, file: string): ParsedChangeFile {
  const all = text.split("\n");
  const opening = all.findIndex((line) => line.trim() !== "");
  const closing = all.findIndex((line, at) => at > opening && line.trim() === "---");
  if (all[opening]?.trim() !== "---" || closing < 0)
    throw new HoeError(
      `${file}:${Math.max(opening, 0) + 1}: a change file starts with its levels between two --- lines, as in "my-package": patch. Mend it, or write it anew with hoe change.`,
    );
  // Blank lines stand in for those above, so that a line's number is the file's.
  const head = all.slice(0, closing).map((line, at) => (at > opening ? line : ""));
  const { _: metadata, ...named } = parseYamlMapping(head.join("\n"), file);
  const keys = head.map((line) => /^[\s{]*["']?([^\s"':]+)["']?\s*:/.exec(line)?.[1]);
  const lines: Record<string, number> = {};
  for (const [name, level] of Object.entries(named)) {
    const [first, last] = [keys.indexOf(name), keys.lastIndexOf(name)];
    lines[name] = (first < 0 ? opening : last) + 1;
    const place = `${file}:${lines[name]}`;
    if (first !== last && metadata === undefined) throw new HoeError(`${place}: ${name} is named twice. Keep one.`);
    if (!isLevel(level)) throw new HoeError(`${place}: the level of ${name} should be major, minor, patch or none.`);
  }
  const note = all.slice(closing + 1).join("\n");
  return { levels: named as Record<string, Level>, lines, note: note.trim(), metadata };
}

export function changeFileText({ levels, note }: Pick<ChangeFile, "levels" | "note">): string {
  const lines = Object.entries(levels).map(([name, level]) => `${JSON.stringify(name)}: ${level}\n`);
  return `---\n${lines.join("")}---\n\n${note}\n`;
}
