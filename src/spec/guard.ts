import { HoeError } from "../errors.js";
import { didYouMean } from "../suggest.js";
import { PROJECT, type Project } from "./project.js";
import { typesLike } from "./settings.js";
import type { Spec } from "./types.js";

/** Names that `await`, `JSON.stringify` and `console.log` ask any object for. */
const PROBES = new Set(["then", "toJSON", "constructor", "inspect", "href"]);

/** Joins a spec's methods and its settings into one object, on which a misspelt name or a wrong type is an error. */
export function guard(members: Partial<Spec>, project: Project): Spec {
  const { settings } = project;
  /** The name may belong to a plugin that is not installed yet, and `install_plugins` still has to run. */
  const refuse = (name: string): void => {
    const message = `There is no setting or method "${name}".${didYouMean(name, [...settings.names, ...Object.keys(members)])}`;
    if (project.badPlugins.length === 0) throw new HoeError(message);
    project.warnings.push(`${project.sourceNow()}: ${message} It is ignored, since it may belong to a skipped plugin.`);
  };

  return new Proxy(members, {
    get(target, name) {
      if (name === PROJECT) return project;
      if (typeof name === "symbol" || name in target) return Reflect.get(target, name);
      const { step } = project.phase;
      if (settings.has(name)) {
        return step === "ready" || step === "define"
          ? settings.lookUp(name)?.value
          : settings.watched(name, () => project.sourceNow());
      }
      if (step !== "block" || PROBES.has(name)) return undefined;
      refuse(name);
      const inert: object = new Proxy(() => {}, {
        get: (_, key) => (typeof key === "symbol" || key === "then" ? undefined : inert),
      });
      return inert;
    },
    set(target, name, value) {
      if (typeof name === "symbol") return Reflect.set(target, name, value);
      if (name in target) {
        const isMethod = typeof Reflect.getOwnPropertyDescriptor(target, name)?.value === "function";
        throw new HoeError(isMethod ? `${name} is a method. Call it: s.${name}(…).` : `${name} cannot be set.`);
      }
      if (settings.has(name)) {
        settings.set(name, value, project.sourceNow());
        if (project.phase.step !== "ready") project.memo.delete("intuition");
        if (name === "versionFile") project.memo.delete("constants");
      } else if (project.phase.step !== "initialize") {
        refuse(name);
      } else if (typeof value === "function") {
        Reflect.set(target, name, value);
      } else {
        settings.declare(name, { types: typesLike(value), derive: () => ({ value, source: "default" }) });
      }
      return true;
    },
    has: (target, name) => name in target || (typeof name === "string" && settings.has(name)),
  }) as Spec;
}
