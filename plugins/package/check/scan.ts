// All that the checks want to know of one source file, from one pass over its syntax tree.
import { childrenOf, parseSource, type SyntaxNode as Node } from "#internal";
import { type Syntax, syntaxOf } from "./syntax-ages.js";
import { AT_LOAD, isExportsMember, type Timing, timingsIn } from "./timing.js";

interface Use extends Timing {
  line: number;
}

export interface Import extends Use {
  specifier: string;
  /** `type`: only a type checker reads it. */
  by: "import" | "import()" | "require" | "type";
  /** The names that a static import asks for. */
  names: string[];
  hasAttributes: boolean;
}

/** A file that the source names by a fixed path from its own folder. */
export interface Asset extends Use {
  path: string;
  /** The path goes straight into a function that reads it. */
  isRead: boolean;
}

export interface Scan {
  imports: Import[];
  assets: Asset[];
  /** Each kind of newer syntax, at its first line. */
  syntax: (Use & { syntax: Syntax })[];
  /** The line of its first `import` or `export`. */
  moduleLine: number | undefined;
  /** The first of CommonJS's variables that it uses as it loads, and does not define itself. */
  commonJs: { name: string; line: number } | undefined;
  /** It makes such variables global, for other files. */
  setsGlobals: boolean;
}

const READERS = /^(?:readFile|readdir|opendir|createReadStream|Worker|fork|copyFile)(?:Sync)?$/;

function literalOf(node: Node | undefined): string | undefined {
  if (node?.type === "TemplateLiteral" && node.expressions.length === 0) return node.quasis[0].value.cooked as string;
  return node?.type === "StringLiteral" ? (node.value as string) : undefined;
}

/** The name that a call goes by. A compiler writes `(0, path.join)(…)` for `join(…)`. */
function calleeOf({ callee }: Node): string {
  const own: Node | undefined = callee?.expressions?.at(-1) ?? callee;
  return own?.property?.name ?? own?.name ?? "";
}

function importOf(node: Node, { isShadowed }: Timing): [Import["by"], string | undefined] | undefined {
  if (/^(?:Import|ExportAll|ExportNamed)Declaration$/.test(node.type))
    return [
      [node.importKind, node.exportKind].some((kind) => kind?.startsWith("type")) ? "type" : "import",
      literalOf(node.source ?? undefined),
    ];
  if (node.type === "ImportExpression") return ["import()", literalOf(node.source)];
  if (node.type === "TSImportType") return ["type", literalOf(node.argument)];
  if (node.type === "TSExternalModuleReference") return ["require", literalOf(node.expression)];
  const isCall =
    node.type === "CallExpression" && /^(?:__)?require$/.test(node.callee.name ?? "") && node.arguments.length === 1;
  return isCall && !isShadowed ? ["require", literalOf(node.arguments[0])] : undefined;
}

const isMeta = (node: Node | undefined, name: string): boolean =>
  node?.object?.type === "MetaProperty" && node.property.name === name;
const isOwnFolder = (node: Node | undefined): boolean => node?.name === "__dirname" || isMeta(node, "dirname");

/** `new URL("a", import.meta.url)`, `join(__dirname, "a")`, `__dirname + "/a"`, or the same in a template. */
function assetIn(node: Node | undefined): string | undefined {
  if (node?.type === "BinaryExpression")
    return node.operator === "+" && isOwnFolder(node.left) ? literalOf(node.right) : undefined;
  if (node?.type === "TemplateLiteral")
    return node.expressions.length === 1 && isOwnFolder(node.expressions[0])
      ? (node.quasis[1].value.cooked as string)
      : undefined;
  if (!node?.callee) return undefined;
  const [first, ...rest] = node.arguments as Node[];
  if (calleeOf(node) === "fileURLToPath") return assetIn(first);
  if (calleeOf(node) === "URL")
    return isMeta(rest[0], "url") ? literalOf(first)?.replace(/^\/.*|.*:.*/, "") : undefined;
  const parts = /^(?:join|resolve)$/.test(calleeOf(node)) && isOwnFolder(first) ? rest.map(literalOf) : [undefined];
  return parts.includes(undefined) ? undefined : parts.join("/");
}

