// Follows imports from the entry points down. An error needs an import that an ordinary user's code comes to.
import fs from "node:fs";
import { isBuiltin } from "node:module";
import path from "node:path";
import { bundledNames } from "../bundle.js";
import { inPackage, resolveLegacy } from "../targets.js";
import { buildsOnInstall, type Unpacked } from "../unpacked.js";
import { type Finding, finding } from "./findings.js";
import { type Edge, type Graph, isAtLoad, isSure } from "./graph.js";
import { HOST_REMEDY, isFramework, isHostOf } from "./hosts.js";
import { isRelative, packageOf, targetOf } from "./resolve.js";
import type { Import } from "./scan.js";

/** Modules that the program which runs the code supplies. */
const HOSTED = new Set(["pnpapi", "bun", "vscode", "electron", "atom"]);

export function declaredIn({ pkg }: Unpacked): Set<string> {
  const { dependencies, optionalDependencies, peerDependencies, peerDependenciesMeta } = pkg;
  const all = {
    ...dependencies,
    ...optionalDependencies,
    ...peerDependencies,
    ...(peerDependenciesMeta as object | undefined),
  };
  return new Set([pkg.name, ...bundledNames(pkg), ...Object.keys(all)]);
}

/** Whether the project has a file that its package lacks. That makes it an accident, however seldom the file is needed. */
export function isLeftOut(root: string | undefined, target: string): boolean {
  const isFile = (file: string): boolean => fs.existsSync(file) && fs.statSync(file).isFile();
  return (
    root !== undefined &&
    !target.startsWith("..") &&
    ["", ".js", ".json", "/index.js"].some((ending) => isFile(path.join(root, target + ending)))
  );
}

/** A bundler has to find every import, but a `require` only if it runs as its file loads. */
const isBundled = (each: Import): boolean => each.by !== "require" || isAtLoad(each);

class ImportCheck {
  readonly #unpacked: Unpacked;
  readonly #graph: Graph;
  readonly #root: string | undefined;
  readonly #declared: Set<string>;
  /** The files that are loaded with an entry point, those that surely are, and those that a bundler has to find. */
  readonly #loaded: Set<string>;
  readonly #surelyLoaded: Set<string>;
  readonly #bundled: Set<string>;
  readonly #reachedByKey = new Map<string, Set<string>>();

  constructor(unpacked: Unpacked, graph: Graph, root: string | undefined) {
    this.#unpacked = unpacked;
    this.#graph = graph;
    this.#root = root;
    this.#declared = declaredIn(unpacked);
    this.#loaded = graph.reach(graph.starts, isAtLoad);
    this.#surelyLoaded = graph.reach(graph.starts, isSure);
    this.#bundled = graph.reach(graph.starts, isBundled);
  }

