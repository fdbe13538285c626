import { childrenOf, parseSource, type SyntaxNode as Node } from "#internal";

export interface Import {
  specifier: string;
  line: number;
  /** It stands in a `try` or a branch for another runtime, or is an `import()` with a handler. */
  isGuarded: boolean;
  /** Only a type checker reads it. */
  isType: boolean;
}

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

/** Every import of a fixed name in JavaScript or TypeScript. Throws the parser's error if it is neither. */
export function findImports(source: string, file: string): Import[] {
  const imports: Import[] = [];
  // A stack of its own, since generated code can nest deeper than calls can.
  const pending = [{ node: parseSource(source, file), isGuarded: false, isShadowed: false }];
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
    for (const [key, child] of childrenOf(node))
      pending.push({ node: child, isGuarded: isGuarded || key === guarded, isShadowed });
  }
  return imports.sort((one, other) => one.line - other.line);
}
