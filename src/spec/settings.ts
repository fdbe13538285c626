import { HoeError } from "../errors.js";
import { isRecord } from "../host/json.js";

/** The types that a setting can have. `strings` is a list of strings. */
export type SettingType = "string" | "number" | "boolean" | "strings" | "list" | "object" | "function";

const TYPES: Record<SettingType, [words: string, test: (value: unknown) => boolean]> = {
  string: ["a string", (value) => typeof value === "string"],
  number: ["a number", (value) => typeof value === "number" && !Number.isNaN(value)],
  boolean: ["true or false", (value) => typeof value === "boolean"],
  strings: ["a list of strings", (value) => Array.isArray(value) && value.every((item) => typeof item === "string")],
  list: ["a list", Array.isArray],
  object: ["an object", isRecord],
  function: ["a function", (value) => typeof value === "function"],
};

/** A value, and where it came from. */
export interface Sourced {
  value: unknown;
  source: string;
}

export interface Declaration {
  /** None means any. */
  types: SettingType[];
  /** Gives the value while nobody has set one. */
  derive: () => Sourced | undefined;
  /** Gives the form in which a value is kept. */
  normalize?: (value: unknown) => unknown;
  /** Says what else is wrong with a value, as words that follow the setting's name. */
  fault?: (value: never) => string | undefined;
}

/** The type of a setting that a plugin declared just by giving it a value. */
export function typesLike(value: unknown): SettingType[] {
  const types: SettingType[] = ["string", "number", "boolean", "list", "object", "function"];
  return types.filter((type) => TYPES[type][1](value));
}

/** A spec's settings. Unset ones are derived when first read, so that a README is parsed only by a task that needs it. */
export class SettingStore {
  readonly #declared = new Map<string, Declaration>();
  readonly #set = new Map<string, Sourced>();
  readonly #derived = new Map<string, Sourced | undefined>();

  get names(): string[] {
    return [...this.#declared.keys()];
  }

  has(name: string): boolean {
    return this.#declared.has(name);
  }

  isSet(name: string): boolean {
    return this.#set.has(name);
  }

  declare(name: string, declaration: Declaration): void {
    this.#declared.set(name, declaration);
  }

  lookUp(name: string): Sourced | undefined {
    if (this.#set.has(name)) return this.#set.get(name);
    if (!this.#derived.has(name)) this.#derived.set(name, this.#declared.get(name)?.derive());
    return this.#derived.get(name);
  }

  set(name: string, given: unknown, source: string): void {
    const value = this.#declared.get(name)?.normalize?.(given) ?? given;
    this.check(name, value);
    if (value === undefined) this.#set.delete(name);
    else this.#set.set(name, { value, source });
    this.forgetDerived();
  }

  check(name: string, value: unknown): void {
    const declaration = this.#declared.get(name);
    if (value === undefined || !declaration) return;
    const { types, fault } = declaration;
    if (types.length > 0 && !types.some((type) => TYPES[type][1](value))) {
      const found = typeof value === "function" ? "a function" : (JSON.stringify(value) ?? String(value)).slice(0, 80);
      throw new HoeError(`${name} should be ${types.map((type) => TYPES[type][0]).join(" or ")}, not ${found}.`);
    }
    const complaint = fault?.(value as never);
    if (complaint) throw new HoeError(`${name} ${complaint}`);
  }

  /**
   * The value for code that may change it in place, as `s.urls.home = …` does. Such a change is checked, and counts
   * as setting it.
   */
  watched(name: string, sourceNow: () => string): unknown {
    const value = this.lookUp(name)?.value;
    if (!Array.isArray(value) && !(isRecord(value) && Object.getPrototypeOf(value) === Object.prototype)) return value;
    const changed = (): true => {
      this.set(name, value, sourceNow());
      return true;
    };
    return new Proxy(value, {
      set: (target, key, item) => Reflect.set(target, key, item) && changed(),
      deleteProperty: (target, key) => Reflect.deleteProperty(target, key) && changed(),
    });
  }

  forgetDerived(): void {
    this.#derived.clear();
  }
}
