// The items of a new entry, each with the subheading that it goes under.
import type { CommitChange } from "../intuit/commits.js";
import { exampleOf } from "./item-examples.js";
import { ItemForm, type DefaultForms } from "./item-form.js";
import type { EntryLinks } from "./links.js";
import { type Precedent, vote } from "./precedent.js";
import { Sections, typeOf } from "./sections.js";
import { inFileOrder, selectChanges } from "./selection.js";

export interface Item {
  kind: CommitChange["kind"];
  /** It may have several lines. */
  text: string;
}

/** A plain list is one group with no heading. */
export interface Group {
  heading: string | undefined;
  items: Item[];
}

const KINDS: CommitChange["kind"][] = ["breaking", "feature", "fix", "other", "chore"];

/** A History with at most a first line in it has no ways yet, and gets links. */
function defaultFormsFor({ items, isGenerated }: Precedent, links: EntryLinks): DefaultForms {
  const scope = isGenerated && items.some(({ text }) => text.includes("](")) ? "**⟦scope⟧:** " : "⟦scope⟧: ";
  return links.isKnownHost && items.length <= 1 && !isGenerated
    ? { scope, withPull: " ([#⟦pull⟧](⟦site⟧/pull/⟦pull⟧))", withoutPull: " ([⟦hash7⟧](⟦site⟧/commit/⟦hash40⟧))" }
    : { scope, withPull: " (#⟦pull⟧)", withoutPull: "" };
}

/** A word such as "parser:" that the file has not treated as a type is part of the commit's words. */
function asRead(change: CommitChange, { fates, isGenerated }: Precedent, sections: Sections): CommitChange {
  const { kind, type = "", text } = change;
  const isType =
    fates.some((each) => each.isListed && each.change.type === type) ||
    Object.hasOwn(sections.family?.titles ?? {}, type);
  return kind === "other" && !(isGenerated && isType)
    ? { ...change, type: undefined, scope: undefined, subject: text }
    : change;
}

/** Keeps a footer whole: in brackets if it is one paragraph of prose, else below the item. */
function withFooter(text: string, footer: string | undefined): string {
  if (footer === undefined) return text;
  return /\n\s*(?:\n|[*+-] |```)/.test(footer) ? `${text}\n\n${footer}` : `${text} (${footer.replace(/\n */g, " ")})`;
}

/** How a file with a list of breaking changes fills it. */
function breakingWays(precedent: Precedent, sections: Sections): { repeats: boolean; isBare: boolean } {
  const { items, isGenerated } = precedent;
  const breakingHeadings = new Set(
    items.flatMap(({ heading }) => heading ?? []).filter((heading) => sections.isForBreaking(heading)),
  );
  const listed = items.filter(({ heading = "" }) => breakingHeadings.has(heading));
  const others = items.filter((item) => !listed.includes(item));
  const repeats = vote(
    listed
      .filter(({ change }) => change?.type === "feat" || change?.type === "fix")
      .map(({ change, age }) => [others.some((other) => other.change === change), age]),
  );
  const hasHash = (some: typeof items): boolean | undefined =>
    vote(some.map(({ text, age }) => [/\b[\da-f]{7}/.test(text), age]));
  return {
    repeats: isGenerated && (repeats ?? sections.family?.repeatsBreaking === true),
    isBare:
      isGenerated &&
      sections.family?.breakingMark === undefined &&
      hasHash(others) === true &&
      hasHash(listed) !== true,
  };
}

export function draftGroups(all: CommitChange[], precedent: Precedent, links: EntryLinks): Group[] {
  const sections = new Sections(precedent);
  const { isGenerated, items } = precedent;
  const isOrdinary = new Map(
    [...new Set(items.map(({ heading }) => heading))].map((each) => [
      each,
      each === undefined || !sections.isForBreaking(each),
    ]),
  );
  const examples = items.filter(({ heading }) => isOrdinary.get(heading)).flatMap(exampleOf);
  const form = new ItemForm(examples, links, defaultFormsFor(precedent, links));
  const { repeats, isBare } = breakingWays(precedent, sections);
  const ownMark = form.mark ?? (isGenerated ? sections.family?.breakingMark : undefined);
  const selected = inFileOrder(selectChanges(all, precedent, sections), precedent).map((change) =>
    asRead(change, precedent, sections),
  );
  const changes = isGenerated
    ? selected
    : selected.toSorted((one, other) => KINDS.indexOf(one.kind) - KINDS.indexOf(other.kind));

  const groups = new Map<string | undefined, Map<string, Item>>();
  const add = (heading: string | undefined, { kind }: CommitChange, text: string): void => {
    const byText = groups.get(heading) ?? new Map<string, Item>();
    byText.set(text, { kind, text });
    groups.set(heading, byText);
  };
  const headingFor = (type: string, change: CommitChange): string | undefined =>
    sections.hasHeadings ? sections.headingFor(type, change) : undefined;
  for (const change of changes) {
    const { kind, footer } = change;
    if (kind !== "breaking") {
      add(headingFor(typeOf(change), change), change, form.write(change));
      continue;
    }
    // A file that marks its breaking changes where they stand needs no list of them.
    const isMarkedOnly =
      ownMark !== undefined &&
      sections.ownHeading("breaking") === undefined &&
      sections.family?.breakingMark === undefined;
    const heading = headingFor(isMarkedOnly ? typeOf(change) : "breaking", change);
    const isSaid = heading === undefined ? precedent.isCounted : sections.isForBreaking(heading);
    const mark = ownMark ?? (isSaid ? "" : "Breaking: ");
    const told =
      isBare && footer
        ? form.scopeOf(change) + form.words(footer)
        : withFooter(form.write(change, { mark, isBare }), footer);
    add(heading, change, told);
    if (repeats && !isMarkedOnly && sections.hasHeadings && change.type !== undefined)
      add(headingFor(typeOf(change), change), change, form.write(change, { mark: ownMark }));
  }
  if (groups.size === 0)
    add(headingFor("other", { kind: "other", text: "" }), { kind: "other", text: "" }, "No changes were recorded.");
  return [...groups]
    .map(([heading, texts]) => ({ heading, items: [...texts.values()] }))
    .sort((one, other) => sections.compare(one.heading ?? "", other.heading ?? ""));
}
