import fs from "node:fs";
import path from "node:path";
import {
  findAnyCase,
  findUnlisted,
  HoeError,
  listNpmPack,
  readManifest,
  type TaskContext,
  today,
  writeText,
} from "hoe-ts";
import { mistakeIn } from "./suspect.js";
import { inPackage, isEssential, type Target, targetsOf } from "./targets.js";
import { counted } from "./wording.js";

function astrayIn({ spec }: TaskContext, files: string[]): Target[] {
  return targetsOf(spec.workingPackageJson, new Set(files)).filter(
    (target) => target.files.length === 0 && isEssential(target),
  );
}

/** A manifest that was taken before the build would lack the build's output. */
function checkBuilt(context: TaskContext, files: string[]): void {
  const { spec, warn } = context;
  const pkg = spec.workingPackageJson;
  const builder = ["build", "prepack", "prepare", "prepublishOnly", "prepublish"].find((name) => pkg.scripts?.[name]);
  const isAbsent = (file: string): boolean => !fs.existsSync(path.join(spec.root, file));
  const astray = astrayIn(context, files);
  const unbuilt = astray.find(({ target }) => isAbsent(target.split("*")[0] ?? target));
  if (unbuilt && builder) {
    throw new HoeError(
      `${unbuilt.field} points at ${unbuilt.target}, which does not exist yet. The project has to be built first: run npm run ${builder}, then hoe init again.`,
    );
  }
  for (const { field, target } of astray)
    warn(`${field} points at ${target}, which npm does not ship. Correct that if it is a mistake.`);
  const absent = [pkg.files ?? []]
    .flat()
    .map(String)
    .filter((entry) => !/[*!{?[]/.test(entry) && isAbsent(entry));
  if (builder && absent.length > 0)
    warn(`files names ${absent.join(", ")}, not there now. If the build makes that, build and run hoe manifest.`);
}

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

/** A JavaScript Hoefile, which the project's own tsc will not try to compile. */
function hoefileFor(context: TaskContext, files: string[]): string {
  const pkg = context.spec.workingPackageJson;
  const wouldGainBins =
    !pkg.bin &&
    !(pkg.directories as { bin?: string } | undefined)?.bin &&
    files.some((file) => /^bin\/[^/]+$/.test(file));
  const body = wouldGainBins
    ? "  // The files in bin/ are not commands. Remove this line to install them as such.\n  s.specExtras.bin = undefined;"
    : '  // package.json says it all so far. Settings and tasks go here, as in:\n  // s.task("prerelease", { needs: ["lint"] });';
  // A dead pattern, which npm has been publishing, is allowed. A named file that is missing still has to be put right.
  const dead = astrayIn(context, files).filter(({ target }) => target.includes("*"));
  const allowed = dead.map(
    ({ target }) => `\n  s.allowFinding("target-missing", ${JSON.stringify(inPackage(target))});`,
  );
  return `import { spec } from "hoe-ts";\n\nexport default spec((s) => {\n${body}${allowed.join("")}\n});\n`;
}

function pointOutMistakes({ warn }: TaskContext, files: string[]): void {
  const byReason = new Map<string, string[]>();
  for (const file of files) {
    const reason = mistakeIn(file);
    if (reason)
      byReason
        .set(reason, byReason.get(reason) ?? [])
        .get(reason)
        ?.push(file);
  }
  for (const [reason, suspects] of byReason) {
    const more = suspects.length > 5 ? ` and ${suspects.length - 5} more` : "";
    warn(
      `npm ships what looks like ${reason}: ${suspects.slice(0, 5).join(", ")}${more}. If that is a mistake, take it out of Manifest.txt.`,
    );
  }
}

export async function init(context: TaskContext): Promise<void> {
  const { spec, print, dryRun } = context;
  const { root } = spec;
  if (context.members && spec.workingPackageJson.private && !spec.workingPackageJson.version)
    return context.info("This member is private and has no version, so it ships nothing.");
  if (spec.workspace?.root === root && spec.workingPackageJson.private)
    throw new HoeError("This is a workspace's root. Run hoe -r init to adopt its members.", { usage: true });
  if (!spec.workingPackageJson.name || !spec.workingPackageJson.version) {
    throw new HoeError(
      `${root} has no package.json with a name and a version. Add those, or start a new project with sow NAME.`,
    );
  }
  const create = (name: string, text: string, remark = ""): void => {
    if (!dryRun) writeText(path.join(root, name), text);
    print(`${dryRun ? "Would write" : "Wrote"} ${name}${remark}`);
  };
  const keep = (file: string): void => print(`Kept ${path.basename(file)}`);

  const manifest = readManifest(root);
  const history = spec.historyFile ?? "History.md";
  if (!manifest.file) {
    const packed = (await listNpmPack(context, root)).filter((file) => !file.startsWith("node_modules/"));
    checkBuilt(context, packed);
    manifest.files = [...new Set([...packed, "Manifest.txt", history])].sort();
  }
  const { files } = manifest;
  const exclusions = exclusionsFor(await findUnlisted(context, manifest, { hoerc: false }), files);
  const excludeKey = `exclude:\n${exclusions.map((glob) => `  - ${JSON.stringify(glob)}\n`).join("")}`;

  if (manifest.file) keep(manifest.file);
  else
    create(
      "Manifest.txt",
      files.map((file) => `${/^[#\s]/.test(file) ? "./" : ""}${file}\n`).join(""),
      ` (${counted(files.length, "file")})`,
    );
  if (spec.historyFile) keep(history);
  else create(history, `# History\n\n## ${spec.version} / ${today()}\n\n- The first version in this History.\n`);
  const hoefile = fs.readdirSync(root).find((name) => /^Hoefile\.m?[jt]s$/.test(name));
  const draft = hoefileFor(context, files);
  if (hoefile) keep(hoefile);
  // A member can do without one that says nothing.
  else if (!spec.workspace || /^ +s\./m.test(draft)) create("Hoefile.mjs", draft);

  const hoerc = findAnyCase(root, ".hoerc");
  if (hoerc) keep(hoerc);
  else if (exclusions.length > 0) create(".hoerc", `# In the repository, but not in the package.\n${excludeKey}`);
  if (hoerc && (await findUnlisted(context, manifest)).length > 0)
    context.warn(`For check_manifest to pass, .hoerc needs:\n${excludeKey}`);
  pointOutMistakes(context, files);
}
