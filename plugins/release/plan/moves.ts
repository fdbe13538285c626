// From change files to versions, by the rules of changesets. test/changesets-oracle.test.js holds the two together.
import type { Link } from "hoe-ts";
import { versionRange } from "#internal";
import semver from "semver";
import { type ChangeFacts, type ChangeFile, highest, type Level, type Rules } from "../change-files/types.js";

/** What happens to one member. At the level `none` it keeps its version, and only its ranges may move. */
export interface Move {
  name: string;
  level: Level;
  /** The version that the level raises. In a group, that is the group's highest. */
  from: string;
  to: string;
  /** The change files that its dependents' entries point to. */
  causes: ChangeFile[];
}

/** A move whose level may still rise. */
type PendingMove = Omit<Move, "to">;

/** `tag` names the prereleases that are being made. `isFinal` ends a run of them. */
export interface Stage {
  tag: string | undefined;
  isFinal: boolean;
}

/** The semver range that a link stands for, if it has one and the rules let it count. */
export function countedRange({ range }: Link, { from }: Pick<Move, "from">, rules: Rules): string | undefined {
  if (rules.onlyWorkspaceRanges && !range.startsWith("workspace:")) return undefined;
  const stated = versionRange(range, from);
  return semver.validRange(stated) === null ? undefined : stated;
}

/** Works out the moves, in the order in which they come about. An entry lists its updated dependencies in that order. */
class Mover {
  readonly pending = new Map<string, PendingMove>();
  readonly #rules: Rules;
  readonly #tag: string | undefined;
  readonly #versions: Map<string, string>;
  /** Each member's dependents, with their links to it. */
  readonly #dependents = new Map<string, Map<string, Link[]>>();

  constructor({ rules, members }: ChangeFacts, tag: string | undefined) {
    this.#rules = rules;
    this.#tag = tag;
    this.#versions = new Map(members.map(({ name, version = "0.0.0" }) => [name, version]));
    for (const { name, links } of members) {
      for (const link of links.filter((each) => countedRange(each, { from: "0.0.0" }, rules))) {
        const dependents = this.#dependents.get(link.name) ?? new Map<string, Link[]>();
        dependents.set(name, [...(dependents.get(name) ?? []), link]);
        this.#dependents.set(link.name, dependents);
      }
    }
  }

  moveOf(name: string): PendingMove {
    const move = this.pending.get(name) ?? { name, level: "none", from: this.#versions.get(name) ?? "", causes: [] };
    this.pending.set(name, move);
    return move;
  }

  /** The N of a member's next `-TAG.N`. A group counts together. */
  nextNumber(name: string): number {
    const group = [...this.#rules.fixed, ...this.#rules.linked].find((each) => each.includes(name)) ?? [name];
    const numbers = group.map((each) => semver.prerelease(this.#versions.get(each) ?? "")?.[1]);
    return Math.max(...numbers.map((number) => (typeof number === "number" ? number + 1 : 0)));
  }

  versionOf({ name, level, from }: PendingMove): string {
    if (level === "none") return from;
    return `${semver.inc(from, level)}${this.#tag === undefined ? "" : `-${this.#tag}.${this.nextNumber(name)}`}`;
  }

  /** The level that a link asks of the member that has it, if it asks anything. */
  #askedBy(link: Link, moved: PendingMove): Level | undefined {
    const { isVersion2, keepsFittingPeers, alwaysBumpsDependents } = this.#rules;
    if (moved.level === "none") return undefined;
    const fits = semver.satisfies(this.versionOf(moved), countedRange(link, moved, this.#rules) ?? "");
    if (isVersion2 && link.field === "peerDependencies" && moved.level !== "patch" && !(keepsFittingPeers && fits))
      return "major";
    if (fits && !alwaysBumpsDependents) return undefined;
    return link.field === "devDependencies" ? "none" : "patch";
  }

  takeDependents(): void {
    const queue = [...this.pending.values()];
    for (const moved of queue) {
      for (const [name, links] of this.#dependents.get(moved.name) ?? []) {
        // A member that is never released still has its ranges kept up.
        const asked = this.#rules.skipped.includes(name)
          ? (["none"] as Level[])
          : links.flatMap((link) => this.#askedBy(link, moved) ?? []);
        const before = this.pending.get(name)?.level;
        const level = highest([...asked, before ?? "none"]);
        if (asked.length === 0 || level === before) continue;
        const move = this.moveOf(name);
        if (before === "none" && level === "patch") move.causes = [];
        move.level = level;
        queue.push(move);
      }
    }
  }

  /** Gives those of a group that are released, or all of it, the group's highest level and version. */
  align(group: string[], takesAll: boolean): void {
    const released = group.filter((name) => (this.pending.get(name)?.level ?? "none") !== "none");
    if (released.length === 0) return;
    const level = highest(released.map((name) => this.moveOf(name).level));
    const [from] = semver.rsort(group.map((name) => this.#versions.get(name) ?? ""));
    for (const name of takesAll ? group : released)
      if (!this.#rules.skipped.includes(name)) Object.assign(this.moveOf(name), { level, from });
  }
}

export function planMoves(facts: ChangeFacts, files: ChangeFile[], { tag, isFinal }: Stage): Move[] {
  const { fixed, linked, skipped } = facts.rules;
  const mover = new Mover(facts, tag);
  for (const file of files) {
    for (const [name, level] of Object.entries(file.levels)) {
      const move = mover.moveOf(name);
      move.level = highest([move.level, level]);
      move.causes.push(file);
    }
  }
  const state = (): string => [...mover.pending.values()].map(({ level, from }) => level + from).join();
  for (let before = ""; before !== state();) {
    before = state();
    mover.takeDependents();
    for (const group of fixed) mover.align(group, true);
    for (const group of linked) mover.align(group, false);
  }
  for (const { name } of isFinal ? facts.members : []) {
    if (skipped.includes(name) || mover.nextNumber(name) === 0) continue;
    const move = mover.moveOf(name);
    move.level = highest([move.level, "patch"]);
  }
  return [...mover.pending.values()].map((move) => ({ ...move, to: mover.versionOf(move) }));
}
