// How a file writes an item: learnt from its examples, and then filled in for a new change.
import { type CommitChange, splitPull } from "../intuit/commits.js";
import type { Example } from "./item-examples.js";
import { referenceLink, type EntryLinks } from "./links.js";
import { vote } from "./precedent.js";

/** What the examples leave open is taken from the file's kind. */
export interface DefaultForms {
  /** What follows the words, with and without a pull request. */
  withPull: string;
  withoutPull: string;
  scope: string;
}

/** A form without the link or the words around one of its blanks. */
function without(form: string, blank: "pull" | "hash" | "author"): string {
  const link = String.raw`(?:<a [^<>]*>[^⟦]*⟦${blank}\d*⟧.*?</a>|\[[^\]]*⟦${blank}\d*⟧[^\]]*\](?:\([^()]*\)|\[[^\]]*\])?|\x60?[#!]?⟦${blank}\d*⟧\x60?)`;
  const rest = form.replace(new RegExp(`(?: (?:in|by))? ?${link}`, "g"), "");
  return rest === form
    ? form
    : rest
        .replace(/\(, ?/, "(")
        .replace(/,\)/, ")")
        .replace(/ ?\(\)/g, "")
        .replace(/^[ :-]+$|^ (?=.* $)/, "");
}

export class ItemForm {
  readonly #examples: Example[];
  readonly #links: EntryLinks;
  readonly #defaults: DefaultForms;

  constructor(examples: Example[], links: EntryLinks, defaults: DefaultForms) {
    this.#examples = examples;
    this.#links = links;
    this.#defaults = defaults;
  }

