import { isDeepStrictEqual } from "node:util";
import type { PackageJson } from "hoe-ts";
import semver from "semver";
import { admitsBreak } from "../api/versions.js";
import { targetsOf } from "../targets.js";
import type { Contents } from "../unpacked.js";

/** A name whose value differs. `null` means that it is absent on that side. */
export interface Change {
  name: string;
  from: string | null;
  to: string | null;
}

export interface FileChanges {
  added: string[];
  removed: string[];
  changed: string[];
}

/** With `ignoring`, package.json is compared by its values, less those fields. */
export function compareFiles(before: Contents, after: Contents, ignoring: string[] = []): FileChanges {
  const old = new Map(before.entries.map((entry) => [entry.path, entry]));
  const values = (pkg: PackageJson): object =>
    Object.fromEntries(Object.entries(pkg).filter(([field]) => !ignoring.includes(field)));
  const differs = ({ path, digest }: Contents["entries"][number]): boolean =>
    path === "package.json"
      ? !isDeepStrictEqual(values(before.pkg), values(after.pkg))
      : old.get(path)?.digest !== digest;
  return {
    added: [...after.files].filter((file) => !before.files.has(file)).sort(),
    removed: [...before.files].filter((file) => !after.files.has(file)).sort(),
    changed: after.entries
      .filter((entry) => old.has(entry.path) && differs(entry))
      .map((entry) => entry.path)
      .sort(),
  };
}

export function listChanges({ added, removed, changed }: FileChanges): string[] {
  return [
    ...added.map((file) => `+ ${file}`),
    ...removed.map((file) => `- ${file}`),
    ...changed.map((file) => `~ ${file}`),
  ];
}

function compareMaps(before: Record<string, string>, after: Record<string, string>): Change[] {
  return Object.keys({ ...before, ...after })
    .filter((name) => before[name] !== after[name])
    .map((name) => ({ name, from: before[name] ?? null, to: after[name] ?? null }));
}

function dependenciesOf(pkg: PackageJson): Record<string, string> {
  const marked = (ranges: object | undefined, mark: string): [string, string][] =>
    Object.entries(ranges ?? {}).map(([name, range]) => [name + mark, range]);
  return Object.fromEntries([
    ...marked(pkg.dependencies, ""),
    ...marked(pkg.peerDependencies, " (peer)"),
    ...marked(pkg.optionalDependencies, " (optional)"),
  ]);
}

/** Each subpath and command that users can reach, with the ways in which they can. */
function exportsOf({ pkg, files }: Contents): Record<string, string> {
  const ways = new Map<string, Set<string>>();
  for (const { field, key = field, conditions } of targetsOf(pkg, files).filter((target) =>
    /^(?:exports|bin)/.test(target.field),
  )) {
    const stated = conditions.filter((condition) => condition === "import" || condition === "require");
    const offered = field.startsWith("bin")
      ? ["command"]
      : conditions.includes("types")
        ? []
        : stated.length > 0
          ? stated
          : ["import", "require"];
    ways.set(key, new Set([...(ways.get(key) ?? []), ...offered]));
  }
  const unmapped: Record<string, string> = pkg.exports ? {} : { ".": "import, require", "./*": "import, require" };
  return {
    ...unmapped,
    ...Object.fromEntries([...ways].map(([key, set]) => [key, [...set].sort().join(", ") || "types"])),
  };
}

export interface FieldChanges {
  dependencies: Change[];
  exports: Change[];
  engines: Change[];
  /** What would break users, although the version does not say so. */
  warnings: string[];
}

export function compareFields(before: Contents, after: Contents): FieldChanges {
  const exports = compareMaps(exportsOf(before), exportsOf(after));
  const engines = compareMaps({ ...before.pkg.engines }, { ...after.pkg.engines });
  const lost = exports.filter(({ from, to }) => from?.split(", ").some((way) => !to?.includes(way)));
  const raised = engines.filter(
    ({ from, to }) => to && semver.validRange(to) && !semver.subset(semver.validRange(from ?? "*") ?? "*", to),
  );
  const [was, is] = [before.pkg.version, after.pkg.version];
  const warnings = [
    ...lost.map(({ name, to }) => (to ? `The export ${name} now offers only ${to}` : `The export ${name} went away`)),
    ...raised.map(({ name, from, to }) => `engines.${name} rose from ${from ?? "any"} to ${to}`),
  ].map((text) => `${text}, but ${is} is not a major version after ${was}.`);
  return {
    dependencies: compareMaps(dependenciesOf(before.pkg), dependenciesOf(after.pkg)),
    exports,
    engines,
    warnings: admitsBreak(was, is) ? [] : warnings,
  };
}
