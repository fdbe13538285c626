// What is asked of an exported name as a type, apart from how the API's functions use it.
import type TypeScript from "typescript";
import type { Given, Walker } from "./places.js";
import { keyFor, type Member, type Questions } from "./questions.js";

function parametersOf(
  { ts }: Questions,
  { declarations = [] }: Member,
): readonly TypeScript.TypeParameterDeclaration[] {
  const generic = declarations.filter(
    (each) => ts.isClassDeclaration(each) || ts.isInterfaceDeclaration(each) || ts.isTypeAliasDeclaration(each),
  );
  return generic.map((each) => each.typeParameters ?? []).find(({ length }) => length > 0) ?? [];
}

/** The type as a user would write it, with `any` for each argument that it needs. */
export function spelt(ask: Questions, symbol: Member, name: string): string {
  const needed = parametersOf(ask, symbol).filter((each) => !each.default);
  return needed.length === 0 ? name : `${name}<${needed.map(() => "any").join(", ")}>`;
}

export function compareTypeParameters(walker: Walker, old: Member, now: Member, place: Given): void {
  const { ask } = walker;
  const [before, after] = [parametersOf(ask, old), parametersOf(ask, now)];
  const text = (all: typeof before): string => all.map((each) => each.getText()).join();
  if (text(before) === text(after)) return;
  const suspect = (message: string, type: string): void =>
    walker.suspect(place, message, place.around(`type Mine = ${type};`));
  const withArguments = (args: string[]): string => `${place.value}<${args.join(", ")}>`;
  suspect(`${place.name} needs more type arguments.`, spelt(ask, old, place.value));
  if (after.length < before.length)
    suspect(`${place.name} takes fewer type arguments.`, withArguments(before.map(() => "any")));
  for (const [at, { constraint }] of before.entries()) {
    if (!after[at]?.constraint || after[at].constraint.getText() === constraint?.getText()) continue;
    const parts = constraint ? ask.partsOf(ask.checker.getTypeFromTypeNode(constraint)) : [];
    const allowed = ask.kindsOf(ask.checker.getTypeFromTypeNode(after[at].constraint));
    const primitives = constraint
      ? parts.filter((part) => ask.literalOf(part)).map((part) => ask.checker.typeToString(part))
      : ["string", "number"];
    // A parameter that had no constraint was often meant for objects all along.
    const isWeak = place.isWeak || (!constraint && allowed.every((kind) => kind === "object" || kind === "any"));
    for (const type of primitives)
      walker.suspect(
        { ...place, isWeak },
        `${place.name} no longer takes ${type} as a type argument.`,
        place.around(`type Mine = ${withArguments(before.map((_, each) => (each === at ? type : "any")))};`),
      );
  }
}

/** A new abstract member breaks every subclass. */
export function compareAbstract(walker: Walker, old: Member, now: Member, place: Given): void {
  const { ask } = walker;
  const { ts, checker } = ask;
  const isAbstract = ({ declarations = [] }: Member): boolean =>
    declarations.some((each) => ts.getCombinedModifierFlags(each) & ts.ModifierFlags.Abstract);
  if (!isAbstract(old)) return;
  const [before = [], after = []] = [old, now].map((symbol) =>
    checker
      .getDeclaredTypeOfSymbol(symbol)
      .getProperties()
      .filter(isAbstract)
      .map(({ name }) => name),
  );
  const code = place.around(
    `class Mine extends ${spelt(ask, old, place.value)} { ${before.map((name) => `${keyFor(name)}: any; `).join("")}}`,
  );
  for (const name of after.filter((each) => !before.includes(each)))
    walker.suspect(
      { ...place, name: `${place.name}.${name}` },
      `A subclass of ${place.name} now has to define ${name}.`,
      code,
    );
}

/** A type that no function of the API takes or gives. Nothing says which its users do, so only what it loses is a break. */
export function compareUnused(walker: Walker, old: Member, now: Member, place: Given): void {
  const { ask } = walker;
  const [was, is] = [old, now].map((symbol) => ask.checker.getDeclaredTypeOfSymbol(symbol));
  if (!was || !is) return;
  const type = spelt(ask, old, place.value);
  if (ask.kindsOf(was).includes("object"))
    walker.given(was, is, {
      ...place,
      value: "value",
      isLoose: !ask.isClass(was),
      around: (statement) => place.around(`declare const value: ${type};\n${statement}`),
    });
  else if (was.isUnion())
    walker.taken(was, is, { ...place, with: (value) => place.around(`const value: ${type} = ${value};`) });
}
