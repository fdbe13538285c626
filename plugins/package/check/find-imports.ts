import { createRequire } from "node:module";
import type { ParserPlugin } from "@babel/parser";

// Imported as an ES module, Node would first scan all of its source for exports.
const { parse } = createRequire(import.meta.url)("@babel/parser") as typeof import("@babel/parser");

export interface Import {
  specifier: string;
  line: number;
  /** It stands in a `try` or a branch for another runtime, or is an `import()` with a handler. */
  isGuarded: boolean;
  /** Only a type checker reads it. */
  isType: boolean;
}

/** The parser's nodes, loosely: the walk visits every kind. */
type Node = { type: string; loc: { start: { line: number } } } & Record<string, any>;

const isNode = (value: unknown): value is Node => typeof (value as Node | undefined)?.type === "string";

function literalOf(node: Node | undefined): string | undefined {
  if (node?.type === "TemplateLiteral" && node.expressions.length === 0) return node.quasis[0].value.cooked as string;
  return node?.type === "StringLiteral" ? (node.value as string) : undefined;
}

/** Whether a function or block has a `require` of its own, as the modules in a bundle do. */
function shadowsRequire(node: Node): boolean {
  const isRequire = (id: Node | null | undefined): boolean => id?.name === "require";
  const statements: Node[] = Array.isArray(node.body) ? node.body : [];
  return (
    (node.params as Node[] | undefined)?.some(isRequire) ||
    statements.some(
      (each) =>
        (each.type === "FunctionDeclaration" && isRequire(each.id)) ||
        (each.declarations as Node[] | undefined)?.some(
          (one) => isRequire(one.id) && /Function/.test(one.init?.type ?? ""),
        ),
    )
  );
}

/** Whether a test, as in `typeof Deno !== "undefined"`, holds only outside Node. */
function isForOtherRuntime(test: Node | undefined): boolean {
  if (test?.type !== "BinaryExpression" || test.left.operator !== "typeof") return false;
  const saysPresent = test.operator.startsWith("=") !== (test.right.value === "undefined");
  return (
    saysPresent && /^(?:Deno|Bun|phantom|Java|Packages|WScript|importScripts)$/.test(test.left.argument.name ?? "")
  );
}

/** The part of a node in which an import may fail without harm. */
function guardedPart(node: Node): string | undefined {
  if (node.type === "TryStatement") return node.handler ? "block" : undefined;
  if (node.type !== "CallExpression") return isForOtherRuntime(node.test ?? undefined) ? "consequent" : undefined;
  const method: unknown = node.callee.property?.name;
  return method === "catch" || (method === "then" && node.arguments.length > 1) ? "callee" : undefined;
}

function specifierOf(node: Node, isShadowed: boolean): string | undefined {
  if (/^(?:Import|ExportAll|ExportNamed)Declaration$|^ImportExpression$/.test(node.type))
    return literalOf(node.source ?? undefined);
  if (node.type === "TSImportType") return literalOf(node.argument);
  if (node.type === "TSExternalModuleReference") return literalOf(node.expression);
  const isCall =
    node.type === "CallExpression" && /^(?:__)?require$/.test(node.callee.name ?? "") && node.arguments.length === 1;
  return isCall && !isShadowed ? literalOf(node.arguments[0]) : undefined;
}

function parseAny(source: string, file: string): Node {
  const isTypes = /\.d\.[cm]?ts$/.test(file);
  const dialects: ParserPlugin[][] = /\.[cm]?tsx?$/.test(file)
    ? [[["typescript", { dts: isTypes }], "decorators", ...(file.endsWith("x") ? (["jsx"] as const) : [])]]
    : [
        ["jsx", "deprecatedImportAssert"],
        ["jsx", "flow", "decorators"],
      ];
  const failures: unknown[] = [];
  for (const plugins of dialects) {
    try {
      const lenient = {
        errorRecovery: true,
        allowReturnOutsideFunction: true,
        allowAwaitOutsideFunction: true,
        attachComment: false,
      };
      return parse(source, { ...lenient, sourceType: "unambiguous", createImportExpressions: true, plugins })
        .program as unknown as Node;
    } catch (error) {
      failures.push(error);
    }
  }
  throw failures[0];
}

/** Every import of a fixed name in JavaScript or TypeScript. Throws the parser's error if it is neither. */
export function findImports(source: string, file: string): Import[] {
  const imports: Import[] = [];
  // A stack of its own, since generated code can nest deeper than calls can.
  const pending = [{ node: parseAny(source, file), isGuarded: false, isShadowed: false }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, isGuarded } = next;
    const specifier = specifierOf(node, next.isShadowed);
    if (specifier !== undefined) {
      const isType =
        /\.d\.[cm]?ts$/.test(file) ||
        [node.importKind, node.exportKind].includes("type") ||
        node.type === "TSImportType";
      imports.push({ specifier, line: node.loc.start.line, isGuarded, isType });
    }
    const isShadowed = next.isShadowed || shadowsRequire(node);
    const guarded = guardedPart(node);
    for (const key in node) {
      const value: unknown = node[key];
      if (typeof value !== "object" || key === "loc") continue;
      const guards = isGuarded || key === guarded;
      for (const child of Array.isArray(value) ? value : [value])
        if (isNode(child)) pending.push({ node: child, isGuarded: guards, isShadowed });
    }
  }
  return imports.sort((one, other) => one.line - other.line);
}
