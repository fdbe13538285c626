import fs from "node:fs";
import path from "node:path";
import { readYamlMapping } from "../config/yaml.js";
import { HoeError, messageOf } from "../errors.js";
import { relativePath, statOf } from "../host/files.js";
import { upwards } from "../host/host.js";
import { isRecord } from "../host/json.js";
import { readText } from "../host/text.js";
import { library } from "../library.js";
import { type PackageJson, readPackageJson } from "../spec/package-json.js";
import type { Spec } from "../spec/types.js";
import { linksOf } from "./links.js";
import type { Link, Member, Workspace } from "./types.js";

const slashed = (from: string, to: string): string => relativePath(from, to) || ".";

/** The folders that may match a pattern. Its depth bounds the search, and `**` makes that boundless. */
function foldersMatching(root: string, pattern: string): string[] {
  const walk = (folder: string, parts: string[]): string[] => {
    const [part, ...rest] = parts;
    if (part === undefined) return [folder];
    const inside = statOf(path.join(root, folder))?.isDirectory()
      ? fs.readdirSync(path.join(root, folder), { withFileTypes: true })
      : [];
    const isDeep = part.includes("**");
    const names = inside
      .filter(
        (entry) =>
          !/^(?:node_modules$|\.)/.test(entry.name) && (entry.isDirectory() || (entry.isSymbolicLink() && !isDeep)),
      )
      .map(({ name }) => name);
    const below = (/[*?[{(]|\}/.test(part) ? names : [part]).flatMap((name) =>
      walk(path.posix.join(folder, name), isDeep ? parts : rest),
    );
    return isDeep ? [folder, ...below] : below;
  };
  return walk(".", pattern.split("/"));
}

function readMember(root: string): PackageJson | undefined {
  try {
    return readPackageJson(root);
  } catch (cause) {
    throw new HoeError(`${root}${path.sep}${messageOf(cause)}`, { cause });
  }
}

/** All that is known of a workspace. One is shared by the specs that are loaded together. */
export class LoadedWorkspace implements Workspace {
  readonly root: string;
  /** The members' specs, by folder, when they are loaded together. */
  readonly specs = new Map<string, Spec>();
  readonly #settings: Record<string, unknown>;
  readonly #wanted: string[];
  readonly #unwanted: string[];
  #byName: Map<string, Member> | undefined;
  #ofYarn: Record<string, unknown> | undefined;

  /** `settings` holds `packages`, and may hold `catalog` and `catalogs`. */
  constructor(root: string, settings: Record<string, unknown>) {
    const patterns = [settings.packages].flat().map((pattern) =>
      String(pattern)
        .replaceAll("\\", "/")
        .replace(/^(!?)\.\/(?=.)/, "$1")
        .replace(/\/$/, ""),
    );
    this.root = root;
    this.#settings = settings;
    this.#wanted = patterns.filter((pattern) => !pattern.startsWith("!"));
    this.#unwanted = [
      "**/node_modules/**",
      ...patterns.filter((pattern) => pattern.startsWith("!")).map((pattern) => pattern.slice(1)),
    ];
  }

  get members(): Member[] {
    return [...this.byName.values()];
  }

  get byName(): Map<string, Member> {
    if (this.#byName) return this.#byName;
    const folders = new Set(this.#wanted.flatMap((pattern) => foldersMatching(this.root, pattern)));
    const byName = new Map<string, Member>();
    const isWanted = this.#matcher();
    const found = [...folders]
      .filter((folder) => isWanted(folder) && statOf(path.join(this.root, folder))?.isDirectory())
      .sort()
      .map((folder) => fs.realpathSync(path.join(this.root, folder)))
      .map((root) => ({ root, packageJson: readMember(root) ?? {} }));
    // A package.json with no name only sets a folder's module type.
    for (const { root, packageJson } of found.filter((each) => each.packageJson.name)) {
      const stated = String(packageJson.name);
      // pnpm lets private members share a name, as copied examples often do. Their folders tell them apart.
      const isTaken = packageJson.private && byName.get(stated)?.packageJson.private;
      const name = isTaken ? `${stated} (${slashed(this.root, root)})` : stated;
      const twin = byName.get(name);
      if (twin)
        throw new HoeError(
          `${slashed(this.root, twin.root)} and ${slashed(this.root, root)} are both named ${name}. Rename one, or leave it out of the workspace.`,
        );
      let links: Link[] | undefined;
      byName.set(name, {
        name,
        root,
        packageJson,
        get links() {
          return (links ??= linksOf(root, packageJson, byName));
        },
      });
    }
    return (this.#byName = byName);
  }

  includes(folder: string): boolean {
    return this.#matcher()(slashed(this.root, folder));
  }

  /** The range that a catalog gives a package. */
  catalogued(catalog: string, name: string): string | undefined {
    // Yarn keeps its catalogs among its own settings.
    this.#ofYarn ??= readYamlMapping(path.join(this.root, ".yarnrc.yml"));
    const { catalog: unnamed, catalogs } = { ...this.#ofYarn, ...this.#settings };
    const entries =
      (catalog === "default" ? unnamed : undefined) ?? (isRecord(catalogs) ? catalogs[catalog] : undefined);
    const range = isRecord(entries) ? entries[name] : undefined;
    return typeof range === "string" || typeof range === "number" ? String(range) : undefined;
  }

  #matcher(): (folder: string) => boolean {
    const matches = library("picomatch")(this.#wanted, { ignore: this.#unwanted });
    return (folder) => (folder === "." ? this.#wanted.includes(".") : matches(folder));
  }
}

function workspaceAt(folder: string): LoadedWorkspace | undefined {
  const yaml = path.join(folder, "pnpm-workspace.yaml");
  const pnpm = fs.existsSync(yaml) ? readYamlMapping(yaml) : {};
  // pnpm also keeps a single package's settings in that file.
  if (Array.isArray(pnpm.packages)) return new LoadedWorkspace(folder, pnpm);
  const packageFile = path.join(folder, "package.json");
  const pkg =
    fs.existsSync(packageFile) && readText(packageFile)?.includes('"workspaces"') ? readMember(folder) : undefined;
  const settings = { ...pkg, ...(isRecord(pkg?.workspaces) ? pkg.workspaces : { packages: pkg?.workspaces }) };
  return Array.isArray(settings.packages) ? new LoadedWorkspace(folder, settings) : undefined;
}

/** The workspace that a project is a member or the root of. */
export function findWorkspace(root: string): LoadedWorkspace | undefined {
  for (const folder of upwards(root)) {
    const found = workspaceAt(folder);
    if (found) return folder === root || found.includes(root) ? found : undefined;
    if (fs.existsSync(path.join(folder, ".git"))) return undefined;
  }
  return undefined;
}
