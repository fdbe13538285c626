// How change files move the members' ranges on each other. Unlike a bump from commits, they move those that still fit too.
import type { Link } from "hoe-ts";
import { readWorkspaceRange, versionRange } from "#internal";
import semver from "semver";
import { highest, type Rules } from "../change-files/types.js";
import { countedRange, type Move } from "./moves.js";

/** Whether a dependent that is in the plan follows a move: in its range, and in its entry. */
export function isFollowed({ range, field }: Link, move: Move, rules: Rules): boolean {
  if (readWorkspaceRange(range)?.stated === "*") return true;
  const stated = versionRange(range, move.from);
  if (semver.validRange(stated) === null) return false;
  if (!semver.satisfies(move.to, stated)) return true;
  if (field === "peerDependencies") return !rules.keepsFittingPeers;
  return highest([move.level, rules.rewritesFrom]) === move.level;
}

/** `>=1.0.0 <2.0.0` keeps both ends, and the upper one moves only if it has to. */
function boundedRange(stated: string, { to, level }: Move): string | undefined {
  const [, upper] = /^>=? ?\S+ (<=? ?\S+)$/.exec(stated) ?? [];
  if (!upper || level === "none") return undefined;
  return `>=${to} ${semver.satisfies(to, upper) ? upper : `<${semver.inc(to, level)}`}`;
}

/** A range after a move. It keeps its operator, and one that names no version stays as it is. */
export function followedRange(link: Link, move: Move, rules: Rules): string {
  const { range } = link;
  const inWorkspace = readWorkspaceRange(range);
  const stated = inWorkspace?.stated ?? range;
  // No range takes in a prerelease unless it names one.
  const isOpen = !/\d/.test(stated) && (inWorkspace !== undefined || !semver.prerelease(move.to));
  const isUntouched = isOpen || !range.endsWith(stated) || !countedRange(link, move, rules);
  if (isUntouched || (move.level === "none" && !rules.isVersion2) || !isFollowed(link, move, rules)) return range;
  const operator = /^(?:[\^~]|[<>]=|>)/.exec(stated)?.[0] ?? "";
  const moved = (rules.isVersion2 ? undefined : boundedRange(stated, move)) ?? operator + move.to;
  return range.slice(0, range.length - stated.length) + moved;
}
