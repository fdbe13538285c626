// A type that the API takes may widen. It breaks users when a value that it took no longer fits.
import { parameterNames, typeAt } from "./calls.js";
import { placeOfMember, type Taken, type Walker } from "./places.js";
import { keyFor, type Member, type Questions, SOME, type Type } from "./questions.js";

const requiredIn = (ask: Questions, type: Type): Member[] =>
  ask.checker.getPropertiesOfType(type).filter((member) => !ask.isOptional(member));

/** The part of a new union that an old part has become: one with its name, else the one that is most like it. */
function counterpartOf(ask: Questions, old: Type, now: Type): Type | undefined {
  const shapeOf = (type: Type): string =>
    ask.elementOf(type) ? "array" : type.getCallSignatures().length > 0 ? "function" : "object";
  const candidates = ask.partsOf(now).filter((part) => ask.kindOf(part) === "object" && shapeOf(part) === shapeOf(old));
  if (candidates.length < 2) return candidates[0];
  const marks = (type: Type): string[] =>
    ask.checker
      .getPropertiesOfType(type)
      .flatMap((member) => [member.name, `${member.name} ${ask.sampleOf(ask.typeOf(member))}`]);
  const own = new Set(marks(old));
  const likeness = (part: Type): number =>
    (ask.nameOf(old) !== undefined && ask.nameOf(part) === ask.nameOf(old) ? 1000 : 0) +
    marks(part).reduce((sum, mark) => sum + (own.has(mark) ? 1 : -0.1), 0);
  return candidates.reduce((best, part) => (likeness(part) > likeness(best) ? part : best));
}

/** An object with what a type requires, and one member more. */
function objectFor(ask: Questions, type: Type, more?: [name: string, value: string]): string {
  const pairs = requiredIn(ask, type)
    .filter(({ name }) => name !== more?.[0])
    .map((member) => [member.name, ask.sampleOf(ask.typeOf(member))] as const);
  const all = [...pairs, ...(more ? [more] : [])].map(([name, value]) => `${keyFor(name)}: ${value}`);
  return all.length === 0 ? "{}" : `{ ${all.join(", ")} }`;
}

function compareCallback(walker: Walker, old: Type, now: Type, place: Taken): void {
  const { ask } = walker;
  const [[was], [is]] = [old.getCallSignatures(), now.getCallSignatures()];
  if (!was || !is || !walker.isFirst(was.declaration ?? was, "callback")) return;
  const names = parameterNames(was);
  const returned = ask.kindsOf(was.getReturnType()).includes("void") ? "" : ` return ${SOME};`;
  for (const [at, value] of names.entries()) {
    const around = (statement: string): string =>
      place.with(`(${names.slice(0, at + 1).join(", ")}) => { ${statement}${returned} }`);
    const [before, after] = [typeAt(ask, was, at), typeAt(ask, is, at)];
    if (before && after) walker.given(before, after, { ...place, depth: place.depth + 1, value, around });
    else if (before)
      walker.suspect(place, `The callback of ${place.name} is no longer given ${value}.`, around(`${value};`));
  }
  const giving = { ...place, depth: place.depth + 1, with: (value: string): string => place.with(`() => (${value})`) };
  if (returned) walker.taken(was.getReturnType(), is.getReturnType(), giving);
  else if (!ask.kindsOf(is.getReturnType()).some((kind) => ["void", "any", "unknown", "undefined"].includes(kind)))
    walker.suspect(place, `The callback of ${place.name} now has to return a value.`, place.with("() => {}"));
}

