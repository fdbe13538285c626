// `hoe deps:test`: runs the dependents' own tests, with our tarball in place of the published version.
import fs from "node:fs";
import path from "node:path";
import {
  formatTable,
  HoeError,
  openRegistry,
  type PackageJson,
  readText,
  type TaskContext,
  withTemporaryFolder,
} from "hoe-ts";
import { bareEnv, connectRegistry, withoutCredentials } from "#internal";
import { copySource, type Source, sourceOf } from "./sources.js";

const LIMIT_MS = 1_200_000;
const SHOWN_LINES = 30;
/** No script runs while npm has the registry's credentials. A git dependency would run its own, whatever the flag. */
const INSTALL = [
  "install",
  "--ignore-scripts",
  "--allow-git=none",
  "--no-audit",
  "--no-fund",
  "--legacy-peer-deps",
  "--include=dev",
  "--global=false",
  "--dry-run=false",
];

interface Verdict {
  words: string;
  /** The tests' output, for a dependent that this version breaks. */
  output?: string;
}

interface Failure {
  during: "install" | "tests";
  output: string;
}

/** Gives nothing if the tests pass. */
function runTests(context: TaskContext, source: Source, tarball: string): Promise<Failure | undefined> {
  return withTemporaryFolder(async (scratch) => {
    const folder = await copySource(context, source, path.join(scratch, "dependent"));
    const file = path.join(folder, "package.json");
    const pkg = JSON.parse(readText(file) ?? "{}") as PackageJson;
    if (!pkg.scripts?.test) throw new HoeError("it has no test script");
    // The override reaches the copies that its other dependencies bring.
    const { name } = context.spec;
    const range = `file:${tarball}`;
    const fields = (["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"] as const).filter(
      (field) => pkg[field]?.[name],
    );
    for (const field of fields) pkg[field] = { ...pkg[field], [name]: range };
    if (fields.join() === "peerDependencies") pkg.devDependencies = { ...pkg.devDependencies, [name]: range };
    fs.rmSync(file);
    fs.writeFileSync(
      file,
      `${JSON.stringify({ ...pkg, devEngines: undefined, overrides: { ...(pkg.overrides as object), [name]: range } }, null, 2)}\n`,
    );
    fs.rmSync(path.join(folder, ".npmrc"), { force: true });
    const installed = await connectRegistry(context, { isForInstall: true }).npmIn(
      folder,
      [...INSTALL, "--workspaces=false"],
      { timeout: LIMIT_MS },
    );
    if (installed.status !== 0) return { during: "install", output: `npm install failed: ${installed.reason}` };
    const options = { cwd: folder, capture: true, allowFailure: true, timeout: LIMIT_MS };
    const env = { ...bareEnv(context, path.join(scratch, "home")), CI: "true" };
    for (const args of [["rebuild"], ["run", "--if-present", "build"], ["test"]]) {
      const { status, stdout, stderr } = await context.sh("npm", [...args, "--update-notifier=false"], {
        ...options,
        env,
      });
      // Many a project's tests need neither its addons nor its build.
      if (status !== 0 && args[0] !== "rebuild")
        return { during: "tests", output: `${stdout}${stderr}`.trim() || `npm ${args.join(" ")} failed.` };
    }
    return undefined;
  });
}

async function judge(
  context: TaskContext,
  dependent: string,
  ours: string,
  published: () => Promise<[string, string] | undefined>,
): Promise<Verdict> {
  try {
    const source = await sourceOf(context, dependent);
    const failure = await runTests(context, source, ours);
    if (!failure) return { words: "passes" };
    const [version, tarball] = (await published()) ?? [];
    if (tarball === undefined) return { words: "fails, and there is no published version to compare with" };
    const before = await runTests(context, source, tarball);
    if (!before) return { words: "is broken by this version", output: failure.output };
    if (before.during === "install") return { words: `was not tested: ${before.output.split("\n")[0]}` };
    return { words: `fails with ${version} too` };
  } catch (error) {
    context.signal.throwIfAborted();
    if (!(error instanceof HoeError)) throw error;
    return { words: `was not tested: ${error.message}` };
  }
}

export async function testDependents(context: TaskContext): Promise<void> {
  const { name, dependents } = context.spec;
  if (dependents.length === 0)
    throw new HoeError(
      'No dependents are known. Name them in the Hoefile: s.dependents = ["a-package", "../a-folder", "github:owner/repository"];',
    );
  const { file } = await context.run("package");
  const verdicts = await withTemporaryFolder(async (folder) => {
    const registry = openRegistry(context);
    let download: Promise<[string, string] | undefined> | undefined;
    const published = (): Promise<[string, string] | undefined> =>
      (download ??= registry
        .view(name)
        .then(async (found) => found && [found.version, await registry.download(name, found.version, folder)]));
    const all: [string, Verdict][] = [];
    for (const dependent of dependents) {
      const label = withoutCredentials(dependent);
      all.push([label, await context.step(label, (step) => judge(step, dependent, file, published))]);
    }
    return all;
  });
  const broken = verdicts.filter(([, { output }]) => output !== undefined);
  for (const [label, { output = "" }] of broken)
    context.print(`${label}:\n${output.split("\n").slice(-SHOWN_LINES).join("\n").replace(/^/gm, "| ")}\n`);
  context.print(formatTable(verdicts.map(([label, { words }]) => [label, words])));
  if (broken.length > 0) throw new HoeError(`This version breaks ${broken.length} of ${verdicts.length} dependents.`);
}
