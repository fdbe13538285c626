import type { SyntaxNode as Node } from "#internal";

/** Some syntax, and the first Node that parses it. */
export type Syntax = [words: string, since: string];

const BY_TYPE: Record<string, Syntax> = {
  ArrowFunctionExpression: ["an arrow function", "4.0.0"],
  TemplateLiteral: ["a template string", "4.0.0"],
  ClassBody: ["a class", "4.0.0"],
  ObjectPattern: ["destructuring", "6.0.0"],
  ArrayPattern: ["destructuring", "6.0.0"],
  AssignmentPattern: ["a default parameter", "6.0.0"],
  RestElement: ["a rest parameter", "6.0.0"],
  BigIntLiteral: ["a BigInt", "10.4.0"],
  ClassProperty: ["a class field", "12.0.0"],
  ClassPrivateProperty: ["a private field", "12.0.0"],
  OptionalMemberExpression: ["?.", "14.0.0"],
  OptionalCallExpression: ["?.", "14.0.0"],
  ClassPrivateMethod: ["a private method", "14.6.0"],
  StaticBlock: ["a static block", "16.11.0"],
};
const BY_OPERATOR: Record<string, string> = {
  "**": "7.0.0",
  "??": "14.0.0",
  "??=": "15.0.0",
  "||=": "15.0.0",
  "&&=": "15.0.0",
};
const BY_FLAG: Record<string, string> = { v: "20.0.0", d: "16.0.0", s: "8.10.0" };

/** The syntax that a node is, if some Node lacks it. `isTopLevel` says that it stands in no function. */
export function syntaxOf(node: Node, isTopLevel: boolean): Syntax | undefined {
  const { type } = node;
  if (node.async) return node.generator ? ["an async generator", "10.0.0"] : ["an async function", "7.6.0"];
  if (Object.hasOwn(BY_TYPE, type)) return BY_TYPE[type];
  if (type === "BinaryExpression" && node.left.type === "PrivateName") return ["#field in", "16.4.0"];
  if (node.operator) return BY_OPERATOR[node.operator] ? [node.operator, BY_OPERATOR[node.operator] ?? ""] : undefined;
  switch (type) {
    case "AwaitExpression":
      return isTopLevel ? ["top-level await", "14.8.0"] : undefined;
    case "CatchClause":
      return node.param ? undefined : ["catch with no parameter", "10.0.0"];
    case "ForOfStatement":
      return node.await ? ["for await", "10.0.0"] : undefined;
    case "ObjectExpression":
      return (node.properties as Node[]).some((each) => each.type === "SpreadElement")
        ? ["object spread", "8.3.0"]
        : undefined;
    case "NumericLiteral":
      return node.extra?.raw?.includes("_") ? ["_ in a number", "12.5.0"] : undefined;
    case "VariableDeclaration":
      return node.kind.endsWith("using") ? ["using", "24.0.0"] : undefined;
    case "ImportDeclaration":
      return node.attributes?.length && !node.extra?.deprecatedAssertSyntax
        ? ["an import attribute", "18.20.0"]
        : undefined;
    case "RegExpLiteral": {
      const [flag, since] = Object.entries(BY_FLAG).find(([each]) => node.flags.includes(each)) ?? [];
      return since === undefined ? undefined : [`the ${flag} flag of a pattern`, since];
    }
    default:
      return undefined;
  }
}
