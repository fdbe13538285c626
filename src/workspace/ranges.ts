import { HoeError } from "../errors.js";
import { detectPackageManager } from "../host/package-manager.js";
import { DEPENDENCY_FIELDS, type PackageJson, readPackageJson } from "../spec/package-json.js";
import { memberFor } from "./links.js";
import type { Member, Monorepo } from "./workspace.js";

/** The fields that pnpm and yarn take from `publishConfig` when they pack. */
const OVERRIDABLE =
  "bin main exports imports types typings module browser esnext es2015 unpkg umd:main typesVersions cpu os libc type".split(
    " ",
  );

/** A `workspace:` range as it is published. */
function published(key: string, range: string, member: Member, version: string | undefined): string {
  const [, alias, stated = ""] = /^workspace:(?:(@?[^@]+)@|\..*)?(.*)/.exec(range) ?? [];
  const expand = (operator: string): string => (version === undefined ? "*" : operator.replace("*", "") + version);
  // A peer's range may have other parts, as in `^1.0.0 || workspace:^`.
  if (range.includes("||"))
    return range.replace(/workspace:(?:([*^~])(?![\d]))?/g, (_, operator?: string) =>
      operator ? expand(operator) : "",
    );
  const resolved = /^[*^~]?$/.test(stated) ? expand(stated) : stated;
  return alias !== undefined || key !== member.name ? `npm:${member.name}@${resolved}` : resolved;
}

/** Replaces `workspace:` and `catalog:` ranges in a package.json with ones that a registry's users can install. */
export function resolveRanges(pkg: PackageJson, root: string, monorepo: Monorepo): void {
  const bundled = pkg.bundleDependencies ?? pkg.bundledDependencies;
  for (const field of Object.values(DEPENDENCY_FIELDS)) {
    const ranges = pkg[field] ?? {};
    for (const [key, written] of Object.entries(ranges).filter(([name]) => name !== "//")) {
      const catalog = /^catalog:(.*)/.exec(written)?.[1];
      const range = catalog === undefined ? written : monorepo.catalogued(catalog || "default", key);
      if (range === undefined)
        throw new HoeError(`${pkg.name} takes ${key} from "${written}", but that catalog has no such entry. Add one.`);
      const member = memberFor(root, key, range, monorepo.byName);
      if (!member && range.includes("workspace:"))
        throw new HoeError(`${pkg.name} depends on ${key} as "${range}", but the workspace has no such member.`);
      const isBundled = bundled === true || (Array.isArray(bundled) && bundled.includes(key));
      if (member?.packageJson.private && field !== "devDependencies" && !pkg.private && !isBundled) {
        throw new HoeError(
          `${pkg.name} needs ${member.name} at run time, but that member is private, so nobody could install it. Publish it, or bundle it.`,
        );
      }
      // Read afresh, since a bump may have come between.
      const versionOf = ({ root: folder }: Member): string | undefined =>
        monorepo.specs.get(folder)?.version ?? readPackageJson(folder)?.version;
      ranges[key] = member && range.includes("workspace:") ? published(key, range, member, versionOf(member)) : range;
    }
  }
}

/** Members of pnpm and yarn workspaces often point at their source, and at the build only under `publishConfig`. */
export function applyPublishConfig(pkg: PackageJson, root: string): void {
  const fields = OVERRIDABLE.filter((field) => pkg.publishConfig?.[field] !== undefined);
  if (fields.length === 0 || !["pnpm", "yarn"].includes(detectPackageManager(root))) return;
  for (const field of fields) {
    pkg[field] = pkg.publishConfig?.[field];
    delete pkg.publishConfig?.[field];
  }
}