function commonJsIn(node: Node): string | undefined {
  if (node.type === "AssignmentExpression") return isExportsMember(node.left) ? "exports" : undefined;
  if (node.callee?.name === "require") return "require";
  const operands: Node[] = node.arguments ?? node.expressions ?? (node.type === "BinaryExpression" ? [node.left] : []);
  return operands.find((each) => each.name === "__dirname" || each.name === "__filename")?.name as string | undefined;
}

/** TypeScript passes over an import that has no names, and any line below `@ts-ignore`. */
function isIgnoredByTypeScript(node: Node, lines: string[]): boolean {
  return (
    (node.type === "ImportDeclaration" && node.specifiers.length === 0) ||
    /@ts-(?:ignore|expect-error)/.test(lines[node.loc.start.line - 2] ?? "")
  );
}

/** Scans JavaScript or TypeScript. Throws the parser's error if it is neither. */
export function scanSource(source: string, file: string): Scan {
  const scan: Scan = {
    imports: [],
    assets: [],
    syntax: [],
    moduleLine: undefined,
    commonJs: undefined,
    setsGlobals: /\bglobal(?:This)?\.(?:require|__dirname)\s*\??\??=/.test(source),
  };
  const declarationLines = /\.d\.[cm]?ts$/.test(file) ? source.split("\n") : undefined;
  const definesOwn = (name: string): boolean =>
    new RegExp(
      String.raw`(?:\b(?:const|let|var|function|as|import)\s+|[{,.]\s*)(?:${name === "exports" ? "module|exports" : name})\s*(?:=[^=]|[,}(;]|from\b)`,
    ).test(source.replaceAll("module.exports", ""));
  const seenSyntax = new Set<string>();
  const seenVariables = new Set<string>();
  // A stack of its own, since generated code can nest deeper than calls can.
  const pending = [{ node: parseSource(source, file), timing: AT_LOAD, isTopLevel: true }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, timing, isTopLevel } = next;
    const { line } = node.loc.start;
    const [by, specifier] = importOf(node, timing) ?? [];
    // Flow's types are stripped before anything looks for their files.
    const isFlowType = by === "type" && !/\.[cm]?tsx?$/.test(file);
    if (
      by &&
      specifier !== undefined &&
      !isFlowType &&
      !(declarationLines && isIgnoredByTypeScript(node, declarationLines))
    ) {
      const names = ((node.specifiers ?? []) as Node[]).flatMap((each) =>
        each.type === "ImportDefaultSpecifier" ? "default" : (each.imported?.name ?? []),
      );
      scan.imports.push({
        ...timing,
        specifier,
        line,
        by: declarationLines ? "type" : by,
        names,
        hasAttributes: node.attributes?.length > 0,
      });
    }
    const isRead = node.callee !== undefined && READERS.test(calleeOf(node));
    const path = assetIn(isRead ? node.arguments[0] : node);
    if (path) scan.assets.push({ ...timing, path, line, isRead });
    const syntax = syntaxOf(node, isTopLevel);
    if (syntax && !seenSyntax.has(syntax[0])) {
      seenSyntax.add(syntax[0]);
      scan.syntax.push({ ...timing, syntax, line });
    }
    if (/^(?:Import|Export\w+)Declaration$/.test(node.type)) scan.moduleLine ??= line;
    const name = timing.when === "load" && !timing.isGuarded && !timing.isConditional ? commonJsIn(node) : undefined;
    if (name && !seenVariables.has(name)) {
      seenVariables.add(name);
      if (!definesOwn(name)) scan.commonJs ??= { name, line };
    }

    const timingOf = timingsIn(node, timing);
    const isStillTop = isTopLevel && node.params === undefined;
    for (const [key, child] of childrenOf(node).reverse())
      pending.push({ node: child, timing: timingOf(key, child), isTopLevel: isStillTop });
  }
  return scan;
}
