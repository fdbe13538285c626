// Bins and install scripts are never run by a check, since they act. So Node's rules for loading are applied to their text.
import type { Unpacked } from "../unpacked.js";
import { type Finding, finding } from "./findings.js";
import { type Graph, isSure } from "./graph.js";
import { faultInNode, isRelative } from "./resolve.js";

/** The files that Node loads whenever one of the package's programs starts. */
export function programFiles(graph: Graph): string[] {
  const loaded = graph.reach(
    graph.starts.filter(({ by }) => by === "program"),
    isSure,
  );
  return [...loaded].filter((file) => !/\.(?:json|node|[cm]?tsx?)$/.test(file));
}

function formatFaults(graph: Graph, file: string, isShimmed: boolean): Finding[] {
  const { commonJs, moduleLine } = graph.sources.scan(file) ?? {};
  if (graph.sources.isModule(file))
    return commonJs && !isShimmed
      ? [
          finding("module-format", file, `Node loads this as an ES module, where ${commonJs.name} is not defined.`, {
            line: commonJs.line,
          }),
        ]
      : [];
  return moduleLine === undefined
    ? []
    : [
        finding("module-format", file, "Node loads this as CommonJS, which cannot have import or export.", {
          line: moduleLine,
        }),
      ];
}

export function checkPrograms({ files }: Unpacked, graph: Graph): Finding[] {
  const loaded = programFiles(graph);
  const isShimmed = loaded.some((file) => graph.sources.scan(file)?.setsGlobals);
  return loaded.flatMap((file) => [
    ...formatFaults(graph, file, isShimmed),
    ...graph.edgesOf(file).flatMap(({ import: each, to: [found] }) => {
      const fault = found && isSure(each) && isRelative(each.specifier) && faultInNode(file, each, found, files);
      const more = { line: each.line, remedy: "Correct the import.", cause: `${each.by} in Node` };
      return fault ? [finding("import-missing", file, `This imports ${each.specifier}, but ${fault}.`, more)] : [];
    }),
  ]);
}