  /** What most of the examples say. One that gives `undefined` has nothing to say. */
  #learn<Value>(ask: (example: Example) => Value | undefined | null): Value | undefined {
    return vote(
      this.#examples.flatMap((example): [Value, number][] => {
        const value = ask(example);
        return value === undefined || value === null ? [] : [[value, example.age]];
      }),
    );
  }

  /** The mark for a breaking change, if the file has one. */
  get mark(): string | undefined {
    return this.#learn(({ mark }) => mark || undefined);
  }

  #before(hasScope: boolean, hasPull: boolean): string {
    const like = (scoped: boolean): string | undefined =>
      this.#learn((each) =>
        Boolean(each.change.scope) === scoped && (!hasPull || each.hasPull || !each.before.includes("⟦hash"))
          ? each.before
          : undefined,
      );
    const [same, other = ""] = [like(hasScope), like(!hasScope)];
    if (same !== undefined) return same;
    if (!hasScope) return other.replace(/(?<=⟦type⟧)\(⟦scope⟧\)|\S*⟦scope⟧\S* */i, "");
    return /⟦type⟧/i.test(other) ? other.replace(/⟦type⟧/i, "$&(⟦scope⟧)") : other + this.#defaults.scope;
  }

  #after(hasPull: boolean): string {
    const like = (pulled: boolean): string | undefined =>
      this.#learn((each) => (each.hasPull === pulled ? each.after : undefined));
    const [same, other] = [like(hasPull), like(!hasPull)];
    if (same !== undefined) return same;
    const { withPull, withoutPull } = this.#defaults;
    if (other === undefined || other === "") return hasPull ? withPull : withoutPull;
    if (!hasPull) return without(other, "pull");
    return (other.includes("⟦site⟧") ? " ([#⟦pull⟧](⟦site⟧/issues/⟦pull⟧))" : " (#⟦pull⟧)") + other;
  }

  /** As conventional-changelog does, where the examples cannot tell: it links every reference, and names what is closed. */
  get #linksIssues(): boolean {
    return this.#after(true).includes("/issues/") && this.#after(true).includes("⟦hash");
  }

  /** The commit's own words, with the file's capitals and links. */
  words(text: string): string {
    const hasLinked = (pattern: RegExp): boolean | undefined =>
      this.#learn(({ words }) =>
        pattern.test(words) ? new RegExp(String.raw`\[${pattern.source}`).test(words) : undefined,
      );
    const isCapital = this.#learn(({ words, change: { subject = "" } }) =>
      /^\p{Ll}/u.test(subject) ? /^\p{Lu}/u.test(words) : undefined,
    );
    const { base } = this.#links;
    const [linksIssues, linksUsers] = [hasLinked(/#\d/) ?? this.#linksIssues, hasLinked(/@\w/)];
    const linked = text.replace(
      /`[^`]*`|\[[^\]]*\]\([^()]*\)|(?<![\w/&])(?:(#\d+)\b|@([a-z\d][\w-]*))/g,
      (found, id?: string, user?: string) => {
        if (base && id && linksIssues) return referenceLink(this.#links, id);
        return base && user && linksUsers ? `[@${user}](${new URL(base).origin}/${user})` : found;
      },
    );
    return isCapital ? linked.replace(/^\p{Ll}/u, (letter) => letter.toUpperCase()) : linked;
  }

  #closing({ references = [], subject = "" }: CommitChange): string {
    const others = ({ change }: Example, closes: boolean): string[] =>
      (change.references ?? [])
        .filter((each) => each.closes === closes && !change.subject?.includes(each.id))
        .map(({ id }) => id);
    const shows = (closes: boolean): boolean | undefined =>
      this.#learn((each) =>
        others(each, closes).length > 0 ? others(each, closes).some((id) => each.closed.includes(id)) : undefined,
      );
    const opening = this.#learn(({ closing }) => closing);
    const [closed, mentioned] = [shows(true) ?? (opening !== undefined || this.#linksIssues), shows(false)];
    const ids = references
      .filter(({ id, closes }) => (closes ? closed : mentioned) && !new RegExp(`${id}\\b`).test(subject))
      .map(({ id }) => id);
    const isLinked = this.#links.base !== undefined && this.#after(true).includes("⟦site⟧");
    return ids.length === 0
      ? ""
      : (opening ?? ", closes ") + ids.map((id) => (isLinked ? referenceLink(this.#links, id) : id)).join(" ");
  }

  #fill(form: string, { commit = "", author = "", type = "", scope = "" }: CommitChange, pull = ""): string {
    const capital = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);
    const facts: Record<string, string> = {
      site: this.#links.base ?? "",
      pull: pull.slice(1),
      author,
      type,
      scope,
      TYPE: capital(type),
      SCOPE: capital(scope),
    };
    let usable = type ? form : form.replace(/\S*⟦type⟧\S* */i, "");
    for (const [blank, fact] of [
      ["pull", pull],
      ["hash", commit],
      ["author", author],
    ] as const)
      if (!fact) usable = without(usable, blank);
    if (pull.startsWith("!"))
      usable = usable.replace("#⟦pull⟧", "!⟦pull⟧").replace(/\/(?:issues|pull)\/(?=⟦pull⟧)/, "/merge_requests/");
    return usable.replace(
      /⟦([a-z]+)(\d*)⟧/gi,
      (_, name: string, length: string) => facts[name] ?? commit.slice(0, Number(length)),
    );
  }

  /** An item's text. `mark` goes before it, and `isBare` leaves its commit out, as a list of breaking changes may. */
  write(change: CommitChange, { mark = "", isBare = false } = {}): string {
    const { words, pull } = splitPull(change.subject ?? change.text);
    const before = this.#before(Boolean(change.scope), pull !== undefined);
    // The two may come from different examples, and the commit is named once.
    const after = before.includes("⟦hash")
      ? without(this.#after(pull !== undefined), "hash")
      : this.#after(pull !== undefined);
    const [opening, ending] = [before, after].map((form) =>
      this.#fill(isBare ? without(form, "hash") : form, change, pull),
    );
    const said = ending?.startsWith(".") ? words.replace(/\.$/, "") : words;
    const isMarkInside = this.#learn((each) => (each.mark && each.change.scope ? !each.isMarkFirst : undefined));
    return `${isMarkInside ? opening + mark : mark + opening}${this.words(said)}${ending}${isBare ? "" : this.#closing(change)}`;
  }

  /** The scope alone, for an item that has other words than its commit's subject. */
  scopeOf(change: CommitChange): string {
    return change.scope ? this.#fill(without(without(this.#before(true, false), "hash"), "pull"), change) : "";
  }
}
