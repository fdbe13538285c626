import { HoeError } from "../errors.js";
import { managerOf } from "../npm/package-manager.js";
import { DEPENDENCY_FIELDS, type PackageJson, readPackageJson } from "../spec/package-json.js";
import { memberFor } from "./links.js";
import { publishedRange, readWorkspaceRange } from "./protocol.js";
import type { LoadedWorkspace } from "./workspace.js";
import type { Member } from "./types.js";

/** The fields that pnpm and yarn take from `publishConfig` when they pack. */
const OVERRIDABLE =
  "bin main exports imports types typings module browser esnext es2015 unpkg umd:main typesVersions cpu os libc type".split(
    " ",
  );

/** Read afresh, since a bump may have come between. */
function asItIsNow({ name, root }: Member, { specs }: LoadedWorkspace): { name: string; version?: string } {
  return { name, version: specs.get(root)?.version ?? readPackageJson(root)?.version };
}

/** Replaces `workspace:` and `catalog:` ranges in a package.json with ones that a registry's users can install. */
export function resolveRanges(pkg: PackageJson, root: string, workspace: LoadedWorkspace): void {
  const bundled = pkg.bundleDependencies ?? pkg.bundledDependencies;
  for (const field of Object.values(DEPENDENCY_FIELDS)) {
    const ranges = pkg[field] ?? {};
    for (const [key, written] of Object.entries(ranges).filter(([name]) => name !== "//")) {
      const catalog = /^catalog:(.*)/.exec(written)?.[1];
      const range = catalog === undefined ? written : workspace.catalogued(catalog || "default", key);
      if (range === undefined)
        throw new HoeError(
          `${pkg.name} takes ${key} from "${written}", but that catalog has no range for it. Add one.`,
        );
      const member = memberFor(root, key, range, workspace.byName);
      if (!member && readWorkspaceRange(range))
        throw new HoeError(`${pkg.name} depends on ${key} as "${range}", but the workspace has no such member.`);
      const isBundled = bundled === true || (Array.isArray(bundled) && bundled.includes(key));
      if (member?.packageJson.private && field !== "devDependencies" && !pkg.private && !isBundled) {
        throw new HoeError(
          `${pkg.name} needs ${member.name} at run time, but that member is private, so nobody could install it. Publish it, or bundle it.`,
        );
      }
      ranges[key] =
        member && readWorkspaceRange(range) ? publishedRange(key, range, asItIsNow(member, workspace)) : range;
    }
  }
}

/** Members of pnpm and yarn workspaces often point at their source, and at the build only under `publishConfig`. */
export function applyPublishConfig(pkg: PackageJson, root: string): void {
  const fields = OVERRIDABLE.filter((field) => pkg.publishConfig?.[field] !== undefined);
  if (fields.length === 0 || !managerOf(root).appliesPublishConfig) return;
  for (const field of fields) {
    pkg[field] = pkg.publishConfig?.[field];
    delete pkg.publishConfig?.[field];
  }
}