function compareObject(walker: Walker, old: Type, now: Type, outer: Taken): void {
  const { ask } = walker;
  const { checker } = ask;
  const required = requiredIn(ask, old);
  // No user writes such an object out: they have it from the API, or from a class.
  if (ask.isClass(old) || required.length > 20 || required.some((member) => !ask.isPublic(member))) return;
  const hasMethods = required.some((member) => ask.typeOf(member).getCallSignatures().length > 0);
  const handle = hasMethods ? (old.aliasSymbol ?? old.symbol) : undefined;
  const isPlain = required.every((member) => ask.sampleOf(ask.typeOf(member)) !== SOME);
  const place = isPlain ? outer : { ...outer, within: outer.within ?? old.aliasSymbol ?? old.symbol };
  const at = (member: Member): Taken => placeOfMember(ask, old, member, place);
  for (const member of checker.getPropertiesOfType(now)) {
    const earlier = checker.getPropertyOfType(old, member.name);
    const next = {
      ...at(earlier ?? member),
      ...(!earlier && { name: `${ask.nameOf(old) ?? place.name}.${member.name}` }),
    };
    const declared = member.declarations?.[0] ?? member;
    if (!ask.isOptional(member) && (!earlier || ask.isOptional(earlier))) {
      if (walker.isFirst(declared, "required"))
        walker.suspect(next, `${next.name} is now required.`, place.with(objectFor(ask, old)), handle);
    } else if (!earlier && ask.isPublic(member) && walker.isFirst(declared, "added")) walker.added(next);
  }
  for (const member of checker.getPropertiesOfType(old).filter((each) => ask.isPublic(each) && ask.isOwn(each))) {
    const next = {
      ...at(member),
      with: (value: string): string => place.with(objectFor(ask, old, [member.name, value])),
    };
    const [counterpart, was] = [checker.getPropertyOfType(now, member.name), ask.typeOf(member)];
    if (!walker.isFirst(member.declarations?.[0] ?? member, `taken ${ask.kindsOf(was).join()}`)) continue;
    if (!counterpart) walker.suspect(next, `${next.name} is no longer taken.`, next.with(ask.sampleOf(was)), handle);
    else if (!handle || !walker.isGiven(handle)) walker.taken(was, ask.typeOf(counterpart), next);
  }
}

/** Suspects that a value which was taken is now refused. */
function refuse(walker: Walker, place: Taken, value: string): void {
  walker.suspect(
    place,
    `${place.name} no longer takes ${value.length > 40 ? "what it did" : value}.`,
    place.with(value),
  );
}

/** The old type took anything. */
function compareAnything(walker: Walker, old: Type, now: Type, place: Taken): void {
  const kinds = walker.ask.kindsOf(now);
  const refused = ["number", "string"].find((kind) => !kinds.includes(kind) && !kinds.includes("any"));
  // `any` is often a type that nobody had written yet, and the code never took all that it seemed to.
  const isWeak = place.isWeak || walker.ask.kindOf(old) === "any";
  if (refused) refuse(walker, { ...place, isWeak }, refused === "number" ? "1" : '"text"');
}

/** The old type is an array, a type of another package, a function, or an object of the package's own. */
function compareByShape(walker: Walker, old: Type, now: Type, place: Taken): void {
  const { ask } = walker;
  walker.met(old, "taken");
  const counterpart = counterpartOf(ask, old, now);
  const element = ask.elementOf(old);
  const isForeign = old.symbol !== undefined && !ask.isOwn(old.symbol) && !old.symbol.name.startsWith("__");
  if (element) {
    const newElement = counterpart && ask.elementOf(counterpart);
    if (newElement) walker.taken(element, newElement, { ...place, with: (value) => place.with(`[${value}]`) });
    else refuse(walker, place, `[${ask.sampleOf(element)}]`);
  } else if (isForeign) {
    const isPlain = ask.isBuiltIn(old) && !ask.checker.typeToString(old).includes("<");
    if (isPlain && !ask.checker.isTypeAssignableTo(old, ask.resolved(now)))
      refuse(walker, place, `${SOME} as ${old.symbol.name}`);
  } else if (old.getCallSignatures().length > 0) {
    if (counterpart) compareCallback(walker, old, counterpart, place);
    else refuse(walker, place, `() => ${SOME}`);
  } else if (!ask.checker.isTupleType(old) && old.getConstructSignatures().length === 0) {
    if (counterpart) compareObject(walker, old, counterpart, place);
    else if (!ask.isClass(old)) refuse(walker, place, objectFor(ask, old));
  }
}

export function compareTaken(walker: Walker, old: Type, now: Type, place: Taken): void {
  const { ask } = walker;
  if (old === now || ask.kindsOf(now).includes("unknown") || now.flags & ask.ts.TypeFlags.Any) return;
  for (const part of ask.partsOf(old)) {
    const [kind, literal] = [ask.kindOf(part), ask.literalOf(part)];
    if (kind === "unknown" || part.flags & ask.ts.TypeFlags.Any) compareAnything(walker, part, now, place);
    else if (literal !== undefined) {
      if (!ask.checker.isTypeAssignableTo(part, ask.resolved(now))) refuse(walker, place, literal);
    } else if (kind === "object") compareByShape(walker, part, now, place);
  }
}
