// A bare `hoe release` on a terminal: shows what has changed, and asks how far to go.
import { type Change, formatTable, HoeError, type TaskContext } from "hoe-ts";
import { askLine } from "#internal";
import semver from "semver";
import { filesAsking } from "./plan/from-files.js";
import { levelFor, nextVersion } from "./plan/next-version.js";
import { generalFaults, Refusal } from "./plan/refusals.js";
import { isPending, isPublished, isUnchanged, isUnfinished, publishingOf } from "./plan/standing.js";
import type { Intent } from "./request.js";
import type { Facts, PackageFacts } from "./survey/facts.js";

const MAX_CHANGES = 30;
const MARKS: Record<Change["kind"], string> = {
  breaking: "breaking",
  feature: "feature",
  fix: "fix",
  other: "",
  chore: "chore",
};

interface Offer {
  name: string;
  version: string;
  intent: Intent;
}

function offersFor(facts: Facts, pkg: PackageFacts, version: string, preid: string | undefined): Offer[] {
  const isPrerelease = semver.prerelease(version) !== null;
  const stable = preid === undefined ? ["patch", "minor", "major"] : [];
  const levels = [...(isPrerelease ? ["prerelease"] : []), ...stable, "prepatch", "preminor", "premajor"];
  const offers = levels.map((level) => ({
    name: level,
    version: nextVersion(version, level, preid),
    intent: { level },
  }));
  const isFirst = Object.keys(publishingOf(facts, pkg).registry.versions).length === 0 && !pkg.past.commit;
  const distinct = offers.filter((offer, at) => offers.findIndex((other) => other.version === offer.version) === at);
  return isFirst ? [...distinct, { name: "as it is", version, intent: { level: version } }] : distinct;
}

function changesText({ past: { changes, since, fault } }: PackageFacts): string {
  if (fault) return fault;
  const shown = changes.toReversed().slice(0, MAX_CHANGES);
  const rows = formatTable(shown.map(({ kind, text }) => [MARKS[kind] || "-", text])).replace(/^/gm, "  ");
  const more = changes.length > shown.length ? `\n  … and ${changes.length - shown.length} more` : "";
  const start = since === undefined ? "the start" : since.replace(/^([\da-f]{12})[\da-f]{28,}$/, "$1");
  return changes.length === 0 ? `No commit since ${start}.` : `Changes since ${start}:\n${rows}${more}`;
}

/** Asks what to release. Where there is only one thing to do, it gives the intent that does that. */
export async function chooseIntent(context: TaskContext, facts: Facts, preid: string | undefined): Promise<Intent> {
  const pkg = facts.packages[0] as PackageFacts;
  const version = semver.valid(pkg.version);
  const faults = [...generalFaults(facts), ...publishingOf(facts, pkg).faults];
  if (faults.length > 0) throw new Refusal(faults);
  const isSettled = isUnchanged(pkg) && isPublished(facts, pkg) && !semver.prerelease(version ?? "");
  if (!version || isSettled || filesAsking(facts, pkg).length > 0 || isUnfinished(facts, pkg)) return { level: "auto" };
  const pending = isPending(facts, pkg);
  if (pending && pkg.past.commit) return { level: "auto" };

  const finish = { name: "as it is", version, intent: { level: version } };
  const next = offersFor(facts, pkg, version, preid).filter((offer) => !pending || offer.version !== version);
  // Naming a version is what passes over one that is pending.
  const offers = pending ? [finish, ...next.map((offer) => ({ ...offer, intent: { level: offer.version } }))] : next;
  const suggested = nextVersion(version, levelFor(pkg.past.changes, version), preid);
  const remark = (offer: Offer): string => {
    if (pending) return offer === finish ? "← committed, and not yet published" : "";
    return offer.version === suggested && facts.hasGit ? "← what the commits suggest" : "";
  };
  const table = formatTable(offers.map((offer, at) => [`  ${at + 1}`, offer.name, offer.version, remark(offer)]));
  context.print(`\n${facts.hasGit ? `${changesText(pkg)}\n\n` : ""}${pkg.name} is at ${version}.\n${table}\n\n`);
  for (;;) {
    const answer = await askLine(context, "Which release? A number, a level or a version; nothing to cancel:");
    if (answer === "") throw new HoeError("Cancelled.");
    const offer = offers.find(({ name }, at) => answer === name || answer === String(at + 1));
    if (offer) return offer.intent;
    if (semver.valid(answer) && semver.gte(answer, version)) return { level: answer };
    context.print(`"${answer}" is not on the list, nor a version from ${version} on.`);
  }
}
