import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import glob from "fast-glob";
import { HoeError, readText, type Spec, type TaskContext, withTemporaryFolder } from "hoe-ts";
import picomatch from "picomatch";

/** A shipped file, and the sources that its map names. */
function withSources(root: string, file: string): string[] {
  const { sources = [] } = JSON.parse(readText(path.join(root, `${file}.map`)) ?? "{}") as { sources?: string[] };
  return [file, ...sources.map((source) => path.posix.join(path.posix.dirname(file), source))];
}

/** V8 says nothing of a file that was never loaded. It has to count, as wholly uncovered. */
function addUnloaded(root: string, folder: string, groups: string[][]): void {
  const urls = new Set(
    fs
      .readdirSync(folder)
      .flatMap((name) =>
        [...fs.readFileSync(path.join(folder, name), "utf8").matchAll(/"url":"([^"]+)"/g)].map((match) => match[1]),
      ),
  );
  const urlOf = (file: string): string => pathToFileURL(path.join(root, file)).href;
  const result = groups
    .filter((group) => !group.some((file) => urls.has(urlOf(file))))
    .map(([file = ""]) => {
      const ranges = [{ startOffset: 0, endOffset: fs.statSync(path.join(root, file)).size, count: 0 }];
      return {
        scriptId: "0",
        url: urlOf(file),
        functions: [{ functionName: "(empty-report)", isBlockCoverage: true, ranges }],
      };
    });
  fs.writeFileSync(path.join(folder, "coverage-unloaded.json"), JSON.stringify({ result }));
}

function checkThreshold({ covThreshold, covBranches }: Spec, report: string): void {
  const { total } = JSON.parse(fs.readFileSync(path.join(report, "coverage-summary.json"), "utf8")) as {
    total: Record<string, { pct: number | string }>;
  };
  const short = ["lines", ...(covBranches ? ["branches"] : [])].filter(
    (kind) => (Number(total[kind]?.pct) || 0) < covThreshold,
  );
  if (short.length > 0)
    throw new HoeError(
      `Coverage is under covThreshold, ${covThreshold}%: ${short.map((kind) => `${total[kind]?.pct}% of ${kind}`).join(", ")}.`,
    );
}

export async function cov(context: TaskContext): Promise<void> {
  const { spec } = context;
  const { root } = spec;
  spec.requirePackage("c8");
  await withTemporaryFolder(async (folder) => {
    const raw = path.join(folder, "raw");
    fs.mkdirSync(raw);
    await context.run("test", [`--v8-coverage=${raw}`, "--", ...context.rest]);

    const isFiltered = picomatch(
      spec.covFilter.flatMap((pattern) => [pattern, `${pattern}/**`]),
      { dot: true },
    );
    const isKept = (file: string): boolean => !isFiltered(file);
    const shipped = spec.files
      .filter((file) => /\.[cm]?js$/.test(file))
      .map((file) => withSources(root, file))
      .filter((group) => group.every(isKept));
    addUnloaded(root, raw, shipped);
    // Tests may load the source itself, through a TypeScript loader.
    const include = [...shipped.map(([file = ""]) => file), ...spec.sourceFiles.filter(isKept)].map((file) =>
      glob.escapePath(file),
    );
    if (include.length === 0)
      throw new HoeError("No code is left to cover. List it in Manifest.txt, or loosen covFilter.");
    const report = spec.output.folder("coverage");
    const config = {
      include,
      exclude: [],
      tempDirectory: raw,
      reportsDir: report,
      reporter: ["text", "html", "lcovonly", "json-summary"],
    };
    fs.writeFileSync(path.join(folder, "c8.json"), JSON.stringify(config));
    context.print(
      (await context.sh("c8", ["report", `--config=${path.join(folder, "c8.json")}`], { capture: true })).stdout,
    );
    context.info("Wrote pkg/coverage/index.html and pkg/coverage/lcov.info.");
    checkThreshold(spec, report);
  });
}
