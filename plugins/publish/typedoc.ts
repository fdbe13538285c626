import fs from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import { HoeError, readText, type Spec, type TaskContext, toMarkdown, withTemporaryFolder } from "hoe-ts";

const stringsIn = (value: unknown): string[] =>
  typeof value === "string" ? [value] : Object.values(value ?? {}).flatMap(stringsIn);

/** The source of each file that the package exports, else its declarations, else the file itself. */
function entryPointsOf(spec: Spec): string[] {
  const { exports, main, types } = spec.packageJson();
  const targets = stringsIn(exports ?? [types, main || "index.js"]).filter(
    (target) => !target.includes("*") && !target.endsWith(".json"),
  );
  const found = targets.flatMap((target) => {
    const stem = path.posix.normalize(target).replace(/(?:\.d)?\.[cm]?[jt]s$/, "");
    const inner = stem.split("/").slice(1);
    const sources = inner
      .map((_, at) => `src/${inner.slice(at).join("/")}`)
      .flatMap((source) => ["ts", "tsx", "mts"].map((ending) => `${source}.${ending}`));
    const candidates = [
      ...sources,
      ...["ts", "d.ts", "js", "mjs", "cjs"].map((ending) => `${stem}.${ending}`),
      `${stem}/index.js`,
    ];
    return candidates.find((file) => fs.existsSync(path.join(spec.root, file))) ?? [];
  });
  if (found.length === 0)
    throw new HoeError(
      'No entry point was found for the docs. Name it in the Hoefile: s.docEntryPoints = ["src/index.ts"];',
    );
  return [...new Set(found)];
}

/** A page as typedoc wants it, in Markdown and UTF-8: the file itself if it is that already, so that its links hold. */
function pageOf(root: string, file: string, scratch: string): string {
  const where = path.resolve(root, file);
  const text = toMarkdown(readText(where) ?? "", file);
  if (file.endsWith(".md") && fs.readFileSync(where, "utf8").replaceAll("\r", "") === text) return where;
  const copy = path.join(fs.mkdtempSync(path.join(scratch, "page")), `${path.parse(file).name}.md`);
  fs.writeFileSync(copy, text);
  return copy;
}

function optionsFor(spec: Spec, scratch: string): Record<string, unknown> {
  const { root, readmeFile, historyFile } = spec;
  const entryPoints = (spec.docEntryPoints ?? entryPointsOf(spec)).map((file) => path.resolve(root, file));
  const extra = spec.extraDocFiles.flatMap((pattern) => {
    const found = fs.existsSync(path.resolve(root, pattern)) ? [pattern] : glob.sync(pattern, { cwd: root }).sort();
    if (found.length === 0) throw new HoeError(`extraDocFiles names ${pattern}, which matches no file.`);
    return found;
  });
  const isCompiled =
    fs.existsSync(path.join(root, "tsconfig.json")) && entryPoints.every((file) => /(?<!\.d)\.m?tsx?$/.test(file));
  const tsconfig = path.join(isCompiled ? root : scratch, "tsconfig.json");
  const compilerOptions = { allowJs: true, module: "nodenext", skipLibCheck: true, rootDir: root };
  if (!isCompiled) fs.writeFileSync(tsconfig, JSON.stringify({ compilerOptions, files: entryPoints }));
  return {
    entryPoints: entryPoints.map((file) => glob.convertPathToPattern(file)),
    tsconfig,
    name: spec.groupName ? `${spec.groupName}'s ${spec.name}` : spec.name,
    includeVersion: true,
    alwaysCreateEntryPointModule: false,
    readme: readmeFile ? pageOf(root, readmeFile, scratch) : "none",
    projectDocuments: [...new Set([...extra, ...(historyFile ? [historyFile] : [])])].map((file) =>
      glob.convertPathToPattern(pageOf(root, file, scratch)),
    ),
    // Type errors are the build's to report.
    skipErrorChecking: true,
  };
}

/** Runs typedoc. A project with typedoc settings of its own keeps them, and only the output is hoe's. */
export async function typedoc({ spec, sh }: TaskContext, output: string[]): Promise<void> {
  const hasOwn =
    spec.workingPackageJson.typedocOptions !== undefined ||
    fs.readdirSync(spec.root).some((name) => /^typedoc\.(?:config\.)?(?:jsonc?|[cm]?js)$/.test(name));
  await withTemporaryFolder(async (scratch) => {
    const file = path.join(scratch, "typedoc.json");
    if (!hasOwn) fs.writeFileSync(file, JSON.stringify(optionsFor(spec, scratch)));
    await sh("typedoc", [...(hasOwn ? [] : ["--options", file]), "--logLevel", "Warn", ...output], {
      env: { NO_COLOR: "1" },
    });
  });
}