  findingsIn(file: string): Finding[] {
    return this.#graph.edgesOf(file).flatMap((edge) => {
      const { specifier } = edge.import;
      if (isRelative(specifier)) return edge.to.length > 0 ? [] : this.#relative(file, edge.import);
      return specifier.startsWith("#") ? this.#aliased(file, edge) : this.#bare(file, edge.import);
    });
  }

  #missing(file: string, each: Import, why: string, target: string): Finding[] {
    const isCalled = each.when === "call" && !each.isConditional && this.#loaded.has(file);
    const isNeeded = each.by === "require" && each.when !== "load" ? isCalled : this.#bundled.has(file);
    const level = isNeeded || isLeftOut(this.#root, target) ? "error" : "warning";
    return [
      finding("import-missing", file, `This imports ${each.specifier}, ${why}.`, {
        line: each.line,
        level,
        cause: each.by === "type" ? `types of ${target}` : target,
      }),
    ];
  }

  #relative(file: string, each: Import): Finding[] {
    const target = targetOf(file, each.specifier);
    // An install script builds or fetches an addon.
    const isBuilt = buildsOnInstall(this.#unpacked) && /\.node$|(?:^|\/)build\/(?:Release|Debug)\//.test(target);
    return isBuilt || this.#unpacked.files.has(inPackage(`${target}/package.json`))
      ? []
      : this.#missing(file, each, "which does not ship", target);
  }

  #aliased(file: string, { import: each }: Edge): Finding[] {
    const { files } = this.#unpacked;
    // A folder's own package.json may map it.
    if (this.#graph.aliasFor(each.specifier) === undefined)
      return files.has(`${path.posix.dirname(file)}/package.json`) || each.by === "type"
        ? []
        : this.#missing(file, each, "which imports in package.json does not map", each.specifier);
    // A target that matches nothing at all is told as such.
    return this.#graph
      .aliased(each.specifier)
      .filter(([wanted, target]) => !files.has(wanted) && target.files.length > 0 && each.by !== "type")
      .flatMap(([wanted]) => this.#missing(file, each, `but ${wanted} does not ship`, wanted));
  }

  /** Whether a package is there for a file without being declared: in a node_modules that ships, or mapped away for browsers. */
  #isSupplied(file: string, name: string): boolean {
    const { files, pkg } = this.#unpacked;
    const folders = file.split("/").map((_, depth, parts) => `${parts.slice(0, depth).join("/")}/node_modules/${name}`);
    const isMapped =
      typeof pkg.browser === "object" && Object.hasOwn(pkg.browser ?? {}, name) && !this.#isForNode(file);
    return (
      isMapped ||
      folders.some((folder) => resolveLegacy(folder, files) ?? files.has(inPackage(`${folder}/package.json`)))
    );
  }

  #reachedBy(key: string, counts: (start: Graph["starts"][number]) => boolean): Set<string> {
    const reached = this.#reachedByKey.get(key) ?? this.#graph.reach(this.#graph.starts.filter(counts));
    this.#reachedByKey.set(key, reached);
    return reached;
  }

  #isForNode(file: string): boolean {
    return this.#reachedBy("", ({ by }) => by === "node" || by === "program").has(file);
  }

  #bare(file: string, each: Import): Finding[] {
    const { specifier, line, by, when, isConditional } = each;
    const name = packageOf(specifier);
    if (specifier.startsWith("/")) return this.#missing(file, each, "an absolute path", `..${specifier}`);
    // The types check tells of what declarations need.
    if (by === "type" || name === undefined || isBuiltin(specifier) || this.#declared.has(name) || HOSTED.has(name))
      return [];
    if (this.#isSupplied(file, name)) return [];
    const isForDevelopment = this.#unpacked.pkg.devDependencies?.[name] !== undefined;
    const isCalled = when === "call" && !isConditional && (isForDevelopment || by === "import()");
    const isNeeded = (isSure(each) || isCalled) && this.#surelyLoaded.has(file);
    const comesWithHost =
      !this.#reachedBy(name, ({ key }) => !isHostOf(key, name)).has(file) ||
      (isFramework(name) && !this.#isForNode(file));
    const what = isForDevelopment ? "only a development dependency" : "not a declared dependency";
    const more = { line, cause: name, level: isNeeded && !comesWithHost ? "error" : "warning" } as const;
    return [
      finding(
        "import-undeclared",
        file,
        `This imports ${name}, which is ${what}.`,
        comesWithHost ? { ...more, remedy: HOST_REMEDY } : more,
      ),
    ];
  }
}

/** `root` is the project's folder, if the package is that project's. */
export function checkImports(unpacked: Unpacked, graph: Graph, root: string | undefined): Finding[] {
  const check = new ImportCheck(unpacked, graph, root);
  const reached = graph.reach(graph.starts);
  const bundled = graph.reach(graph.starts, isBundled);
  const unread = graph.sources.findings.map((each) =>
    bundled.has(each.file) ? each : { ...each, level: "warning" as const },
  );
  return [...[...reached].flatMap((file) => check.findingsIn(file)), ...unread];
}
