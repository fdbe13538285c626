import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import glob from "fast-glob";
import {
  findAnyCase,
  findUnlisted,
  HoeError,
  openRepository,
  readManifest,
  readText,
  type TaskContext,
  writeText,
} from "hoe-ts";
import { findHoefile, linesFor, publishFolderIn, publishFolderOf } from "#internal";
import { mistakeIn } from "../suspect.js";
import { inPackage } from "../targets.js";
import { counted } from "../wording.js";
import { unshippedTargets, type PublishSetup, listShipped } from "./list.js";
import { readPublishing } from "./workflow.js";

/** Globs for the unlisted files: the highest folder that ships nothing, else the file. */
function exclusionsFor(unlisted: string[], shipped: string[]): string[] {
  const foldersOf = (file: string): string[] => [...file.matchAll(/\//g)].map(({ index }) => file.slice(0, index));
  const shipping = new Set(shipped.flatMap(foldersOf));
  const escape = (file: string): string => file.replace(/[\\*?[\]{}()!+@|]/g, "\\$&");
  const globs = unlisted.map((file) => {
    const folder = foldersOf(file).find((each) => !shipping.has(each));
    return folder === undefined ? escape(file) : `${escape(folder)}/**`;
  });
  return [...new Set(globs)];
}

/** Whether hoe's guesses would change the package, or run files that the project never called tests. */
function wouldGuess({ spec }: TaskContext, files: string[]): boolean {
  const own = spec.workingPackageJson;
  const emitted = spec.packageJson();
  const gainsField = ["description", "homepage", "repository", "bugs", "metadata"].some(
    (key) => !isDeepStrictEqual(own[key], emitted[key]),
  );
  const gainsBins = !own.bin && files.some((file) => /^bin\/[^/]+$/.test(file));
  const hasTestScript = own.scripts?.test && !own.scripts.test.includes("no test specified");
  const likeTests = [...(spec.testGlobs ?? []), "test/*"];
  return (
    gainsField ||
    gainsBins ||
    (!hasTestScript && glob.sync(likeTests, { cwd: spec.root, ignore: ["**/node_modules"] }).length > 0)
  );
}

/** The keys that `.hoerc` needs, each with its comment. */
function hoercKeys(
  context: TaskContext,
  files: string[],
  setup: PublishSetup,
  exclusions: string[],
): Record<string, string> {
  // Not indented, since a project's linter may hold every file to its own indentation.
  const list = (items: string[]): string => items.map((item) => `\n- ${JSON.stringify(item)}`).join("");
  const { folder, buildScripts } = setup;
  return {
    ...(exclusions.length > 0 && {
      exclude: `# In the repository, but not in the package.\nexclude:${list(exclusions)}\n`,
    }),
    ...(folder !== publishFolderIn(context.spec) && {
      publish_directory: `publish_directory: ${JSON.stringify(folder)}\n`,
    }),
    ...(buildScripts.length > 0 && {
      build_scripts: `# As the workflow that publishes runs them.\nbuild_scripts:${list(buildScripts)}\n`,
    }),
    ...(wouldGuess(context, files) && {
      guess: "# Ship package.json as it is, and take no file for a test.\nguess: false\n",
    }),
  };
}

/**
 * A pattern in `exports` that matches nothing, or a stale `main` beside `exports`, has been published all along, and is
 * allowed. Nothing else needs a Hoefile.
 */
function hoefileFor(context: TaskContext, files: string[], folder: string | undefined): string | undefined {
  const dead = unshippedTargets(context, files, folder).filter(
    ({ target, isOverruled }) => target.includes("*") || isOverruled,
  );
  const lines = dead.map(({ target }) => `  s.allowFinding("target-missing", ${JSON.stringify(inPackage(target))});\n`);
  return lines.length > 0
    ? `import { spec } from "hoe-ts";\n\nexport default spec((s) => {\n${lines.join("")}});\n`
    : undefined;
}

/** Some projects have git ignore all that they do not name. */
async function pointOutIgnored(context: TaskContext, written: string[]): Promise<void> {
  const git = written.length > 0 ? openRepository(context) : undefined;
  const ignored = (await git?.attempt(["check-ignore", "--", ...written]))?.stdout.split("\n").filter(Boolean) ?? [];
  if (ignored.length === 0) return;
  const lines = ignored.map((name) => `!/${name}`).join(" and ");
  context.warn(`git ignores ${ignored.join(" and ")}, so only this clone could release. Add ${lines} to .gitignore.`);
}

function pointOutMistakes({ warn }: TaskContext, files: string[]): void {
  const byReason = new Map<string, string[]>();
  for (const file of files) {
    const reason = mistakeIn(file);
    if (!reason) continue;
    const suspects = byReason.get(reason) ?? [];
    suspects.push(file);
    byReason.set(reason, suspects);
  }
  for (const [reason, suspects] of byReason) {
    const more = suspects.length > 5 ? ` and ${suspects.length - 5} more` : "";
    warn(
      `The package has what looks like ${reason}: ${suspects.slice(0, 5).join(", ")}${more}. If that is a mistake, take it out of Manifest.txt.`,
    );
  }
}

export async function init(context: TaskContext, named: string | undefined): Promise<void> {
  const { spec, print, dryRun } = context;
  const { root } = spec;
  if (context.members && spec.workingPackageJson.private)
    return context.info("This member is private, so it is left alone.");
  if (spec.workspace?.root === root && spec.workingPackageJson.private)
    throw new HoeError("This is a workspace's root. Run hoe -r init to adopt its members.", { usage: true });
  if (!spec.workingPackageJson.name || !spec.workingPackageJson.version) {
    throw new HoeError(
      `${root} has no package.json with a name and a version. Add those, or start a new project with sow NAME.`,
    );
  }
  const written: string[] = [];
  const create = (name: string, text: string, remark = ""): void => {
    if (!dryRun) writeText(path.join(root, name), text);
    written.push(name);
    print(`${dryRun ? "Would write" : "Wrote"} ${name}${remark}`);
  };
  const keep = (file: string): void => print(`Kept ${path.basename(file)}`);

  const manifest = readManifest(root);
  const folder = publishFolderOf(named) ?? publishFolderIn(spec);
  const { buildScripts, folder: inWorkflow } = manifest.file
    ? { buildScripts: [], folder: undefined }
    : readPublishing(context);
  const setup = { folder, buildScripts, likelyFolder: folder === undefined ? inWorkflow : undefined };
  if (!manifest.file) manifest.files = await listShipped(context, setup);
  const { files } = manifest;
  const exclusions = exclusionsFor(await findUnlisted(context, manifest, { hoerc: false }), files);
  const { guess, ...needed } = hoercKeys(context, files, setup, exclusions);
  // A project that has a manifest has been adopted, and may rely on the guesses.
  const keys = manifest.file || !guess ? needed : { ...needed, guess };

  if (manifest.file) keep(manifest.file);
  else create("Manifest.txt", `${linesFor(root, files).join("\n")}\n`, ` (${counted(files.length, "file")})`);
  const hoefile = findHoefile(root);
  const draft = hoefileFor(context, files, folder);
  if (hoefile) keep(hoefile);
  // In JavaScript, so that the project's own tsc does not try to compile it.
  else if (draft) create("Hoefile.mjs", draft);

  const hoerc = findAnyCase(root, ".hoerc");
  if (hoerc) keep(hoerc);
  else if (Object.keys(keys).length > 0) create(".hoerc", Object.values(keys).join(""));
  const isExcludeLacking = hoerc && (await findUnlisted(context, manifest)).length > 0;
  const lacking = Object.entries(keys).filter(([key]) =>
    key === "exclude" ? isExcludeLacking : hoerc && !readText(hoerc)?.includes(key),
  );
  if (lacking.length > 0)
    context.warn(`.hoerc needs:\n${lacking.map(([, text]) => text.replace(/^#.*\n/, "")).join("")}`);
  await pointOutIgnored(context, written);
  if (setup.likelyFolder)
    context.warn(
      `A workflow publishes the folder ${setup.likelyFolder}. To do the same, delete Manifest.txt and run hoe init ./${setup.likelyFolder}`,
    );
  pointOutMistakes(context, files);
}
