// The `workspace:` protocol of pnpm, yarn and bun. No other file takes such a range apart.
import { library } from "../library.js";

/** A `workspace:` range, in its parts. */
export interface WorkspaceRange {
  /** The member's name, in `workspace:other@^`. */
  alias: string | undefined;
  /** The member's folder, in `workspace:../other`. */
  folder: string | undefined;
  /** What is left: `*`, `^`, `~`, a semver range, or nothing. */
  stated: string;
}

/** Gives `undefined` for a range that does not use the protocol. */
export function readWorkspaceRange(range: string): WorkspaceRange | undefined {
  if (!range.includes("workspace:")) return undefined;
  // A peer's range may have several parts, as in `^1.0.0 || workspace:^`.
  if (range.includes("||")) return { alias: undefined, folder: undefined, stated: range.replaceAll("workspace:", "") };
  const [, folder, alias, stated = ""] = /^workspace:(?:(\..*)|(@?[^@]+)@)?(.*)/.exec(range) ?? [];
  return { alias, folder, stated };
}

/** Whether a range means something only inside its project: a protocol that no registry's user can install from. */
export function isLocalRange(range: string): boolean {
  return /^(?:workspace|catalog|link|portal|patch|git\+file):/.test(range);
}

/** The semver range that a range on a member stands for, while that member is at `version`. */
export function versionRange(range: string, version: string | undefined): string {
  const stated = readWorkspaceRange(range)?.stated;
  if (stated === undefined) return range;
  const expand = (operator: string): string => (version === undefined ? "*" : operator.replace("*", "") + version);
  return stated
    .split("||")
    .map((part) => part.replace(/^(\s*)([*^~]?)(?=\s*$)/, (_, space: string, sign: string) => space + expand(sign)))
    .join("||");
}

/** The range as it is published, where `key` is the name that it stands under and `member` is what it stands for. */
export function publishedRange(key: string, range: string, member: { name: string; version?: string }): string {
  const parts = readWorkspaceRange(range);
  if (!parts) return range;
  const resolved = versionRange(range, member.version);
  return parts.alias !== undefined || key !== member.name ? `npm:${member.name}@${resolved}` : resolved;
}

/** Whether a member that moves between two versions leaves behind a range, as that was last published. */
export function isOutgrown(range: string, from: string, to: string): boolean {
  const published = versionRange(range, from);
  if (published === "*" || library("semver/ranges/valid.js")(published) === null) return false;
  return !library("semver/functions/satisfies.js")(to, published);
}

/** The range, moved along with its member if it has to be. One that names no version, such as `workspace:^`, stays. */
export function movedRange(range: string, from: string, to: string): string {
  const stated = readWorkspaceRange(range)?.stated ?? range;
  const isMovable = /\d/.test(stated) && range.endsWith(stated) && library("semver/ranges/valid.js")(stated) !== null;
  if (!isMovable || !isOutgrown(range, from, to)) return range;
  const operator = /^[\^~]/.exec(stated)?.[0] ?? (library("semver/functions/valid.js")(stated) ? "" : "^");
  return range.slice(0, -stated.length) + operator + to;
}
