import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import glob from "fast-glob";
import { HoeError, type ShOptions, type ShResult, type Spec, type TaskContext } from "hoe-ts";
import { buildMembers, leavesToRoot, onRoot } from "#internal";
import { refuseOtherRunners } from "./runner.js";

const RUNNERS: Record<string, string[]> = { vitest: ["run"], jest: [], mocha: [], ava: [] };

const hasDefaultGlobs = (spec: Spec): boolean => spec.explain("testGlobs").testGlobs?.source === "default";

/** fast-glob compiles a pattern for each combination of braces, 120 for the defaults. `.@(js|ts)` is the same as `.{js,ts}`, and is one. */
const withFewerBraces = (pattern: string): string =>
  pattern.replace(/\.\{(\w+(?:,\w+)+)\}/g, (_, endings: string) => `.@(${endings.replaceAll(",", "|")})`);

export function testFiles(spec: Spec): string[] {
  const options = { cwd: spec.root, ignore: ["**/node_modules", "**/fixtures", "**/*.d.ts"] };
  const found = glob.sync(spec.testGlobs.map(withFewerBraces), options);
  // Projects that name their tests test/thing.js, as node --test allows.
  return (
    found.length === 0 && hasDefaultGlobs(spec) ? glob.sync("test/*.@(js|mjs|cjs|ts|mts)", options) : found
  ).sort();
}

function preludeUrl({ root, testPrelude = "" }: Spec): string {
  const file = path.resolve(root, testPrelude);
  if (!/^[^\s;()]+\.[cm]?[jt]s$/.test(testPrelude)) return `data:text/javascript,${encodeURIComponent(testPrelude)}`;
  if (!fs.existsSync(file)) throw new HoeError(`testPrelude names ${testPrelude}, which does not exist.`);
  return pathToFileURL(file).href;
}

/** Options go by environment, so that they reach the processes that a runner starts. */
function testEnv({ spec, env }: TaskContext, files: string[]): ShOptions["env"] {
  const needsLoader = [...files, spec.testPrelude ?? ""].some((file) => /\.[cm]?ts$/.test(file));
  const loader = (): string =>
    pathToFileURL(path.join(createRequire(import.meta.url).resolve("jiti/package.json"), "../lib/jiti-register.mjs"))
      .href;
  const imports = [...(needsLoader ? [loader()] : []), ...(spec.testPrelude ? [preludeUrl(spec)] : [])];
  const options = [env.NODE_OPTIONS, env.NODE_FLAGS, ...imports.map((url) => `--import=${url}`)]
    .filter(Boolean)
    .join(" ");
  // With NODE_TEST_CONTEXT inherited from an outer test run, node --test would run nothing and pass.
  return { NODE_OPTIONS: options || undefined, NODE_TEST_CONTEXT: undefined };
}

/** Runs these test files with the project's test library. */
export function runFiles(context: TaskContext, files: string[], options: ShOptions = {}): Promise<ShResult> {
  const { spec, rest, sh } = context;
  const { testlib } = spec;
  const env = { ...testEnv(context, testlib === "node" ? files : []), ...options.env };
  const paths = files.map((file) => `./${file}`);
  if (testlib === "node") {
    refuseOtherRunners(spec, files);
    const reporter = rest.some((arg) => arg.startsWith("--test-reporter")) ? [] : ["--test-reporter=spec"];
    return sh("node", ["--test", ...reporter, ...rest, ...paths], { ...options, env });
  }
  const leading = RUNNERS[testlib];
  if (!leading)
    throw new HoeError(`testlib is one of node, ${Object.keys(RUNNERS).join(", ")} or none, not "${testlib}".`);
  return sh(testlib, [...leading, ...rest, ...paths], { ...options, env });
}

/** Runs the test script, or else the test files. Gives `undefined` when there are no tests. */
export async function runTests(
  context: TaskContext,
  options: Pick<ShOptions, "env" | "capture" | "allowFailure"> = {},
): Promise<ShResult | undefined> {
  const { spec, rest } = context;
  // npm init writes a test script that only fails.
  const isPlaceholder = spec.workingPackageJson.scripts?.test?.includes("Error: no test specified");
  const env = { ...testEnv(context, []), ...options.env };
  const scripted = isPlaceholder ? undefined : await context.script("test", { ...options, args: rest, env });
  if (scripted) return scripted;
  const files =
    spec.testlib === "none" || (hasDefaultGlobs(spec) && spec.config.guess === false) ? [] : testFiles(spec);
  return files.length > 0 ? runFiles(context, files, options) : undefined;
}

async function testAtRoot(context: TaskContext, coverage: string | undefined): Promise<void> {
  await buildMembers(context);
  const options = coverage === undefined ? [] : [`--v8-coverage=${path.resolve(context.spec.root, coverage)}`];
  await (await onRoot(context)).run("test", [...options, "--", ...context.rest]);
}

export async function test(context: TaskContext, coverage: string | undefined): Promise<void> {
  if (leavesToRoot(context.spec, "test")) return testAtRoot(context, coverage);
  const env =
    coverage === undefined
      ? {}
      : { NODE_V8_COVERAGE: path.resolve(context.spec.root, coverage), JITI_SOURCE_MAPS: "true" };
  if ((await runTests(context, { env })) || context.spec.testlib === "none") return;
  context.warn("No tests were run: there is no test script, and testGlobs names no file.");
}
