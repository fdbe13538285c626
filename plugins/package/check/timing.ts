// When a piece of code runs, and whether its failure would matter. A scan carries this down the syntax tree.
import type { SyntaxNode as Node } from "#internal";

export interface Timing {
  /** `load`: as the module loads. `call`: in a function that the module exports. `later`: in any other. */
  when: "load" | "call" | "later";
  /** It stands in a branch. */
  isConditional: boolean;
  /** It stands in a `try` or a branch for another runtime, or is an `import()` with a handler. */
  isGuarded: boolean;
  /** `require` is not Node's here, as in the modules of a bundle. */
  isShadowed: boolean;
  /** What a function here would be to its module: run at once, exported, or neither. */
  role: "load" | "call" | undefined;
}

export const AT_LOAD: Timing = {
  when: "load",
  isConditional: false,
  isGuarded: false,
  isShadowed: false,
  role: undefined,
};

const FUNCTION =
  /^(?:Function(?:Declaration|Expression)|ArrowFunctionExpression|ObjectMethod|Class(?:Private)?(?:Method|Property))$/;
const BRANCHES =
  /^(?:(?:IfStatement|ConditionalExpression) (?:consequent|alternate)|LogicalExpression right|SwitchCase consequent|CatchClause body)$/;
/** A function keeps its role through these. */
const WRAPPERS = /^(?:VariableDeclaration declarations|VariableDeclarator init|MemberExpression object)$/;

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

/** `exports.x`, `module.exports` or `module.exports.x`. */
export function isExportsMember(node: Node): boolean {
  if (node.type !== "MemberExpression") return false;
  return (
    node.object.name === "exports" ||
    (node.object.name === "module" && node.property.name === "exports") ||
    isExportsMember(node.object)
  );
}

function roleIn(node: Node, key: string, { role }: Timing): Timing["role"] {
  if (node.type === "CallExpression" && key === "callee") return "load";
  if (node.type.startsWith("Export") || (node.type === "AssignmentExpression" && isExportsMember(node.left)))
    return "call";
  return WRAPPERS.test(`${node.type} ${key}`) ? role : undefined;
}

/** Gives the timing of each child of `node`, whose own is `outer`. */
export function timingsIn(node: Node, outer: Timing): (key: string, child: Node) => Timing {
  const isDeferred = FUNCTION.test(node.type) && outer.role !== "load";
  const when = !isDeferred ? outer.when : outer.when === "load" && outer.role === "call" ? "call" : "later";
  const [isShadowed, guarded] = [outer.isShadowed || shadowsRequire(node), guardedPart(node)];
  // What follows an `if` in a function is often its other branch, after a return.
  const firstIf =
    node.type === "BlockStatement" ? (node.body as Node[]).find(({ type }) => type === "IfStatement") : undefined;
  return (key, child) => ({
    when,
    isConditional:
      outer.isConditional ||
      BRANCHES.test(`${node.type} ${key}`) ||
      (firstIf !== undefined && when !== "load" && child.start > firstIf.start),
    isGuarded: outer.isGuarded || key === guarded,
    isShadowed,
    role: roleIn(node, key, outer),
  });
}
