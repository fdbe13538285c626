// Declarations that describe another kind of module than the one that Node loads.
import type TypeScript from "typescript";
import type { Resolver, TypeScriptApi } from "../typescript.js";
import type { EntryPoint } from "./entry-points.js";
import { type Finding, finding } from "./findings.js";
import type { Graph } from "./graph.js";
import type { Loaded } from "./smoke.js";

interface Typed {
  entry: EntryPoint;
  /** The declarations' absolute path, and their path in the package. */
  file: string;
  name: string;
}

/** What a file's own statements say that it exports. A name from another file may be a type, and is left out. */
function exportsOf(
  ts: TypeScriptApi,
  { statements }: TypeScript.SourceFile,
): { hasDefault: boolean; hasCallableDefault: boolean; isAssigned: boolean; values: string[] } {
  const has = (node: TypeScript.Node, kind: TypeScript.SyntaxKind): boolean =>
    ts.canHaveModifiers(node) && (ts.getModifiers(node)?.some((each) => each.kind === kind) ?? false);
  const valuesIn = (node: TypeScript.Statement): string[] => {
    if (ts.isVariableStatement(node))
      return node.declarationList.declarations.flatMap(({ name }) => (ts.isIdentifier(name) ? name.text : []));
    return (ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node)) && node.name ? [node.name.text] : [];
  };
  const local = new Set(statements.flatMap(valuesIn));
  const values = statements.flatMap((node) => {
    if (ts.isExportDeclaration(node) && !node.isTypeOnly && node.exportClause && ts.isNamedExports(node.exportClause))
      return node.exportClause.elements
        .filter(
          ({ isTypeOnly, propertyName, name }) =>
            !isTypeOnly && (node.moduleSpecifier ? name.text === "default" : local.has((propertyName ?? name).text)),
        )
        .map(({ name }) => name.text);
    if (ts.isExportAssignment(node)) return node.isExportEquals ? [] : ["default"];
    if (!has(node, ts.SyntaxKind.ExportKeyword) || ts.isInterfaceDeclaration(node)) return [];
    return has(node, ts.SyntaxKind.DefaultKeyword) ? ["default"] : valuesIn(node);
  });
  return {
    hasDefault: values.includes("default"),
    hasCallableDefault: statements.some(
      (node) => has(node, ts.SyntaxKind.DefaultKeyword) && !ts.isInterfaceDeclaration(node),
    ),
    isAssigned: statements.some((node) => ts.isExportAssignment(node) && node.isExportEquals),
    values: values.filter((name) => name !== "default"),
  };
}

export function formatFaults(
  resolver: Resolver,
  { entry, file, name }: Typed,
  graph: Graph,
  loaded: Loaded[],
): Finding[] {
  const { call, by } = entry;
  // The compiler takes a `declare module` block for whichever format its user has.
  if (!resolver.ts.isExternalModule(resolver.parse(file))) return [];
  const fault = (cause: string, text: string, level: Finding["level"] = "error"): Finding[] => [
    finding("types-format", name, text, { level, cause: cause + level }),
  ];
  const shapeBy = (way: string): Loaded["shape"] =>
    loaded.find((each) => each.specifier === entry.specifier && each.by === way)?.shape;
  const [saysModule, isModule] = [resolver.isModule(file), graph.sources.isModule(entry.file)];
  if (saysModule && !isModule && by === "require")
    return fault(
      "ES",
      `${call} loads CommonJS, but these types are an ES module's. Under node16, a CommonJS user gets TS1479.`,
    );
  if (by === "require" || saysModule) return [];
  const { hasDefault, hasCallableDefault, isAssigned, values } = exportsOf(resolver.ts, resolver.parse(file));
  if (isModule) {
    const text = `${call} loads an ES module, but these types are CommonJS's.`;
    // The default import gets the type of the whole module. For an object, that often has the same members.
    const isCalled = shapeBy("import")?.functions.includes("default") ?? hasCallableDefault;
    if (hasDefault && isCalled) return fault("CommonJS", `${text} Under node16, its default import cannot be called.`);
    return isAssigned ? [] : fault("CommonJS", `${text} Under node16, a default import has the wrong type.`, "warning");
  }
  const [required, imported] = [shapeBy("require"), shapeBy("import")];
  // The whole of module.exports is the default import. For an object, the types allow for that.
  if (hasDefault && !isAssigned && required?.type === "function" && !required.names.includes("default"))
    return fault(
      "default",
      `${call} loads module.exports = …, but these types say export default. Under node16, the default import cannot be called.`,
    );
  const hidden = values.filter((each) => required?.names.includes(each) && imported && !imported.names.includes(each));
  if (hidden.length === 0) return [];
  const level = entry.isStated ? "error" : "warning";
  return fault(
    "names",
    `import { ${hidden[0]} } from "${entry.specifier}" compiles, and then fails: Node cannot see that name in ${entry.file}.`,
    level,
  );
}
