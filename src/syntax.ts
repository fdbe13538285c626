import type { ParserPlugin } from "@babel/parser";
import { library } from "./library.js";

/** One of the parser's nodes, loosely typed: a walk visits every kind. */
export type SyntaxNode = { type: string; loc: { start: { line: number } } } & Record<string, any>;

/** The sets of syntax that a file may be written in, likeliest first. */
function dialectsOf(file: string): ParserPlugin[][] {
  if (!/\.[cm]?tsx?$/.test(file))
    return [
      ["jsx", "deprecatedImportAssert"],
      ["jsx", "flow", "decorators"],
    ];
  const typescript: ParserPlugin = ["typescript", { dts: /\.d\.[cm]?ts$/.test(file) }];
  return [file.endsWith("x") ? [typescript, "decorators", "jsx"] : [typescript, "decorators"]];
}

/** Parses JavaScript or TypeScript, leniently. Throws the parser's error if it is neither. */
export function parseSource(source: string, file: string): SyntaxNode {
  const failures: unknown[] = [];
  for (const plugins of dialectsOf(file)) {
    try {
      return library("@babel/parser").parse(source, {
        sourceType: "unambiguous",
        errorRecovery: true,
        allowReturnOutsideFunction: true,
        allowAwaitOutsideFunction: true,
        attachComment: false,
        createImportExpressions: true,
        plugins,
      }).program as unknown as SyntaxNode;
    } catch (error) {
      failures.push(error);
    }
  }
  throw failures[0];
}

/** The nodes directly under one, each with the key that holds it. */
export function childrenOf(node: SyntaxNode): [key: string, child: SyntaxNode][] {
  const children: [string, SyntaxNode][] = [];
  for (const key in node) {
    const value: unknown = node[key];
    if (typeof value !== "object" || key === "loc") continue;
    for (const child of (Array.isArray(value) ? value : [value]) as (SyntaxNode | null)[])
      if (typeof child?.type === "string") children.push([key, child]);
  }
  return children;
}
