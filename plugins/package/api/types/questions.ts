// Small questions about types and symbols, for the walk.
import type TypeScript from "typescript";
import type { TypeScriptApi } from "../../typescript.js";
import { isIdentifier, isPrivateName } from "../changes.js";

export type Type = TypeScript.Type;
export type Member = TypeScript.Symbol;
export type Signature = TypeScript.Signature;

/** The value that a witness passes where any will do. */
export const SOME = "some";
const NO_PROMISE = /^(?:internal|experimental|private|alpha|beta|hidden|unstable)$/;

export const keyFor = (name: string): string => (isIdentifier(name) ? name : JSON.stringify(name));
export const memberOf = (value: string, name: string): string =>
  isIdentifier(name) ? `${value}.${name}` : `${value}[${JSON.stringify(name)}]`;

export class Questions {
  readonly ts: TypeScriptApi;
  readonly checker: TypeScript.TypeChecker;
  readonly #program: TypeScript.Program;
  readonly #ownFolder: string;

  /** `ownFolder` is that of the old version's package. */
  constructor(ts: TypeScriptApi, program: TypeScript.Program, ownFolder: string) {
    this.ts = ts;
    this.checker = program.getTypeChecker();
    this.#program = program;
    this.#ownFolder = `${ownFolder.replaceAll("\\", "/")}/`;
  }

  /** Whether the old version's own files declare something. What a dependency or the language declares is not its promise. */
  isOwn({ declarations }: Pick<Member, "declarations">): boolean {
    return declarations?.some((each) => each.getSourceFile().fileName.startsWith(this.#ownFolder)) ?? true;
  }

  isBuiltIn({ symbol }: Type): boolean {
    return (
      symbol?.declarations?.some((each) => this.#program.isSourceFileDefaultLibrary(each.getSourceFile())) === true &&
      !symbol.name.startsWith("__")
    );
  }

  isMarked(declaration: TypeScript.Declaration | undefined): boolean {
    const { ts } = this;
    if (!declaration) return false;
    const isHidden = ts.getCombinedModifierFlags(declaration) & (ts.ModifierFlags.Private | ts.ModifierFlags.Protected);
    return isHidden !== 0 || ts.getJSDocTags(declaration).some(({ tagName }) => NO_PROMISE.test(tagName.text));
  }

  /** A name with some overloads that are marked is still public by its others. */
  isPublic(symbol: Member): boolean {
    const { declarations = [] } = symbol;
    return (
      !isPrivateName(symbol.name) &&
      symbol.name !== "prototype" &&
      (declarations.length === 0 || !declarations.every((each) => this.isMarked(each)))
    );
  }

  isOptional({ flags }: Member): boolean {
    return (flags & this.ts.SymbolFlags.Optional) !== 0;
  }

  typeOf(symbol: Member): Type {
    return this.checker.getTypeOfSymbol(symbol);
  }

  /** A type parameter stands for its constraint. */
  resolved(type: Type): Type {
    return type.isTypeParameter()
      ? (this.checker.getBaseConstraintOfType(type) ?? this.checker.getUnknownType())
      : type;
  }

  partsOf(type: Type): Type[] {
    const whole = this.resolved(type);
    return whole.isUnion() ? whole.types.map((part) => this.resolved(part)) : [whole];
  }

  /** What `typeof` would say, as a type. `any` stands for all that cannot be told. */
  kindOf(type: Type): string {
    const { TypeFlags: is } = this.ts;
    const primitive = type.isIntersection()
      ? type.types.map((part) => this.kindOf(this.resolved(part))).find((kind) => kind !== "object")
      : undefined;
    const kinds: [number, string][] = [
      [is.StringLike, "string"],
      [is.NumberLike, "number"],
      [is.BooleanLike, "boolean"],
      [is.BigIntLike, "bigint"],
      [is.ESSymbolLike, "symbol"],
      [is.Null, "null"],
      [is.Undefined, "undefined"],
      [is.Void, "void"],
      [is.Never, "never"],
      [is.Unknown, "unknown"],
      [is.Object | is.NonPrimitive | is.Intersection, "object"],
    ];
    return primitive ?? kinds.find(([flags]) => type.flags & flags)?.[1] ?? "any";
  }

  kindsOf(type: Type): string[] {
    return [...new Set(this.partsOf(type).map((part) => this.kindOf(part)))].filter((kind) => kind !== "never");
  }

  /** The name that a type is declared by, if it has one. */
  nameOf({ aliasSymbol, symbol }: Type): string | undefined {
    return [aliasSymbol, symbol].find(
      (each) =>
        each &&
        !each.name.startsWith("__") &&
        each.name !== "default" &&
        (each === aliasSymbol ? this.isOwn(each) : each.flags & this.ts.SymbolFlags.Type),
    )?.name;
  }

  isClass({ symbol }: Type): boolean {
    return ((symbol?.flags ?? 0) & this.ts.SymbolFlags.Class) !== 0;
  }

  elementOf(type: Type): Type | undefined {
    return this.checker.isArrayType(type)
      ? this.checker.getTypeArguments(type as TypeScript.TypeReference)[0]
      : undefined;
  }

  promisedBy(type: Type): Type | undefined {
    return type.symbol?.name === "Promise" && this.isBuiltIn(type)
      ? this.checker.getTypeArguments(type as TypeScript.TypeReference)[0]
      : undefined;
  }

  /** A value of a primitive type, as source text. */
  literalOf(type: Type): string | undefined {
    const { TypeFlags: is } = this.ts;
    if (type.flags & is.EnumLike || type.isIntersection()) return undefined;
    if (type.flags & is.Literal)
      return type.isStringLiteral() ? JSON.stringify(type.value) : this.checker.typeToString(type);
    const samples: Record<string, string> = {
      string: '"text"',
      number: "1",
      bigint: "1n",
      null: "null",
      undefined: "undefined",
    };
    return type.flags & (is.TemplateLiteral | is.StringMapping) ? undefined : samples[this.kindOf(type)];
  }

  /** A value that fits a type, and is as plain as can be. */
  sampleOf(type: Type): string {
    const parts = this.partsOf(type).filter((part) => !["undefined", "null"].includes(this.kindOf(part)));
    return (parts[0] && this.literalOf(parts[0])) ?? SOME;
  }

  /** The declaration without its comments and spaces, to tell whether it has changed. */
  textOf({ declaration }: Signature): string {
    return declaration?.getText().replace(/\/\*[^]*?\*\/|\s+/g, "") ?? "";
  }
}
