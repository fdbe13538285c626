// Where in a user's code a type turns up. A place knows how to write that code.
import type { Suspect } from "../changes.js";
import type { Member, Questions, Type } from "./questions.js";

export interface Place {
  /** What the API calls it, as in `Options.depth`. */
  name: string;
  entry: string;
  /** How many steps lead here from an export. */
  depth: number;
  /** A reasonable user may never come here. */
  isWeak?: boolean | undefined;
  /** It lies in a value of this type. If the API hands such values out, users pass those on and do not write their own. */
  within?: Member | undefined;
}

/** The API gives a value here. */
export interface Given extends Place {
  value: string;
  /** Users may just as well be the ones who make this value, so it may widen. */
  isLoose?: boolean | undefined;
  /** The whole of a user's code, around a statement that uses the value. */
  around(statement: string): string;
}

/** The API takes a value here. */
export interface Taken extends Place {
  /** The whole of a user's code, with a value in this place. */
  with(value: string): string;
}

/** What the two halves of the walk need of it. */
export interface Walker {
  readonly ask: Questions;
  given(old: Type, now: Type, place: Given): void;
  taken(old: Type, now: Type, place: Taken): void;
  /** True only the first time, for a declaration and what is asked of it. */
  isFirst(declared: object, question: string): boolean;
  /** `handle` is a type that makes the suspect moot, if the API hands out values of it. */
  suspect(place: Place, message: string, code: string, handle?: Member): void;
  added(place: Place): void;
  /** Notes that the API gives or takes a type. */
  met(type: Type, how: "given" | "taken"): void;
  isGiven(type: Member): boolean;
}

export type Addition = Pick<Suspect, "name" | "entry" | "message">;

/** A member is known by its type's name, or else by the way to it. */
export function placeOfMember<Where extends Place>(ask: Questions, owner: Type, member: Member, place: Where): Where {
  const holder = member.declarations?.[0]?.parent;
  const { ts } = ask;
  const declared =
    holder && (ts.isInterfaceDeclaration(holder) || ts.isClassDeclaration(holder)) ? holder.name?.text : undefined;
  const name = `${(ask.isOwn(member) ? declared : undefined) ?? ask.nameOf(owner) ?? place.name}.${member.name}`;
  return { ...place, name, depth: place.depth + 1 };
}
