import fs from "node:fs";
import path from "node:path";
import type { Spec } from "hoe-ts";
import { isLocalRange, readShipped } from "#internal";
import { bundledNames } from "../bundle.js";
import { inPackage, isEssential } from "../targets.js";
import { buildsOnInstall, type Unpacked } from "../unpacked.js";
import { isCatchAll } from "./entry-points.js";
import { type Finding, finding } from "./findings.js";
import type { Graph } from "./graph.js";

function checkBin(folder: string, file: string, hasInstallScript: boolean): Finding[] {
  const start = Buffer.alloc(512);
  const from = fs.openSync(path.join(folder, file), "r");
  const head = start.toString("latin1", 0, fs.readSync(from, start));
  fs.closeSync(from);
  const firstLine = head.split("\n")[0] ?? "";
  if (firstLine.startsWith("#!")) {
    return firstLine.includes("\r")
      ? [finding("bin-crlf", file, "The #! line ends in CR, so Linux and macOS cannot run it.", { line: 1 })]
      : [];
  }
  const isCompiled = /^(?:.ELF|MZ|[\xca\xcf\xfe][\xfe\xfa\xed])/.test(head) || /\.(?:cmd|bat|ps1|exe)$/i.test(file);
  const message = head.startsWith("\xef\xbb\xbf#!")
    ? "A byte-order mark stands before the #! line."
    : "This bin has no #! line.";
  // An install script may put the real program in this file's place.
  return isCompiled
    ? []
    : [finding("bin-shebang", file, message, { line: 1, level: hasInstallScript ? "warning" : "error" })];
}

export function checkTargets(unpacked: Unpacked, graph: Graph): Finding[] {
  const { folder } = unpacked;
  const imports = [...graph.reach(graph.starts)].flatMap((file) => graph.edgesOf(file).map((edge) => edge.import));
  const usedAliases = new Set(
    imports.filter(({ specifier }) => specifier.startsWith("#")).map(({ specifier }) => graph.aliasFor(specifier)),
  );
  const hasInstallScript = buildsOnInstall(unpacked);
  const folderOf = (file: string): string => inPackage(file).split("/", 1)[0] ?? "";
  const shippedFolders = new Set([...unpacked.files].map(folderOf));
  const isFolderShipped = (file: string): boolean => shippedFolders.has(folderOf(file));
  return graph.targets.flatMap((target) => {
    if (target.files[0] !== undefined)
      return target.field.startsWith("bin") ? checkBin(folder, target.files[0], hasInstallScript) : [];
    const isUnused = target.field.startsWith("imports")
      ? !usedAliases.has(target.key)
      : isCatchAll(target) || target.isOverruled;
    const level = isEssential(target) && !isUnused ? "error" : "warning";
    return [
      finding(
        "target-missing",
        inPackage(target.target),
        `${target.field} points at ${target.target}, which does not ship.`,
        // A build that did not run leaves a whole folder out.
        { level, cause: isFolderShipped(target.target) ? inPackage(target.target) : folderOf(target.target) },
      ),
    ];
  });
}

export function checkRanges({ pkg, files }: Unpacked): Finding[] {
  const bundled = new Set(bundledNames(pkg));
  const isShipped = (target: string): boolean =>
    files.has(inPackage(target)) || files.has(inPackage(`${target}/package.json`));
  return (["dependencies", "optionalDependencies", "peerDependencies"] as const).flatMap((field) =>
    Object.entries(pkg[field] ?? {}).flatMap(([name, range]) => {
      const local = /^(?:file:|(?=\.\.?\/|\/|~\/|[A-Za-z]:[\\/]))(.*)/.exec(range)?.[1];
      const isUnreachable =
        local === undefined ? isLocalRange(range) : !bundled.has(name) && (path.isAbsolute(local) || !isShipped(local));
      return isUnreachable
        ? [finding("range-local", "package.json", `Nobody can install ${name} from "${range}" (${field}).`)]
        : [];
    }),
  );
}

export function checkAgainstManifest({ files, pkg }: Unpacked, spec: Spec): Finding[] {
  const manifest = readShipped(spec, spec.generatedFiles);
  if (!manifest.file || pkg.name !== spec.name) return [];
  const listed = new Set([...manifest.sources.keys(), "package.json"]);
  const isBundled = (file: string): boolean => file.startsWith("node_modules/") && bundledNames(pkg).length > 0;
  // A postpack script may have removed what prepack made.
  const gone = manifest.problems.filter((problem) => problem.missing).map((problem) => problem.path);
  const wasListed = (file: string): boolean =>
    gone.some((line) => line === file || (line.includes("*") && file.startsWith(line.split("*")[0] ?? "")));
  return [
    ...[...files]
      .filter((file) => !listed.has(file) && !isBundled(file) && !wasListed(file))
      .map((file) => finding("manifest-extra", file, "This is in the tarball, but not in the manifest.")),
    ...[...listed, ...gone.filter((line) => !line.includes("*"))]
      .filter((file) => !files.has(file))
      .map((file) => finding("manifest-missing", file, "This is in the manifest, but not in the tarball.")),
  ];
}
