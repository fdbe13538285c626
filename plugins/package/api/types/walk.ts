// Walks two versions' declarations side by side, from each export down, and collects suspects. Shallow places come first,
// so that a witness is as short as can be. The walk only guesses: the compiler has the last word on each suspect.
import path from "node:path";
import type TypeScript from "typescript";
import type { TypeScriptApi } from "../../typescript.js";
import { isIdentifier, type Suspect } from "../changes.js";
import { compareAbstract, compareTypeParameters, compareUnused, spelt } from "./exported.js";
import { compareGiven } from "./given.js";
import type { Addition, Given, Place, Taken, Walker } from "./places.js";
import { type Member, Questions, SOME, type Type } from "./questions.js";
import { compareTaken } from "./taken.js";

const MAX_DEPTH = 7;
/** Further down, a user's code that the compiler accepts is rarely code that anyone writes. */
const MAX_PROVING_DEPTH = 5;
const MAX_SAME_PLACE = 4;

export class Walk implements Walker {
  readonly ask: Questions;
  readonly #program: TypeScript.Program;
  readonly #queue: (() => void)[] = [];
  /** Exported types, to look at once it is known which of them the functions use. */
  readonly #types: [old: Member, now: Member, Given][] = [];
  readonly #asked = new Map<object, Set<string>>();
  readonly #met = { given: new Set<Member>(), taken: new Set<Member>() };
  readonly #suspects = new Map<string, Suspect & { handle: Member | undefined; within: Member | undefined }>();
  readonly #additions: Addition[] = [];

  /** `folder` is the project in which the old version of the package `name` is installed. */
  constructor(ts: TypeScriptApi, program: TypeScript.Program, folder: string, name: string) {
    this.ask = new Questions(ts, program, path.join(folder, "node_modules", name));
    this.#program = program;
  }

