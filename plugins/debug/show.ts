import type { TaskContext } from "hoe-ts";

function plainly(value: unknown): string {
  if (value === undefined || value === null) return "(none)";
  if (typeof value === "function") return "(a function)";
  return typeof value === "string" ? value : JSON.stringify(value, withFunctions);
}

const withFunctions = (_: string, value: unknown): unknown =>
  typeof value === "function" ? plainly(value) : (value ?? null);

function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([name]) => name.length)) + 2;
  return rows.map(([name, text]) => name.padEnd(width) + text.replace(/\n(?=.)/g, `\n${" ".repeat(width)}`)).join("\n");
}

export function showIntuition({ spec, options, print, warn }: TaskContext): void {
  const found = { ...spec.intuition };
  const urls = Object.entries(found.urls).map(([label, url]) => `${label} :: ${url}`);
  const rows = Object.entries({ ...found, urls: urls.join("\n") || null });
  print(options.json ? JSON.stringify(found, null, 2) : table(rows.map(([name, value]) => [name, plainly(value)])));
  if (found.description === null) {
    const where = found.readmeFile ? `${found.readmeFile} gives no description` : `There is no README in ${spec.root}`;
    warn(`${where}. A paragraph under the title would do, or a section headed "Description".`);
  }
  if (found.version === null) {
    const where = found.historyFile
      ? `${found.historyFile} has no released entry`
      : "There is no History.md or CHANGELOG.md";
    warn(`${where}. An entry starts with a heading such as "## 1.0.0 / 2026-01-31".`);
  }
}

export function showSpec({ spec, options, print }: TaskContext): void {
  const settings = spec.explain();
  const { root, files, badPlugins } = spec;
  if (options.json) {
    return print(
      JSON.stringify({ root, settings, files, badPlugins, packageJson: spec.packageJson() }, withFunctions, 2),
    );
  }
  const brief = (text: string): string =>
    text.length > 100 || text.includes("\n") ? `${text.split("\n")[0]?.slice(0, 100)}…` : text;
  const rows = Object.entries(settings).map(([name, { value, source }]): [string, string] => [
    name,
    value === undefined ? plainly(value) : `${brief(plainly(value))}  (${source})`,
  ]);
  print(table([["root", root], ...rows, ["badPlugins", plainly(badPlugins)], ["files", files.join("\n") || "(none)"]]));
}
