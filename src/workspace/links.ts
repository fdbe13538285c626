import path from "node:path";
import { library } from "../library.js";
import { DEPENDENCY_FIELDS, type PackageJson } from "../spec/package-json.js";
import { readWorkspaceRange } from "./protocol.js";
import type { Link, Member } from "./types.js";

/** The member that a dependency stands for, as a package manager would decide it. */
export function memberFor(from: string, key: string, range: string, byName: Map<string, Member>): Member | undefined {
  const inWorkspace = readWorkspaceRange(range);
  const folder = inWorkspace?.folder ?? /^(?:file|link):(.*)/.exec(range)?.[1];
  if (folder !== undefined) return [...byName.values()].find((member) => member.root === path.resolve(from, folder));
  if (inWorkspace) return byName.get(inWorkspace.alias ?? key);
  const member = byName.get(key);
  // A range that the member does not meet is one on an older version, from the registry.
  return member && (range === "*" || library("semver/functions/satisfies.js")(member.packageJson.version ?? "", range))
    ? member
    : undefined;
}

export function linksOf(root: string, pkg: PackageJson, byName: Map<string, Member>): Link[] {
  return Object.values(DEPENDENCY_FIELDS).flatMap((field) =>
    Object.entries(pkg[field] ?? {}).flatMap(([key, range]) => {
      const member = memberFor(root, key, String(range), byName);
      return member && member.root !== root ? [{ field, key, name: member.name, range }] : [];
    }),
  );
}
