// Holds a package to the oldest Node that its `engines` admits.
import semver from "semver";
import { inPackage } from "../targets.js";
import type { Unpacked } from "../unpacked.js";
import { type Finding, finding } from "./findings.js";
import { Graph, isSure } from "./graph.js";

/** The first Node that reads `exports` and ES modules. An older one never comes to the files that only those offer. */
const MODERN = "12.17.0";
const WITHOUT_REQUIRE_OF_ESM = "<20.19.0 || 21 || >=22.0.0 <22.12.0";

function rangeOf({ pkg }: Pick<Unpacked, "pkg">): string | undefined {
  const range = semver.validRange(pkg.engines?.node);
  return range && range !== "*" ? range : undefined;
}

/** Whether `engines` names a range, and that has a Node which cannot `require` an ES module. */
export function admitsOldLoader(unpacked: Pick<Unpacked, "pkg">): boolean {
  const range = rangeOf(unpacked);
  return range !== undefined && semver.intersects(range, WITHOUT_REQUIRE_OF_ESM);
}

export const admitting = ({ pkg }: Unpacked): string =>
  `engines admits Node ${semver.minVersion(pkg.engines?.node ?? "*")?.version.replace(/\.0\.0$/, "")}`;

function syntaxFaults(unpacked: Unpacked, graph: Graph, range: string): Finding[] {
  const { sources } = graph;
  const forNode = graph.starts.filter(({ by }) => by === "node" || by === "program");
  const main = inPackage(unpacked.pkg.main || "index.js").replace(/\.js$/, "");
  const isForAnyNode = ({ by, file }: { by: string; file: string }): boolean =>
    (by === "program" ||
      !unpacked.pkg.exports ||
      file.replace(/(?:\/index)?\.js$/, "") === main.replace(/\/index$/, "")) &&
    !sources.isModule(file);
  const [ofAnyNode, loaded] = [graph.reach(forNode.filter(isForAnyNode), isSure), graph.reach(forNode, isSure)];
  // A file behind a branch may be the very one that is kept from an old Node.
  const faults = [...loaded].flatMap((file) => {
    const floor = ofAnyNode.has(file) ? "0.0.0" : MODERN;
    return (/\.[cm]?tsx?$/.test(file) ? [] : (sources.scan(file)?.syntax ?? []))
      .filter(({ syntax: [, since] }) => semver.lt(floor, since) && semver.intersects(range, `>=${floor} <${since}`))
      .map((each) => ({ ...each, file }));
  });
  // The first finding stands for them all, so it is the one that asks for the most.
  const newestFirst = faults.sort((one, other) => semver.rcompare(one.syntax[1], other.syntax[1]));
  return newestFirst.map(({ syntax: [words, since], file, line }) =>
    finding(
      "engines-syntax",
      file,
      `This has ${words}, which needs Node ${since.replace(/(?:\.0)+$/, "")}, but ${admitting(unpacked)}.`,
      { line, cause: "syntax" },
    ),
  );
}

function moduleFaults(unpacked: Unpacked, graph: Graph): Finding[] {
  const { sources } = graph;
  const loaded = graph.reach(
    graph.starts.filter(({ by }) => by === "program"),
    isSure,
  );
  return [...loaded].flatMap((file) => {
    const line = sources.statedFormat(file) === undefined ? sources.scan(file)?.moduleLine : undefined;
    if (line !== undefined)
      return [
        finding(
          "engines-module",
          file,
          `This has import or export, and nothing says that it is an ES module. A newer Node can tell, but ${admitting(unpacked)}.`,
          { line, cause: "detection" },
        ),
      ];
    return graph
      .edgesOf(file)
      .filter(
        ({ import: each, to: [found] }) =>
          each.by === "require" &&
          isSure(each) &&
          found &&
          !found.endsWith(".json") &&
          sources.statedFormat(found) === "module",
      )
      .map(({ import: each }) =>
        finding("engines-module", file, `This requires ${each.specifier}, an ES module, but ${admitting(unpacked)}.`, {
          line: each.line,
          cause: "require",
        }),
      );
  });
}

/** What the text shows. The smoke test finds an entry point that requires an ES module, by loading it as an older Node would. */
export function checkEngines(unpacked: Unpacked, graph: Graph): Finding[] {
  const range = rangeOf(unpacked);
  if (range === undefined) return [];
  return [...syntaxFaults(unpacked, graph, range), ...(admitsOldLoader(unpacked) ? moduleFaults(unpacked, graph) : [])];
}

/** The oldest Node that can parse a package's main entry point. */
export function oldestNodeFor(unpacked: Unpacked): string {
  const graph = new Graph(unpacked, []);
  const oldestFor = (start: { file: string }): string => {
    const syntax = [...graph.reach([start], isSure)].flatMap((file) => graph.sources.scan(file)?.syntax ?? []);
    return (
      semver.rsort([
        graph.sources.isModule(start.file) ? MODERN : "0.0.0",
        ...syntax.map(({ syntax: [, since] }) => since),
      ])[0] ?? "0.0.0"
    );
  };
  const mains = graph.starts.filter(({ by, key }) => (by === "node" || by === "program") && key.length <= 1);
  return semver.sort(mains.map(oldestFor))[0] ?? "0.0.0";
}
