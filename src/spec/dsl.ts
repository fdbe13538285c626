import path from "node:path";
import { HoeError } from "../errors.js";
import { homeOf } from "../host/host.js";
import { outputFolder } from "../host/output.js";
import { installCommand, managerOf } from "../npm/package-manager.js";
import { readText } from "../host/text.js";
import { library } from "../library.js";
import { readManifest } from "../manifest/read.js";
import { emitPackageJson } from "./emit.js";
import { guard } from "./guard.js";
import { findPackage } from "./installed.js";
import { intuitionOf } from "./intuition.js";
import { DEPENDENCY_FIELDS } from "./package-json.js";
import type { Project } from "./project.js";
import { findSourceFiles } from "./source-files.js";
import { taskMethods } from "./task-methods.js";
import { timebomb } from "./timebomb.js";
import type { Settings, Spec } from "./types.js";
import { findVersionConstants } from "./version-constant.js";

function requireText(value: unknown, example: string): void {
  if (typeof value !== "string" || value.trim() === "") {
    throw new HoeError(`${example.split("(")[0]} is missing a string. Write it as in s.${example}.`);
  }
}

/** The methods with which a Hoefile states facts about the package. */
function factMethods(
  project: Project,
): Pick<Spec, "developer" | "license" | "dependency" | "requireNodeVersion" | "requireNpmVersion" | "addIncludeDirs"> {
  const { settings } = project;
  // The first mention starts a new list, since the Hoefile's values replace package.json's.
  const append = (name: keyof Settings, item: unknown): void => {
    const before = settings.isSet(name) ? (settings.lookUp(name)?.value as unknown[]) : [];
    settings.set(name, [...before, item], project.sourceNow());
  };
  const engine =
    (name: string, method: string) =>
    (range: string): void => {
      requireText(range, `${method}(">=20")`);
      if (!/^(?:>=|\^)\d+(?:\.\d+){0,2}$/.test(range) && !library("semver/ranges/valid.js")(range)) {
        throw new HoeError(`${method}: "${range}" is not a version range. Write it as in ">=20".`);
      }
      project.engines[name] = range;
    };
  return {
    developer(name, email = "") {
      requireText(name, 'developer("Ada Example", "ada@example.com")');
      append("author", name);
      append("email", email);
    },
    license(spdx) {
      requireText(spdx, 'license("MIT")');
      append("licenses", spdx);
    },
    dependency(name, range, type = "runtime") {
      requireText(name, 'dependency("semver", "^7.6.0")');
      if (typeof range !== "string" || range === "")
        throw new HoeError(`The dependency ${name} needs a range, as in "^1.0.0".`);
      if (!Object.hasOwn(DEPENDENCY_FIELDS, type)) {
        throw new HoeError(`A dependency's type is runtime, dev, peer or optional, not "${type}".`);
      }
      // A plugin asks for a tool; it does not overrule the range that the project chose.
      if (project.phase.step !== "block" && project.pkg[DEPENDENCY_FIELDS[type]]?.[name] !== undefined) return;
      if (type === "peer" || type === "optional") project.otherDeps[type].push([name, range]);
      else append(type === "dev" ? "extraDevDeps" : "extraDeps", [name, range]);
    },
    requireNodeVersion: engine("node", "requireNodeVersion"),
    requireNpmVersion: engine("npm", "requireNpmVersion"),
    addIncludeDirs(...folders) {
      project.includeDirs.push(...folders.flat().map((folder) => path.resolve(project.root, folder)));
    },
  };
}

function paragraphsOf(file: string, which: (number | [number, number])[]): string[] {
  const text = readText(file);
  if (text === undefined) throw new HoeError(`paragraphsOf: ${file} does not exist.`);
  const lines = text.split("\n").map((line) => line.trimEnd());
  const paragraphs = lines
    .join("\n")
    .split(/\n{2,}/)
    .map((each) => each.replace(/^\n|\n$/g, ""))
    .filter(Boolean);
  return which.flatMap((index) => {
    const [first, last] = typeof index === "number" ? [index, index] : index;
    return paragraphs.slice(first, last === -1 ? undefined : last + 1);
  });
}

/** Builds the object that Hoefiles and plugins call `s`. */
export function createSpec(project: Project): Spec {
  const { root, env, settings } = project;
  const members: Partial<Spec> = {
    root,
    env,
    home: homeOf(env),
    config: project.hoerc.values,
    output: outputFolder(root),
    workspace: project.workspace,
    get files() {
      return readManifest(root).files;
    },
    get sourceFiles() {
      return findSourceFiles(project.spec);
    },
    get badPlugins() {
      return project.badPlugins.map(({ name }) => name);
    },
    get badRequiredPlugins() {
      return project.badPlugins.filter(({ isRequired }) => isRequired).map(({ name }) => name);
    },
    get workingPackageJson() {
      return project.pkg;
    },
    get packageManager() {
      return managerOf(root).name;
    },
    get intuition() {
      return project.remember("intuition", () => intuitionOf(project.spec));
    },
    get versionConstants() {
      return project.remember("constants", () => findVersionConstants(project.spec));
    },
    ...factMethods(project),
    ...taskMethods(project),
    setting(name, type, value) {
      settings.declare(name, { types: [type].flat(), derive: () => ({ value, source: "default" }) });
    },
    resolve: (file) =>
      path.resolve(
        root,
        file.replace(/^~(?=[\\/]|$)/, () => homeOf(env)),
      ),
    hasPlugin: (name) => project.plugins.has(name),
    havePackage: (name) => findPackage(root, name) !== undefined,
    requirePackage(name) {
      if (findPackage(root, name)) return;
      throw new HoeError(
        `This needs ${name}, which the project does not have. Run: ${project.spec.installCommand([name], "dev").join(" ")}`,
      );
    },
    installCommand: (packages, type) => installCommand(root, packages, type === "dev"),
    paragraphsOf: (file, ...which) => paragraphsOf(path.resolve(root, file), which),
    timebomb: (from, to, end, start) => timebomb(new Date(), from, to, end, start),
    packageJson: ({ fillGaps = true } = {}) => emitPackageJson(project, fillGaps),
    explain: (...names) =>
      Object.fromEntries(
        (names.length > 0 ? names : settings.names).map((name) => [
          name,
          settings.lookUp(name) ?? { value: undefined, source: "default" },
        ]),
      ),
    reload: () => project.reload(),
    refresh() {
      project.memo.clear();
      settings.forgetDerived();
    },
  };
  return guard(members, project);
}
