// Under which subheading a file puts each type of change, and in what order.
import type { CommitChange } from "../intuit/commits.js";
import { type Precedent, RECENT, vote } from "./precedent.js";
import { type Family, isTitleFor, PLAIN_TITLES, rankOf } from "./titles.js";

const ALIASES: Record<string, string> = { feature: "feat", tests: "test", doc: "docs" };

/** The type that a change is filed under, were it not breaking. */
export function typeOf({ type, kind }: CommitChange): string {
  if (type !== undefined) return Object.hasOwn(ALIASES, type) ? (ALIASES[type] ?? type) : type;
  return kind === "feature" ? "feat" : kind === "breaking" ? "other" : kind;
}

export const isDepsScope = (scope = ""): boolean => scope.startsWith("deps");

export class Sections {
  readonly family: Family | undefined;
  /** False for a file whose entries are plain lists. */
  readonly hasHeadings: boolean;
  readonly #precedent: Precedent;
  /** Newest first. */
  readonly #headings: string[];
  readonly #types = new Map<string, string>();

  constructor(precedent: Precedent) {
    const { items, isGenerated } = precedent;
    this.#precedent = precedent;
    this.#headings = [...new Set(items.flatMap(({ heading }) => heading ?? []))];
    const recent = [
      ...new Set(items.flatMap(({ heading, age }) => (heading && age < (items[0]?.age ?? 0) + RECENT ? heading : []))),
    ];
    const isForType = (heading: string): boolean =>
      ["feat", "fix", "breaking"].some((type) => isTitleFor(type, heading));
    this.family = precedent.family;
    this.hasHeadings =
      !precedent.isCounted &&
      (this.family !== undefined || recent.some(isForType) || (isGenerated && items[0]?.heading !== undefined));
  }

  /** A subheading that has only breaking changes, in whatever language, is theirs if it has them of several types or twice. */
  isForBreaking(heading: string): boolean {
    if (isTitleFor("breaking", heading)) return true;
    const changes = this.#precedent.items.flatMap((item) => (item.heading === heading && item.change) || []);
    const isElsewhere = (change: CommitChange): boolean =>
      this.#precedent.items.some((item) => item.heading !== heading && item.change && item.change.type === change.type);
    return changes.length > 0 && changes.every((change) => change.kind === "breaking" && isElsewhere(change));
  }

  /** The file's own subheading for a type, if it has one. `scope` may have one of its own, as `deps` often has. */
  ownHeading(type: string, scope?: string): string | undefined {
    if (type === "breaking") return this.#headings.find((heading) => this.isForBreaking(heading));
    const { items, isGenerated } = this.#precedent;
    const filed = items.filter(
      ({ change, heading }) =>
        change && heading && change.kind !== "breaking" && typeOf(change) === type && !/security/i.test(heading),
    );
    const learn = (wanted: (each: string | undefined) => boolean): string | undefined =>
      vote(filed.filter(({ change }) => wanted(change?.scope)).map(({ heading, age }) => [heading, age]));
    const learnt =
      learn((each) => isDepsScope(each) === isDepsScope(scope)) ?? (isDepsScope(scope) ? learn(() => true) : undefined);
    const named = this.#headings.find((heading) => isTitleFor(type, heading));
    return isGenerated ? (learnt ?? named) : (named ?? learnt);
  }

  /** A subheading in the form of the file's others. */
  #newHeading(title: string, type: string): string {
    const model = this.#headings.find((heading) => !this.isForBreaking(heading)) ?? this.#headings[0] ?? "### ";
    const [, opening = "", closing = ""] = /^([#=]+ |\*\*)?.*?(:?\*{0,2}:?)$/.exec(model) ?? [];
    const isDeeper = type === "breaking" && this.family?.breakingMark !== undefined;
    return (
      this.#headings.find((heading) => heading.toLowerCase().endsWith(` ${title.toLowerCase()}`)) ??
      `${isDeeper ? opening.replace("#", "##") : opening}${title}${closing}`
    );
  }

  headingFor(type: string, change: CommitChange): string {
    const { titles = PLAIN_TITLES } = this.family ?? {};
    // A file that is kept by hand gets no subheading that it has never had, where a broader one will do.
    const broader = change.kind === "fix" ? "fix" : "other";
    const isOwnType = Object.hasOwn(titles, type) && (this.#precedent.isGenerated || Object.hasOwn(PLAIN_TITLES, type));
    const heading =
      this.ownHeading(type, change.scope) ??
      (isOwnType
        ? this.#newHeading(titles[type] ?? "", type)
        : (this.ownHeading(broader) ?? this.#newHeading(titles[broader] ?? "", broader)));
    if (rankOf(type) < rankOf(this.#types.get(heading) ?? "") || !this.#types.has(heading))
      this.#types.set(heading, type);
    return heading;
  }

  /** Orders two subheadings as the newest entry with both has them, else as is usual. */
  compare(one: string, other: string): number {
    const { bodies } = this.#precedent;
    const both = bodies.find((body) => body.includes(one) && body.includes(other));
    if (both) return both.indexOf(one) - both.indexOf(other);
    const rank = (heading: string): number => {
      const type = this.#types.get(heading) ?? "other";
      const own = bodies.find(
        (body) => body.includes(heading) && body.some((line) => line !== heading && this.#headings.includes(line)),
      );
      const isLast = own
        ? own.find((line) => this.#headings.includes(line)) !== heading
        : this.family?.breakingMark !== undefined;
      return type === "breaking" && isLast ? 100 : rankOf(type);
    };
    return rank(one) - rank(other);
  }
}
