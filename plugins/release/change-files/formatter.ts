// A project's tests often hold its changelogs to a formatter. Only the new entry is given to it, so the rest stays as it is.
import fs from "node:fs";
import path from "node:path";
import { findPackage, HoeError, readText, type TaskContext } from "hoe-ts";
import { messageOf } from "#internal";

/** Those that can format Markdown from standard input, each with the names of its settings file. */
const FORMATTERS: Record<string, { settings: RegExp; args: (file: string) => string[] }> = {
  dprint: { settings: /^\.?dprint\.jsonc?$/, args: (file) => ["fmt", "--stdin", file] },
  oxfmt: { settings: /^(?:\.oxfmtrc|oxfmt\.config)\./, args: (file) => [`--stdin-filepath=${file}`] },
  prettier: { settings: /^(?:\.prettierrc|prettier\.config\.)/, args: (file) => ["--stdin-filepath", file] },
  deno: { settings: /^deno\.jsonc?$/, args: () => ["fmt", "--ext", "md", "-"] },
};

/** `setting` is config.json's. For `auto`, a formatter counts if the project has it installed and has settings for it. */
export function findFormatter(root: string, setting: string | false): string | undefined {
  if (setting !== "auto") return setting && setting in FORMATTERS ? setting : undefined;
  const files = fs.readdirSync(root);
  const manifest = JSON.parse(readText(path.join(root, "package.json")) ?? "{}") as object;
  return Object.entries(FORMATTERS).find(
    ([name, { settings }]) =>
      (files.some((file) => settings.test(file)) || name in manifest) && findPackage(root, name),
  )?.[0];
}

/** `text` as the formatter would have it in `file`. If that fails, it is as it was. */
export async function formatMarkdown(
  { sh, warn }: TaskContext,
  formatter: string,
  root: string,
  file: string,
  text: string,
): Promise<string> {
  try {
    const args = FORMATTERS[formatter]?.args(file);
    const { stdout } = await sh(formatter, args, { cwd: root, input: `${text}\n`, capture: true });
    return stdout.replaceAll("\r\n", "\n").trim() || text;
  } catch (error) {
    if (!(error instanceof HoeError)) throw error;
    warn(`The entry for ${path.relative(root, file)} is not formatted: ${messageOf(error).split("\n")[0]}`);
    return text;
  }
}
