// A package's types, as a user's compiler finds them under node16 and bundler resolution.
import path from "node:path";
import type { Installation } from "../installation.js";
import { loadTypeScript, Resolver } from "../typescript.js";
import type { Unpacked } from "../unpacked.js";
import { checkDeclarations } from "./declarations.js";
import type { EntryPoint } from "./entry-points.js";
import { type Finding, finding } from "./findings.js";
import type { Graph } from "./graph.js";
import { bundlerFor } from "./hosts.js";
import type { Loaded } from "./smoke.js";
import { formatFaults } from "./types-format.js";

export const hasTypes = ({ files }: Unpacked): boolean =>
  [...files].some((file) => /\.d\.[cm]?ts$/.test(file) && !file.includes("node_modules/"));

function untyped(entry: EntryPoint, way: string, hidden: string | undefined, isPromised: boolean): Finding {
  const seen = `Under ${way} resolution, ${entry.call} finds no types`;
  return hidden
    ? finding("types-hidden", hidden, `${seen}, since exports hides this file.`, {
        level: entry.isByPattern ? "warning" : "error",
        cause: "hidden",
      })
    : finding("types-hidden", entry.file, `${seen}, though the package has some elsewhere.`, {
        level: isPromised ? "error" : "warning",
        cause: `untyped ${isPromised}`,
      });
}

/** `entries` are the ways in which Node loads it, and `loaded` has how that went, if it was tried. */
export function checkTypes(
  unpacked: Unpacked,
  graph: Graph,
  installation: Installation,
  entries: EntryPoint[],
  loaded: Loaded[],
): Finding[] {
  const { pkg } = unpacked;
  const resolver = new Resolver(loadTypeScript(), installation);
  const own = (file: string | undefined): string | undefined =>
    file && path.relative(installation.own, file).replaceAll(path.sep, "/");
  const findings: Finding[] = [];
  const roots = new Map<string, { isForNode: boolean }>();
  const typed = new Set<string>();
  const subpaths = graph.targets.filter(({ field, key }) => field.startsWith("exports") && !key?.includes("*"));
  for (const specifier of new Set([
    pkg.name,
    ...subpaths.map(({ key = "." }) => pkg.name + key.slice(1)),
    ...entries.map((each) => each.specifier),
  ])) {
    const file = resolver.resolve(specifier, "bundler");
    if (file) roots.set(file, { isForNode: false });
    if (file ?? resolver.resolve(specifier, "require")) typed.add(specifier);
  }
  for (const entry of entries) {
    const isForNode = bundlerFor(entry.file, unpacked, graph) === undefined;
    const ways = [...(isForNode ? [entry.by] : []), ...(entry.by === "import" ? (["bundler"] as const) : [])];
    for (const way of ways) {
      const file = resolver.resolve(entry.specifier, way);
      if (file && way !== "bundler") {
        roots.set(file, { isForNode: true });
        findings.push(...formatFaults(resolver, { entry, file, name: own(file) ?? "" }, graph, loaded));
      }
      if (file || !resolver.resolveAny(entry.specifier, way)) continue;
      const hidden = own(resolver.resolve(entry.specifier, "legacy"));
      // Declarations that no entry point has are a leftover, and promise nothing.
      if (hidden ?? typed.size > 0)
        findings.push(untyped(entry, way === "bundler" ? way : "node16", hidden, typed.has(entry.specifier)));
    }
  }
  return [...findings, ...checkDeclarations(resolver, unpacked, installation, roots)];
}
