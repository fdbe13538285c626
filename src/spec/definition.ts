import { HoeError } from "../errors.js";
import { isRecord } from "../host/json.js";
import { refuseUnknownKeys } from "../tasks/registry.js";
import type { SpecBlock, SpecDefinition, SpecOptions } from "./types.js";

/**
 * Describes a project. A Hoefile exports the result as its default. Any of the three arguments may be left out.
 * @example
 * export default spec("tidy", { plugins: ["racc"] }, (s) => {
 *   s.developer("Ada Example", "ada@example.com");
 *   s.license("MIT");
 * });
 */
export function spec(name: string, options: SpecOptions, block?: SpecBlock): SpecDefinition;
export function spec(nameOrOptions: string | SpecOptions, block?: SpecBlock): SpecDefinition;
export function spec(block?: SpecBlock): SpecDefinition;
export function spec(...parts: unknown[]): SpecDefinition {
  const name = typeof parts[0] === "string" ? (parts.shift() as string) : undefined;
  const options = isRecord(parts[0]) ? (parts.shift() as Record<string, unknown>) : {};
  const block = typeof parts[0] === "function" ? (parts.shift() as SpecBlock) : undefined;
  if (parts.some((part) => part !== undefined)) {
    throw new HoeError(
      'spec takes a name, options and a block, in that order: spec("tidy", { plugins: [] }, (s) => {}).',
    );
  }
  refuseUnknownKeys(options, ["plugins", "without"], "The second argument of spec");
  for (const [key, list = []] of Object.entries(options)) {
    if (
      !Array.isArray(list) ||
      !list.every((item) => typeof item === "string" || (key === "plugins" && isRecord(item)))
    ) {
      throw new HoeError(`${key} should be a list of names, as in ["racc"].`);
    }
  }
  return { kind: "hoe-spec", name, options, block };
}

export function isDefinition(value: unknown): value is SpecDefinition {
  return isRecord(value) && value.kind === "hoe-spec";
}
