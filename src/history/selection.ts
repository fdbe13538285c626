// Which changes a file lists, and in what order.
import { type CommitChange, splitPull } from "../intuit/commits.js";
import { type Precedent, vote } from "./precedent.js";
import { isDepsScope, type Sections, typeOf } from "./sections.js";

const MAX_NAMED = 5;
const RELEASE =
  /^(?:(?:release[ds]?|publish|bump(?: version)?(?: to)?|version|prepare):? )?(?:[\w@/-]{1,100}[@ -])?v?\d+\.\d+\.\d+\S*(?: \[skip ci\])?$/i;

/** A commit that only makes a release. */
function isRelease({ subject = "", kind }: CommitChange): boolean {
  const { words } = splitPull(subject);
  return (
    (kind === "chore" || kind === "other") &&
    RELEASE.test(words) &&
    !/^\w+ (?<!release |publish |version |bump |prepare )/i.test(words)
  );
}

/** What the fates of earlier commits say of one like this, if anything. */
function wasListed(change: CommitChange, { fates }: Precedent): boolean | undefined {
  const learn = (isLike: (other: CommitChange) => boolean): boolean | undefined =>
    vote(
      fates
        .filter(({ change: other }) => other.kind !== "breaking" && !isRelease(other) && isLike(other))
        .map(({ isListed, age }) => [isListed, age]),
    );
  if (change.isPart) return learn((other) => other.isPart === true && other.kind !== "chore") ?? false;
  const isSameType = (other: CommitChange): boolean =>
    !other.isPart && other.kind === change.kind && typeOf(other) === typeOf(change);
  const ofScope = isDepsScope(change.scope)
    ? learn((other) => isSameType(other) && other.scope === change.scope)
    : undefined;
  return ofScope ?? learn((other) => isSameType(other) && !isDepsScope(other.scope));
}

function isListed(change: CommitChange, precedent: Precedent, sections: Sections): boolean {
  const { kind, commit, isPart } = change;
  if (kind === "breaking" || commit === undefined || !precedent.isGenerated) return kind !== "chore";
  const type = typeOf(change);
  if ((type === "feat" || type === "fix") && !isPart && !change.isUpdate) return true;
  const learnt = wasListed(change, precedent);
  if (learnt !== undefined) return learnt && !(isPart && kind === "chore");
  if (kind === "fix" || kind === "feature" || !sections.hasHeadings) return kind !== "chore";
  // A file that lists chores has a place for every conventional type.
  const listsAll =
    change.type !== undefined && wasListed({ kind: "chore", text: "", type: "chore" }, precedent) === true;
  return listsAll
    ? Object.hasOwn(sections.family?.titles ?? {}, type)
    : precedent.fates.length === 0 && sections.ownHeading(type) !== undefined;
}

/** One line for all that bots have updated, so that they do not drown a History that is kept by hand. */
function withUpdatesAsOne(changes: CommitChange[]): CommitChange[] {
  const updates = changes.filter(({ isUpdate, kind }) => isUpdate && kind !== "breaking");
  if (updates.length < 2) return changes;
  const names = new Set(
    updates.map(({ subject = "" }) => /^(?:bump|update dependency) (\S+) (?:from|to) /i.exec(subject)?.[1]),
  );
  const text =
    names.has(undefined) || names.size > MAX_NAMED
      ? "Update dependencies"
      : `Update dependencies: ${[...names].join(", ")}`;
  return [...changes.filter((change) => !updates.includes(change)), { kind: "other", text }];
}

/** The changes that get an item. Chores get one only if they are all that there is. */
export function selectChanges(changes: CommitChange[], precedent: Precedent, sections: Sections): CommitChange[] {
  // The parts of a squash merge that is itself listed as breaking are only steps on the way to that.
  const breaking = new Set(
    changes.filter(({ kind, isPart }) => kind === "breaking" && !isPart).map(({ commit }) => commit),
  );
  const isStep = ({ isPart, commit, footer }: CommitChange): boolean =>
    precedent.isGenerated && isPart === true && !footer && breaking.has(commit);
  const work = changes.filter((change) => !isRelease(change) && !isStep(change));
  const listed = work.filter((change) => isListed(change, precedent, sections));
  const shown = listed.length > 0 ? listed : work.filter(({ isPart }) => !isPart);
  return precedent.isGenerated && listed.length > 0 ? shown : withUpdatesAsOne(shown);
}

const alphabetKey = ({ scope = "", subject = "" }: CommitChange): string => `${scope}${subject}`;

/** One section's changes, given oldest first: so, or newest first, or by the alphabet, as the file's neighbours stand. */
export function inFileOrder(changes: CommitChange[], { items, fates, isGenerated }: Precedent): CommitChange[] {
  const places = new Map(fates.map(({ change }, at) => [change, at]));
  const scores = { oldest: 0, newest: 0, alphabet: 0 };
  for (const [at, { change, heading, age }] of isGenerated ? items.entries() : []) {
    const above = items[at - 1];
    if (!change || !above?.change || above.heading !== heading || above.age !== age) continue;
    const weight = 0.8 ** age;
    scores[(places.get(above.change) ?? 0) > (places.get(change) ?? 0) ? "oldest" : "newest"] += weight;
    if (alphabetKey(above.change).localeCompare(alphabetKey(change), "en") <= 0) scores.alphabet += weight;
  }
  if (scores.alphabet > Math.max(scores.oldest, scores.newest))
    return changes.toSorted((one, other) => alphabetKey(one).localeCompare(alphabetKey(other), "en"));
  return scores.newest > scores.oldest ? changes.toReversed() : changes;
}
