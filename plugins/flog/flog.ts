import path from "node:path";
import { HoeError, readText, type TaskContext } from "hoe-ts";
import { childrenOf, parseSource, type SyntaxNode as Node } from "#internal";

export interface Score {
  name: string;
  file: string;
  line: number;
  complexity: number;
}

const FUNCTION =
  /^(?:(?:Arrow)?FunctionExpression|FunctionDeclaration|ObjectMethod|Class(?:Private)?Method|StaticBlock)$/;
const BRANCH = /^(?:If|For|ForIn|ForOf|While|DoWhile)Statement$|^(?:Conditional|Logical)Expression$|^CatchClause$/;

const branches = (node: Node): boolean =>
  BRANCH.test(node.type) ||
  (node.type === "SwitchCase" && node.test !== null) ||
  /^(?:&&|\|\||\?\?)=$/.test(node.operator ?? "");

/** A function's own name, else that of what it is assigned to. */
function nameOf(node: Node, parent: Node | undefined): string {
  const key: Node | undefined =
    node.id ??
    node.key ??
    (parent?.type.endsWith("Declaration") ? undefined : (parent?.id ?? parent?.key ?? parent?.left));
  return String(key?.name ?? key?.id?.name ?? key?.property?.name ?? key?.value ?? "(anonymous)");
}

/** The cyclomatic complexity of each function in a file. One inside another is scored by itself. */
export function scoresIn(source: string, file: string): Score[] {
  const top: Score = { name: "(top level)", file, line: 1, complexity: 1 };
  const scores: Score[] = [];
  const pending: { node: Node; parent?: Node; owner: Score }[] = [{ node: parseSource(source, file), owner: top }];
  for (const { node, parent, owner: outer } of pending) {
    const owner = FUNCTION.test(node.type)
      ? { name: nameOf(node, parent), file, line: node.loc.start.line, complexity: 1 }
      : outer;
    if (owner !== outer) scores.push(owner);
    if (branches(node)) owner.complexity++;
    for (const [, child] of childrenOf(node)) pending.push({ node: child, parent: node, owner });
  }
  return top.complexity > 1 ? [top, ...scores] : scores;
}

export function flog({ spec, print }: TaskContext, count: number): void {
  const { root, flogThreshold, sourceFiles } = spec;
  if (sourceFiles.length === 0) throw new HoeError("No source files were found. Set sourceGlobs in the Hoefile.");
  const scores = sourceFiles.flatMap((file) => {
    const source = readText(path.join(root, file)) ?? "";
    // Nobody wrote a generated parser, and a script in bin/ may be for a shell.
    if (/@generated|^#!(?!.*node)/.test(source.slice(0, 300))) return [];
    try {
      return scoresIn(source, file);
    } catch (error) {
      const { message, loc } = error as Error & { loc?: { line: number } };
      throw new HoeError(
        `${file}:${loc?.line ?? 1}: ${message.replace(/ \(\d+:\d+\)$/, "")} Correct it, or leave it out of sourceGlobs.`,
      );
    }
  });
  scores.sort((one, other) => other.complexity - one.complexity);
  const over = scores.filter(({ complexity }) => complexity > flogThreshold);
  const rows = scores
    .slice(0, Math.max(count, over.length))
    .map(({ complexity, file, line, name }) => `${String(complexity).padStart(4)}  ${file}:${line}  ${name}`);
  print(rows.join("\n") || "There are no functions.");
  if (over[0])
    throw new HoeError(`${over[0].name} scores ${over[0].complexity}, over flogThreshold, ${flogThreshold}. Split it.`);
}
