// Functions, methods and constructors: each call that the old version took has to work with the new.
import type TypeScript from "typescript";
import { isIdentifier } from "../changes.js";
import type { Given, Walker } from "./places.js";
import { type Questions, type Signature, SOME, type Type } from "./questions.js";

const declarationAt = ({ parameters }: Signature, at: number): TypeScript.ParameterDeclaration | undefined =>
  parameters[at]?.valueDeclaration as TypeScript.ParameterDeclaration | undefined;

export function parameterNames({ parameters }: Signature): string[] {
  return parameters.map(({ name }, at) =>
    isIdentifier(name) && !name.startsWith("__") && name !== SOME ? name : `argument${at + 1}`,
  );
}

/** The type of the argument at a position, which a rest parameter may cover. */
export function typeAt(ask: Questions, signature: Signature, at: number): Type | undefined {
  const last = signature.parameters.length - 1;
  const isRest = at >= last && declarationAt(signature, last)?.dotDotDotToken !== undefined;
  const parameter = signature.parameters[isRest ? last : at];
  const type = parameter && ask.typeOf(parameter);
  return type && isRest ? (ask.elementOf(type) ?? ask.checker.getAnyType()) : type;
}

function requiredCount(signature: Signature): number {
  const isRequired = (_: unknown, at: number): boolean => {
    const { questionToken, initializer, dotDotDotToken } = declarationAt(signature, at) ?? {};
    return !questionToken && !initializer && !dotDotDotToken;
  };
  return signature.parameters.findLastIndex(isRequired) + 1;
}

/** The new signature that stands for an old one: the same text, else the one whose parameters are most alike. */
function counterpartOf(ask: Questions, old: Signature, all: Signature[]): Signature | undefined {
  const kindsAt = (signature: Signature, at: number): string[] => {
    const type = typeAt(ask, signature, at);
    return type ? ask.kindsOf(type) : [];
  };
  const likeness = (other: Signature): number =>
    ask.textOf(other) === ask.textOf(old)
      ? Infinity
      : old.parameters.reduce(
          (sum, { name }, at) =>
            sum +
            Number(other.parameters[at]?.name === name) +
            2 * Number(kindsAt(old, at).some((kind) => kindsAt(other, at).includes(kind))),
          -Math.abs(requiredCount(other) - requiredCount(old)),
        );
  return all.length < 2 ? all[0] : all.reduce((best, each) => (likeness(each) > likeness(best) ? each : best));
}

function compareSignature(
  walker: Walker,
  old: Signature,
  now: Signature | undefined,
  place: Given,
  callee: string,
  isOverloaded: boolean,
): void {
  const { ask } = walker;
  const { checker } = ask;
  const samples = old.parameters.map((_, at) => ask.sampleOf(typeAt(ask, old, at) ?? checker.getAnyType()));
  const callWith = (args: string[]): string => `${callee}(${args.join(", ")})`;
  const least = samples.slice(0, requiredCount(old));
  if (!now || ask.textOf(old) !== ask.textOf(now)) {
    walker.suspect(
      place,
      `${place.name} can no longer be called with ${least.length === 1 ? "this argument" : least.length === 0 ? "no arguments" : "these arguments"}.`,
      place.around(`${callWith(least)};`),
    );
    if (now && samples.length > least.length && !typeAt(ask, now, samples.length - 1))
      walker.suspect(place, `${place.name} takes fewer arguments.`, place.around(`${callWith(samples)};`));
  }
  if (!now) return;
  for (const at of old.parameters.keys()) {
    const [was, is] = [typeAt(ask, old, at), typeAt(ask, now, at)];
    const argsWith = (value: string): string[] => samples.slice(0, Math.max(at + 1, least.length)).with(at, value);
    if (was && is)
      walker.taken(was, is, {
        ...place,
        depth: place.depth + 1,
        with: (value) => place.around(`${callWith(argsWith(value))};`),
      });
  }
  const guard = checker.getTypePredicateOfSignature(old);
  if (guard?.type && guard.parameterIndex === 0 && least.length === 1 && !checker.getTypePredicateOfSignature(now)) {
    const use = `const known: ${ask.kindsOf(guard.type).join(" | ")} = input;`;
    const code =
      guard.kind === ask.ts.TypePredicateKind.AssertsIdentifier
        ? `${callWith(["input"])}; ${use}`
        : `if (${callWith(["input"])}) { ${use} }`;
    walker.suspect(
      place,
      `${place.name} no longer narrows its argument.`,
      place.around(`const input: unknown = ${SOME}; ${code}`),
    );
  }
  // A value of no particular type picks the first overload, as no real argument would.
  const isWeak = place.isWeak || (isOverloaded && least.includes(SOME));
  const value = callee.startsWith("new ") ? `(${callWith(least)})` : callWith(least);
  walker.given(old.getReturnType(), now.getReturnType(), { ...place, isWeak, depth: place.depth + 1, value });
}

export function compareCalls(walker: Walker, old: Type, now: Type, place: Given): void {
  const { ask } = walker;
  for (const [callee, before, after] of [
    [place.value, old.getCallSignatures(), now.getCallSignatures()],
    [
      `new ${place.value.includes("(") ? `(${place.value})` : place.value}`,
      old.getConstructSignatures(),
      now.getConstructSignatures(),
    ],
  ] as const) {
    for (const signature of before) {
      const declared = signature.declaration as TypeScript.Declaration | undefined;
      const isOwn = !declared || ask.isOwn({ declarations: [declared] });
      const returned = ask.kindsOf(signature.getReturnType()).join();
      if (!isOwn || ask.isMarked(declared) || !walker.isFirst(declared ?? signature, `call ${returned}`)) continue;
      compareSignature(
        walker,
        signature,
        counterpartOf(ask, signature, [...after]),
        place,
        callee,
        before.length + after.length > 2,
      );
    }
  }
}