  given(old: Type, now: Type, place: Given): void {
    if (place.depth <= MAX_DEPTH && this.#isNewPair(old, now, "given", place))
      this.#queue.push(() => compareGiven(this, old, now, place));
  }

  taken(old: Type, now: Type, place: Taken): void {
    if (place.depth <= MAX_DEPTH && this.#isNewPair(old, now, "taken", place))
      this.#queue.push(() => compareTaken(this, old, now, place));
  }

  /** A type such as JSON's contains itself through arrays alone, which are no step down. */
  #isNewPair(old: Type, now: Type, how: string, { name }: Place): boolean {
    return (
      old !== now &&
      Array.from({ length: MAX_SAME_PLACE }).some((_, count) => this.isFirst(old, `${how} ${name} ${count}`))
    );
  }

  isFirst(declared: object, question: string): boolean {
    const asked = this.#asked.get(declared) ?? new Set();
    if (asked.has(question)) return false;
    asked.add(question);
    this.#asked.set(declared, asked);
    return true;
  }

  suspect({ name, entry, depth, isWeak, within }: Place, message: string, text: string, handle?: Member): void {
    const code = new RegExp(`\\b${SOME}\\b`).test(text) ? text.replace("\n", `\ndeclare const ${SOME}: any;\n`) : text;
    this.#suspects.set(name + code, {
      name,
      entry,
      message,
      code,
      handle,
      within,
      isWeak: isWeak || depth > MAX_PROVING_DEPTH,
    });
  }

  added({ name, entry }: Place): void {
    this.#additions.push({ name, entry, message: `${name} is new.` });
  }

  met(type: Type, how: "given" | "taken"): void {
    for (const each of [type.aliasSymbol, type.symbol]) if (each) this.#met[how].add(each);
    for (const part of type.isIntersection() ? type.types : []) this.met(part, how);
  }

  isGiven(type: Member): boolean {
    return this.#met.given.has(type);
  }

  #target(symbol: Member): Member {
    return symbol.flags & this.ask.ts.SymbolFlags.Alias ? this.ask.checker.getAliasedSymbol(symbol) : symbol;
  }

  #moduleOf(file: string | undefined): Member | undefined {
    const source = file === undefined ? undefined : this.#program.getSourceFile(file);
    return source && this.ask.checker.getSymbolAtLocation(source);
  }

  #exportsOf(module: Member): Map<string, Member> {
    return new Map(this.ask.checker.getExportsOfModule(module).map((each) => [each.name, each]));
  }

  /** Compares one exported name. `place.value` is how a user's code spells it. */
  #compareExport(exported: Member, counterpart: Member | undefined, place: Given): void {
    const { ask } = this;
    const { Value, Type: AsType, Module, Class, TypeAlias, Interface } = ask.ts.SymbolFlags;
    const [old, now] = [this.#target(exported), counterpart && this.#target(counterpart)];
    const isGone = (flags: number): boolean => (old.flags & flags) !== 0 && ((now?.flags ?? 0) & flags) === 0;
    const what = now ? "is no longer a" : "is no longer exported";
    const wasTypeOnly =
      exported.declarations?.some((each) => ask.ts.isTypeOnlyImportOrExportDeclaration(each)) ?? false;
    const isTypeOnly =
      counterpart?.declarations?.some((each) => ask.ts.isTypeOnlyImportOrExportDeclaration(each)) ?? false;
    if (!wasTypeOnly && (isGone(Value) || (old.flags & Value && isTypeOnly))) {
      const [member] = old.flags & ask.ts.SymbolFlags.ConstEnum ? (old.exports?.keys() ?? []) : [];
      this.suspect(
        place,
        `${place.name} ${what}${now ? " value" : ""}.`,
        place.around(`${place.value}${member ? `.${member}` : ""};`),
      );
    } else if (isGone(AsType) || !now) {
      const use = old.flags & AsType ? `type Mine = ${spelt(ask, old, place.value)};` : "";
      this.suspect(place, `${place.name} ${what}${now ? " type" : ""}.`, place.around(use));
    }
    if (!now || !this.isFirst(old, "export")) return;
    if (old.flags & now.flags & Value && !wasTypeOnly) this.given(ask.typeOf(old), ask.typeOf(now), place);
    if (old.flags & AsType && now.flags & AsType) compareTypeParameters(this, old, now, place);
    if (old.flags & now.flags & Class) compareAbstract(this, old, now, place);
    if (old.flags & (Class | Interface | TypeAlias) && now.flags & AsType) this.#types.push([old, now, place]);
    // A namespace's values are members of its value. Its types are found only here.
    if (old.flags & Module && now.flags & Module && place.depth < 2) {
      const inner = this.#exportsOf(now);
      for (const [name, each] of this.#exportsOf(old))
        if (isIdentifier(name) && this.#isPublic(each) && this.#target(each).flags & (AsType | Module))
          this.#compareExport(each, inner.get(name), {
            ...place,
            name: `${place.name}.${name}`,
            value: `${place.value}.${name}`,
            depth: place.depth + 1,
          });
    }
  }

  #isPublic(exported: Member): boolean {
    const { ask } = this;
    return ask.isPublic(exported) && (this.#target(exported).declarations ?? []).some((each) => !ask.isMarked(each));
  }

  /** Adds an entry point, by its declarations in each version. Gives the names that the old one makes public. */
  addEntry(entry: string, oldFile: string, newFile: string | undefined): string[] | undefined {
    const { ask } = this;
    const [old, now] = [this.#moduleOf(oldFile), this.#moduleOf(newFile)];
    if (!old) return undefined;
    const from = JSON.stringify(entry);
    const placeOf = (name: string, value: string, head: string): Given => ({
      name,
      entry,
      value,
      depth: 0,
      around: (statement) => `${head}\n${statement}`.trim(),
    });
    const [before, after] = [this.#exportsOf(old), now && this.#exportsOf(now)];
    const [assigned, newAssigned] = [old, now].map((module) =>
      module?.exports?.get(ask.ts.InternalSymbolName.ExportEquals),
    );
    const names = [...before].filter(([, each]) => this.#isPublic(each)).map(([name]) => name);
    if (!after) {
      if (newFile === undefined)
        this.suspect(placeOf(entry, "", ""), `${entry} no longer has types.`, `import * as all from ${from};`);
      return names;
    }
    const stem =
      entry
        .split("/")
        .at(-1)
        ?.replace(/\W+(\w?)/g, (_, letter: string) => letter.toUpperCase()) ?? "";
    const local = `${/^[a-z]/i.test(stem) ? stem : "the"}Module`;
    if (assigned) {
      const place = placeOf(entry, local, `import ${local} ${newAssigned ? `= require(${from})` : `from ${from}`};`);
      this.#compareExport(assigned, newAssigned ?? after.get("default"), place);
      if (newAssigned)
        return [
          ...names,
          ...ask
            .typeOf(this.#target(assigned))
            .getProperties()
            .filter((each) => ask.isPublic(each))
            .map(({ name }) => name),
        ];
    }
    for (const name of names.filter(isIdentifier)) {
      const head = name === "default" ? `import ${local} from ${from};` : `import { ${name} } from ${from};`;
      const place = name === "default" ? placeOf(entry, local, head) : placeOf(name, name, head);
      this.#compareExport(
        before.get(name) as Member,
        after.get(name) ?? (name === "default" ? newAssigned : undefined),
        place,
      );
    }
    for (const [name, each] of after)
      if (!before.has(name) && this.#isPublic(each)) this.added({ name, entry, depth: 0 });
    return names;
  }

  #drain(): void {
    for (const step of this.#queue) step();
    this.#queue.length = 0;
  }

  finish(): { suspects: Suspect[]; additions: Addition[] } {
    this.#drain();
    for (const [old, now, place] of this.#types) {
      const isUsed = this.#met.given.has(old) || this.#met.taken.has(old);
      if (!isUsed || old.flags & this.ask.ts.SymbolFlags.Class) compareUnused(this, old, now, place);
    }
    this.#drain();
    const suspects = [...this.#suspects.values()].filter(({ handle }) => !handle || !this.isGiven(handle));
    const weighed = suspects.map(({ within, ...each }) => ({
      ...each,
      isWeak: each.isWeak || (within && this.isGiven(within)),
    }));
    return { suspects: weighed, additions: this.#additions };
  }
}
