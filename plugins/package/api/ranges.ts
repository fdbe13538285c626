// The promises that package.json itself makes: bins, engines and peers. Their witness is a command, which is not run.
import semver from "semver";
import { oldestNodeFor } from "../check/engines.js";
import { requiredPeers } from "../linking.js";
import { binsOf } from "../targets.js";
import type { Unpacked } from "../unpacked.js";
import { type ApiChange, change } from "./changes.js";

/** The lowest version of each major that a range admits. An open range is followed for some way. */
function samplesOf(range: string): string[] {
  const starts = new semver.Range(range).set.map((set) =>
    semver.minVersion(set.map(({ value }) => value).join(" ") || "*"),
  );
  const majors = starts.flatMap((start) =>
    start ? [start.version, ...Array.from({ length: 30 }, (_, at) => `${start.major + at + 1}.0.0`)] : [],
  );
  return semver.sort(majors.filter((version) => semver.satisfies(version, range)));
}

/** A version that one range admits and another does not. It is `isWhole` if no update within its major would fit. */
function droppedBetween(
  before: string,
  after: string,
  floor = "0.0.0",
): { version: string; isWhole: boolean } | undefined {
  if (!semver.validRange(before) || !semver.validRange(after)) return undefined;
  const dropped = samplesOf(before)
    .filter((version) => semver.major(version) >= semver.major(floor) && !semver.satisfies(version, after))
    .map((version) => ({ version, isWhole: !semver.intersects(`^${version}`, after) }));
  return (
    dropped.findLast(({ isWhole, version }) => isWhole && semver.ltr(version, after)) ??
    dropped.find(({ isWhole }) => isWhole) ??
    dropped[0]
  );
}

function binChanges(before: Unpacked, after: Unpacked): ApiChange[] {
  const [old = [], now = []] = [before, after].map(({ pkg, files }) => binsOf(pkg, files).map(([name]) => name));
  const entry = after.pkg.name;
  return [
    ...old
      .filter((name) => !now.includes(name))
      .map((name) =>
        change(
          "break",
          { name, entry, message: `The command ${name} is gone.` },
          { code: `npm exec --no -- ${name}`, failure: "package.json has no such bin." },
        ),
      ),
    ...now
      .filter((name) => !old.includes(name))
      .map((name) => change("addition", { name, entry, message: `The command ${name} is new.` })),
  ];
}

function engineChanges(before: Unpacked, after: Unpacked): ApiChange[] {
  const [was, is] = [before.pkg.engines?.node, after.pkg.engines?.node];
  if (!is || !droppedBetween(was || "*", is)) return [];
  // A Node that could not even parse the old version has no user to lose.
  const dropped = droppedBetween(was || "*", is, oldestNodeFor(before));
  if (!dropped) return [];
  const what = {
    name: "engines.node",
    entry: after.pkg.name,
    message: `engines.node went from ${was || "any"} to ${is}.`,
  };
  const witness = {
    code: `npm install --engine-strict ${after.pkg.name}   # on Node ${dropped.version}`,
    failure: `Node ${dropped.version} is outside ${is}.`,
  };
  return [dropped.isWhole && was && was !== "*" ? change("break", what, witness) : change("warning", what)];
}

/** `siblings` are released together with this package, so its ranges on them move as a matter of course. */
function peerChanges(before: Unpacked, after: Unpacked, siblings: string[]): ApiChange[] {
  const entry = after.pkg.name;
  return Object.entries(after.pkg.peerDependencies ?? {}).flatMap(([name, is]) => {
    const was = before.pkg.peerDependencies?.[name];
    if (requiredPeers(after).includes(name) && !requiredPeers(before).includes(name)) {
      const what = { name, entry, message: `${name} is now a required peer.` };
      // A peer that the old version used without saying so was there all along.
      const wasImplied = was === undefined && before.pkg.devDependencies?.[name] && !before.pkg.dependencies?.[name];
      const witness = { code: `npm install --omit=peer ${entry} && npm ls`, failure: `${name}@${is} is missing.` };
      return wasImplied ? change("warning", what) : change("break", what, witness);
    }
    const dropped = was === undefined ? undefined : droppedBetween(was, is);
    if (!dropped || (siblings.includes(name) && !dropped.isWhole)) return [];
    const what = { name, entry, message: `The peer ${name} went from ${was} to ${is}.` };
    const witness = {
      code: `npm install ${name}@${dropped.version} ${entry}`,
      failure: `${name}@${dropped.version} is outside ${is}.`,
    };
    return dropped.isWhole && was !== "*" && !siblings.includes(name)
      ? change("break", what, witness)
      : change("warning", what);
  });
}

export function compareRanges(before: Unpacked, after: Unpacked, siblings: string[]): ApiChange[] {
  return [...binChanges(before, after), ...engineChanges(before, after), ...peerChanges(before, after, siblings)];
}
