// Which of a package's files are loaded, by what, and how surely.
import { setImmediate as nextTurn } from "node:timers/promises";
import { inPackage, isUsual, resolveLegacy, starIn, type Target, targetsOf } from "../targets.js";
import type { Unpacked } from "../unpacked.js";
import { type Start, startsOf } from "./entry-points.js";
import { isRelative, resolveLoosely, targetOf } from "./resolve.js";
import type { Import } from "./scan.js";
import { Sources } from "./sources.js";

export interface Edge {
  import: Import;
  /** The shipped files that it leads to. */
  to: string[];
}

export class Graph {
  readonly sources: Sources;
  readonly starts: Start[];
  readonly targets: Target[];
  readonly #unpacked: Unpacked;
  readonly #edges = new Map<string, Edge[]>();

  /** `installFiles` are those that an install script runs. */
  constructor(unpacked: Unpacked, installFiles: string[]) {
    this.#unpacked = unpacked;
    this.sources = new Sources(unpacked);
    this.targets = targetsOf(unpacked.pkg, unpacked.files);
    this.starts = [
      ...startsOf(unpacked, this.targets),
      ...installFiles.map((file): Start => ({ file, by: "program", key: "" })),
    ];
  }

  /** The key of `imports` that an import such as `#a` uses. */
  aliasFor(specifier: string): string | undefined {
    const isFor = (key: string): boolean =>
      key === specifier || (key.includes("*") && starIn(key, specifier) !== undefined);
    return Object.keys(this.#unpacked.pkg.imports ?? {})
      .filter(isFor)
      .sort((one, other) => other.length - one.length)[0];
  }

  /** The paths that an alias stands for, shipped or not, each with its target. */
  aliased(specifier: string): [string, Target][] {
    const key = this.aliasFor(specifier);
    return this.targets
      .filter((target) => key !== undefined && target.key === key && isUsual(target))
      .map((target) => [inPackage(target.target.replaceAll("*", () => starIn(key ?? "", specifier) ?? "")), target]);
  }

  /** What a guarded import reaches is not followed: a failure there is caught as well. */
  edgesOf(file: string): Edge[] {
    const { files, pkg } = this.#unpacked;
    const follow = (each: Import): string[] => {
      if (isRelative(each.specifier) && each.by === "require" && inPackage(targetOf(file, each.specifier)) === ".")
        return [resolveLegacy(pkg.main || "index.js", files) ?? []].flat();
      if (isRelative(each.specifier)) return [resolveLoosely(file, each, files) ?? []].flat();
      return each.specifier.startsWith("#")
        ? this.aliased(each.specifier).flatMap(([wanted]) => (files.has(wanted) ? wanted : []))
        : [];
    };
    const edges =
      this.#edges.get(file) ??
      (this.sources.scan(file)?.imports ?? [])
        .filter(({ isGuarded }) => !isGuarded)
        .map((each) => ({ import: each, to: follow(each) }));
    this.#edges.set(file, edges);
    return edges;
  }

  /** The files that some starts lead to, by the imports that count. */
  reach(starts: { file: string }[], counts: (each: Import) => boolean = () => true): Set<string> {
    const reached = new Set(starts.map(({ file }) => file));
    for (const file of reached)
      for (const edge of this.edgesOf(file)) if (counts(edge.import)) for (const next of edge.to) reached.add(next);
    return reached;
  }

  /** Scans all that can be reached, with pauses for Ctrl-C. */
  async load(signal: AbortSignal): Promise<this> {
    const reached = new Set(this.starts.map(({ file }) => file));
    for (const file of reached) {
      for (const { to } of this.edgesOf(file)) for (const next of to) reached.add(next);
      if (this.#edges.size % 64 === 0) await nextTurn(undefined, { signal });
    }
    return this;
  }
}

/** An import that is made whenever its file loads, or whenever it loads one way or another. */
export const isAtLoad = ({ when, by }: Import): boolean => when === "load" && by !== "type";
export const isSure = (each: Import): boolean => isAtLoad(each) && !each.isConditional;
