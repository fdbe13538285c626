// Follows the imports of a package's declarations. One that a user's compiler cannot resolve becomes `any`, or an error.
import { isBuiltin } from "node:module";
import path from "node:path";
import type TypeScript from "typescript";
import type { Installation } from "../installation.js";
import type { Resolver } from "../typescript.js";
import type { Unpacked } from "../unpacked.js";
import { type Finding, finding } from "./findings.js";
import { HOST_REMEDY, isFramework, isHostOf } from "./hosts.js";
import { declaredIn } from "./imports.js";
import { isRelative, packageOf, targetOf } from "./resolve.js";

interface Reference {
  specifier: string;
  line: number;
  /** It is written as `import x = require(…)`, or says that it resolves so. */
  isRequire: boolean;
}

const typesPackageFor = (name: string): string => `@types/${name.replace("@", "").replace("/", "__")}`;

/** A file's imports, less those that TypeScript passes over; and the modules that it declares itself. */
function referencesIn({ ts }: Resolver, source: TypeScript.SourceFile, ambient: Set<string>): Reference[] {
  const references: Reference[] = [];
  const lines = source.text.includes("@ts-") ? source.text.split("\n") : [];
  const add = (literal: TypeScript.Node | undefined, holder: TypeScript.Node, isRequire = false): void => {
    if (!literal || !ts.isStringLiteral(literal)) return;
    const { line } = source.getLineAndCharacterOfPosition(literal.getStart(source));
    if (
      /@ts-(?:ignore|expect-error)/.test(lines[line - 1] ?? "") ||
      source.text.slice(holder.pos, holder.end).includes("resolution-mode")
    )
      return;
    references.push({ specifier: literal.text, line: line + 1, isRequire });
  };
  const visit = (node: TypeScript.Node): void => {
    if ((ts.isImportDeclaration(node) && node.importClause) || ts.isExportDeclaration(node))
      add(node.moduleSpecifier, node);
    else if (ts.isExternalModuleReference(node)) add(node.expression, node, true);
    else if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) add(node.argument.literal, node);
    else if (ts.isModuleDeclaration(node) && ts.isStringLiteral(node.name) && !ts.isExternalModule(source))
      ambient.add(node.name.text);
    ts.forEachChild(node, visit);
  };
  if (!source.text.slice(0, 500).includes("@ts-nocheck")) visit(source);
  return references;
}

/** `roots` are the entry points' declarations, by absolute path. Those that are only for bundlers are not held to node16. */
export function checkDeclarations(
  resolver: Resolver,
  unpacked: Unpacked,
  { own, isWhole }: Installation,
  roots: Map<string, { isForNode: boolean }>,
): Finding[] {
  const { pkg } = unpacked;
  const declared = declaredIn(unpacked);
  const nameOf = (file: string): string => path.relative(own, file).replaceAll(path.sep, "/");
  const isOwn = (file: string): boolean => !/^\.\.|(?:^|\/)node_modules\//.test(nameOf(file));
  const ambient = new Set<string>();
  const faults: [specifier: string, Finding][] = [];

  const ofPackage = (file: string, { specifier, line }: Reference, isTyped: boolean): Finding | undefined => {
    const name = packageOf(specifier);
    if (name === undefined || name === pkg.name || isBuiltin(specifier) || /^(?:node|bun|vscode|electron)$/.test(name))
      return undefined;
    const types = typesPackageFor(name);
    const [more, devName] = [{ line, cause: name }, [name, types].find((each) => pkg.devDependencies?.[each])];
    if (
      declared.has(types) ||
      (declared.has(name) && (isTyped || !isWhole || !pkg.dependencies?.[name] || pkg.peerDependencies?.[name]))
    )
      return undefined;
    if (declared.has(name))
      return pkg.devDependencies?.[types]
        ? finding(
            "types-dependency",
            nameOf(file),
            `This needs ${types}, which is only a development dependency. A strict user gets TS7016.`,
            more,
          )
        : undefined;
    const text = devName
      ? `This needs ${devName}, which is only a development dependency.`
      : `This imports ${name}, which is not a declared dependency.`;
    // A framework's or a tool's users have it already. Another package may happen to come with a dependency.
    const comesWithHost = isFramework(name) || isHostOf(nameOf(file), name);
    if (comesWithHost || isTyped || !isWhole)
      return finding("import-undeclared", nameOf(file), text, {
        ...more,
        level: "warning",
        ...(comesWithHost && { remedy: HOST_REMEDY }),
      });
    return finding("types-dependency", nameOf(file), `${text} A user gets TS2307.`, more);
  };

  // Those for Node come first, so that a file which both kinds reach is held to node16.
  const reached = new Set<string>();
  for (const isForNode of [true, false]) {
    const pending = new Set([...roots].flatMap(([file, root]) => (root.isForNode === isForNode ? file : [])));
    for (const file of pending) {
      if (reached.has(file) || !isOwn(file)) continue;
      reached.add(file);
      const source = resolver.parse(file);
      for (const { fileName } of source.referencedFiles) pending.add(path.resolve(path.dirname(file), fileName));
      for (const reference of referencesIn(resolver, source, ambient)) {
        const { specifier, line, isRequire } = reference;
        const loose =
          resolver.resolveAny(specifier, "bundler", file) ?? resolver.resolveAny(specifier, "require", file);
        const strict = isForNode
          ? resolver.resolveAny(specifier, resolver.isModule(file) && !isRequire ? "import" : "require", file)
          : loose;
        const found = [strict, loose].find((each) => each && /\.[cm]?tsx?$/.test(each));
        if (found) pending.add(found);
        let fault: Finding | undefined;
        if (!isRelative(specifier) && !specifier.startsWith("#"))
          fault = ofPackage(file, reference, found !== undefined);
        else if (loose && !strict)
          fault = finding(
            "types-unresolved",
            nameOf(file),
            `This imports ${specifier} with no ending, which an ES module's types cannot do under node16.`,
            { line, cause: "ending" },
          );
        else if (!loose && !unpacked.files.has(nameOf(path.resolve(path.dirname(file), specifier))))
          fault = finding("import-missing", nameOf(file), `This imports ${specifier}, which does not ship.`, {
            line,
            cause: `types of ${targetOf(nameOf(file), specifier)}`,
          });
        if (fault) faults.push([specifier, fault]);
      }
    }
  }
  return faults.filter(([specifier]) => !ambient.has(specifier)).map(([, fault]) => fault);
}
