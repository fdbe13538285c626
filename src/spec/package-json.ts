import { HoeError } from "../errors.js";
import { findAnyCase } from "../host/files.js";
import { isRecord, parseJsonObject } from "../host/json.js";
import { lineAt, readText, requireLegible } from "../host/text.js";

/** A package.json. The fields that hoe reads are typed; all others are kept as they are. */
export interface PackageJson {
  name?: string;
  version?: string;
  description?: string;
  private?: boolean;
  type?: string;
  main?: string | false;
  bin?: string | Record<string, string>;
  scripts?: Record<string, string>;
  engines?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
  publishConfig?: Record<string, unknown>;
  [field: string]: unknown;
}

/** The field of package.json for each type of dependency. */
export const DEPENDENCY_FIELDS = {
  runtime: "dependencies",
  dev: "devDependencies",
  peer: "peerDependencies",
  optional: "optionalDependencies",
} as const;

export function readPackageJson(root: string): PackageJson | undefined {
  const file = findAnyCase(root, "package.json");
  if (!file) return undefined;
  const text = readText(file) ?? "";
  requireLegible(file, text);
  const pkg = parseJsonObject(text, "package.json");
  const refuse = (field: string, shape: string): never => {
    throw new HoeError(`package.json:${lineAt(text, text.indexOf(`"${field}"`))}: ${field} should be ${shape}.`);
  };
  for (const field of ["name", "version", "description"]) {
    if (typeof (pkg[field] ?? "") !== "string") refuse(field, "a string");
  }
  for (const field of ["scripts", ...Object.values(DEPENDENCY_FIELDS)]) {
    const value = pkg[field] ?? {};
    // Old packages have `"dependencies": []`, which npm accepts.
    if (Array.isArray(value) && value.length === 0) continue;
    const isMap =
      isRecord(value) && Object.entries(value).every(([key, item]) => typeof item === "string" || key === "//");
    if (!isMap && !(field === "scripts" && isRecord(value))) refuse(field, "an object of strings");
  }
  return pkg;
}

/** The `home`, `code` and `bugs` urls that a package.json gives. */
export function urlsOf(pkg: PackageJson): Record<string, string> {
  const urlOf = (field: unknown): unknown => (isRecord(field) ? field.url : field);
  const urls = { home: pkg.homepage, code: urlOf(pkg.repository), bugs: urlOf(pkg.bugs) };
  return Object.fromEntries(
    Object.entries(urls).filter((pair): pair is [string, string] => typeof pair[1] === "string" && pair[1] !== ""),
  );
}

export interface Person {
  name: string;
  email: string;
}

export function personOf(field: unknown): Person {
  if (isRecord(field)) return { name: String(field.name ?? ""), email: String(field.email ?? "") };
  const text = typeof field === "string" ? field.slice(0, 1000) : "";
  return { name: (text.split(/[<(]/, 1)[0] ?? "").trim(), email: /<([^<>]*)>/.exec(text)?.[1] ?? "" };
}

/** The author and then the contributors. */
export function peopleOf(pkg: PackageJson): Person[] {
  return [pkg.author, pkg.contributors]
    .flat()
    .map(personOf)
    .filter(({ name }) => name !== "");
}

/** The licences of a package.json, in its present form or either of the older ones. */
export function licensesOf(pkg: PackageJson): string[] {
  return [pkg.license ?? pkg.licenses]
    .flat()
    .map((license) => (isRecord(license) ? license.type : license))
    .filter((license): license is string => typeof license === "string" && license !== "");
}
