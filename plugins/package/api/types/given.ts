// A type that the API gives may grow. It breaks users when it loses a member, or when it may now be of another kind.
import { compareCalls } from "./calls.js";
import { type Given, placeOfMember, type Walker } from "./places.js";
import { memberOf, type Type } from "./questions.js";

const NULLISH = ["undefined", "null"];

function compareKinds(walker: Walker, old: Type, now: Type, place: Given): void {
  const { ask } = walker;
  const [was, is] = [ask.kindsOf(old), ask.kindsOf(now)];
  if (was.length === 0 || was.some((kind) => ["any", "unknown", "void"].includes(kind))) return;
  const gained = is.filter((kind) => !was.includes(kind) && kind !== "any");
  if (gained.length > 0)
    return walker.suspect(
      place,
      `${place.name} may now give ${gained.join(" or ")}.`,
      place.around(`const result: ${was.join(" | ")} = ${place.value};`),
    );
  const parts = ask.partsOf(old);
  const literals = parts.flatMap((part) => (part.isLiteral() ? (ask.literalOf(part) ?? []) : []));
  if (literals.length < parts.length || ask.checker.isTypeAssignableTo(now, old)) return;
  // One value alone is often a version or a default.
  if (literals.length <= 1) return;
  // Users write a union's name where it has one.
  const isWeak = place.isWeak || old.aliasSymbol !== undefined || !place.value.endsWith(")");
  walker.suspect(
    { ...place, isWeak },
    `${place.name} may now give other values.`,
    place.around(`const result: ${literals.join(" | ")} = ${place.value};`),
  );
}

/** A class's field that users could set. */
function compareWrites(walker: Walker, old: Type, now: Type, place: Given): void {
  const { ask } = walker;
  const is = ask.kindsOf(now);
  const lost = ask
    .partsOf(old)
    .find((part) => !NULLISH.includes(ask.kindOf(part)) && !is.includes(ask.kindOf(part)) && ask.literalOf(part));
  if (lost && is.some((kind) => ask.kindsOf(old).includes(kind)))
    walker.suspect(
      place,
      `${place.name} can no longer be set to ${ask.kindOf(lost)}.`,
      place.around(`${place.value} = ${ask.literalOf(lost)};`),
    );
}

function compareMembers(walker: Walker, old: Type, now: Type, place: Given): void {
  const { ask } = walker;
  const { checker, ts } = ask;
  const members = checker.getPropertiesOfType(old).filter((member) => ask.isPublic(member));
  for (const member of members) {
    const next = { ...placeOfMember(ask, old, member, place), value: memberOf(place.value, member.name) };
    const counterpart = checker.getPropertyOfType(now, member.name);
    const declared = member.declarations?.[0] ?? member;
    if (
      !counterpart ||
      (!ask.isPublic(counterpart) &&
        counterpart.declarations?.some(
          (each) => ts.getCombinedModifierFlags(each) & ts.ModifierFlags.NonPublicAccessibilityModifier,
        ))
    ) {
      const code = next.around(`${next.value};`);
      // Where one type has been swapped for another, one member is enough to show it.
      if (!ask.isOwn(member) || (ask.nameOf(old) && ask.nameOf(now) && ask.nameOf(old) !== ask.nameOf(now)))
        return walker.suspect(place, `${place.name} no longer gives a value with ${member.name}.`, code);
      if (walker.isFirst(declared, "gone")) walker.suspect(next, `${next.name} is gone.`, code);
    } else if (ask.isOwn(member)) {
      const [was, is] = [ask.typeOf(member), ask.typeOf(counterpart)];
      if (!walker.isFirst(declared, `given ${ask.kindsOf(was).join()} ${ask.kindsOf(is).join()}`)) continue;
      const isSettable =
        ask.isClass(old) &&
        !member.declarations?.some((each) => ts.getCombinedModifierFlags(each) & ts.ModifierFlags.Readonly);
      if (isSettable) compareWrites(walker, was, is, next);
      // An optional function is the user's own callback, which they have no reason to call through the API.
      const isCallback =
        ask.kindsOf(was).includes("undefined") && ask.checker.getNonNullableType(was).getCallSignatures().length > 0;
      walker.given(was, is, { ...next, isWeak: next.isWeak || isCallback });
    }
  }
  const known = new Set(checker.getPropertiesOfType(old).map(({ name }) => name));
  for (const member of ask.isBuiltIn(now) ? [] : checker.getPropertiesOfType(now))
    if (!known.has(member.name) && ask.isPublic(member) && walker.isFirst(member.declarations?.[0] ?? member, "added"))
      walker.added({ ...place, name: `${ask.nameOf(old) ?? place.name}.${member.name}` });
}

export function compareGiven(walker: Walker, old: Type, now: Type, outer: Given): void {
  const { ask } = walker;
  if (!outer.isLoose) compareKinds(walker, old, now, outer);
  const [was, is] = [old, now].map((type) => ask.checker.getNonNullableType(ask.resolved(type))) as [Type, Type];
  if ([was, is].some((type) => ask.kindsOf(type).join() !== "object")) return;
  const isNullable = [old, now].some((type) => ask.kindsOf(type).length > 1);
  const place = isNullable ? { ...outer, value: `${outer.value}!` } : outer;
  for (const part of ask.partsOf(was)) walker.met(part, "given");
  const [element, newElement, promised, newPromised] = [
    ask.elementOf(was),
    ask.elementOf(is),
    ask.promisedBy(was),
    ask.promisedBy(is),
  ];
  if (element && newElement) return walker.given(element, newElement, { ...place, value: `${place.value}[0]` });
  if (promised && newPromised) {
    const around = (statement: string): string => place.around(`${place.value}.then((value) => { ${statement} });`);
    return walker.given(promised, newPromised, { ...place, value: "value", around });
  }
  if (
    was === is ||
    (ask.isBuiltIn(was) && was.symbol === is.symbol) ||
    (was.symbol && !ask.isOwn(was.symbol) && was.symbol.name === is.symbol?.name && !was.symbol.name.startsWith("__"))
  )
    return;
  compareCalls(walker, was, is, place);
  compareMembers(walker, was, is, place);
}
