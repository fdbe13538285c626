// Which change files a bump uses, and what they ask for.
import { type Change, HoeError } from "hoe-ts";
import semver from "semver";
import { type ChangeFacts, type ChangeFile, highest, type Level } from "../change-files/types.js";
import type { Intent } from "../request.js";
import type { PackageFacts, ProjectFacts } from "../survey/facts.js";
import { type Move, planMoves, type Stage } from "./moves.js";
import { levelFor, nextVersion } from "./next-version.js";

export interface FilePlan {
  moves: Move[];
  /** Their notes go into the entries, and they are then removed or put aside. */
  files: ChangeFile[];
  stage: Stage;
}

const namesIn = ({ levels }: ChangeFile): string[] => Object.keys(levels);
const levelOf = (change: Change, { version = "0.0.0" }: PackageFacts): Level => levelFor([change], version) as Level;

/** A package's conventional commits that users would notice, and that came with no change file. */
function untoldCommits({ commitsWithFiles }: ChangeFacts, { past }: PackageFacts): PackageFacts["past"]["changes"] {
  return past.changes.filter(
    ({ kind, commit = "" }) => kind !== "chore" && kind !== "other" && !commitsWithFiles.includes(commit),
  );
}

/** With `countCommits`, each such commit is a change file for the packages that it touched. */
function commitsAsFiles({ packages }: ProjectFacts, changeFiles: ChangeFacts): ChangeFile[] {
  const files = new Map<string, ChangeFile>();
  for (const pkg of packages.filter(({ name }) => !changeFiles.rules.skipped.includes(name))) {
    if (pkg.past.fault) throw new HoeError(pkg.past.fault);
    for (const change of untoldCommits(changeFiles, pkg)) {
      const { commit, text: note } = change;
      const file = files.get(commit + note) ?? { id: commit ?? note, levels: {}, note, commit, isUsed: false };
      file.levels[pkg.name] = levelOf(change, pkg);
      files.set(commit + note, file);
    }
  }
  return [...files.values()];
}

/** The files that count: not those of members that are never released, nor those of a prerelease when another follows. */
function countingFiles({ files, rules, faults }: ChangeFacts, isPrerelease: boolean): ChangeFile[] {
  if (faults.length > 0) throw new HoeError(faults.join("\n"));
  return files.filter(
    (file) => !(isPrerelease && file.isUsed) && !namesIn(file).some((name) => rules.skipped.includes(name)),
  );
}

/** The files that name any of some packages, and those that name none at all. */
function filesFor(files: ChangeFile[], names: Set<string>): ChangeFile[] {
  return files.filter((file) => namesIn(file).length === 0 || namesIn(file).some((name) => names.has(name)));
}

/** The plan for `auto`. A member that `--filter` leaves out, and that has to move all the same, brings its own files. */
export function planFromFiles(facts: ProjectFacts, changeFiles: ChangeFacts, { preid }: Intent): FilePlan {
  const { pre, countsCommits, members, rules } = changeFiles;
  const tag = preid ?? pre?.tag;
  const stage = {
    tag,
    isFinal: tag === undefined && (pre !== undefined || changeFiles.files.some(({ isUsed }) => isUsed)),
  };
  const all = [
    ...countingFiles(changeFiles, tag !== undefined),
    ...(countsCommits ? commitsAsFiles(facts, changeFiles) : []),
  ];
  const everyone = facts.packages.filter(({ isPrivate }) => !isPrivate).map(({ name }) => name);
  const grouped = facts.isLockstep
    ? { ...changeFiles, rules: { ...rules, fixed: [everyone], linked: [] } }
    : changeFiles;
  const wanted = new Set(
    (stage.isFinal ? members : facts.packages.filter((pkg) => pkg.isSelected)).map(({ name }) => name),
  );
  for (;;) {
    const files = filesFor(all, wanted);
    const moves = planMoves(grouped, files, stage);
    const more = moves.filter(({ name, level }) => level !== "none" && !wanted.has(name));
    if (more.length === 0) return { moves, files, stage };
    for (const { name } of more) wanted.add(name);
  }
}

export function versionsFromFiles(facts: ProjectFacts, changeFiles: ChangeFacts, intent: Intent): Map<string, string> {
  const moved = planFromFiles(facts, changeFiles, intent).moves.filter(({ level }) => level !== "none");
  const outside = moved.find((move) => !facts.packages.some(({ name }) => name === move.name));
  const filter = facts.isRecursive || facts.packages[0]?.isPrivate ? "" : ` --filter ${facts.packages[0]?.name}`;
  if (outside)
    throw new HoeError(
      `The change files move ${outside.name} too. Run hoe -r bump auto${filter}, or hoe -r release auto${filter}`,
    );
  return new Map(moved.map(({ name, from, to }) => [name, nextVersion(from, to, undefined)]));
}

/** The plan for a level that the user has named. It takes the notes along, and has to give each file what it asks for. */
export function planBesideFiles(changeFiles: ChangeFacts, versions: Map<string, string>): FilePlan {
  const { members, pre } = changeFiles;
  const [tag] = [...versions.values()].flatMap((version) => semver.prerelease(version)?.slice(0, 1).map(String) ?? []);
  if (pre?.tag !== undefined && tag === undefined)
    throw new HoeError(`${pre.file} asks for prereleases. Use auto as the level, or set its mode to "exit".`);
  const files = filesFor(countingFiles(changeFiles, tag !== undefined), new Set(versions.keys()));
  const versionOf = (name: string): string => members.find((member) => member.name === name)?.version ?? "0.0.0";
  for (const { file, levels } of files) {
    for (const [name, level] of Object.entries(levels)) {
      const to = versions.get(name);
      if (level === "none" || (to && semver.gte(to.replace(/-.*/, ""), semver.inc(versionOf(name), level) ?? "")))
        continue;
      throw new HoeError(
        `${file} asks for a ${level} of ${name}, and this would ${to ? `give it only ${to}` : "leave it out"}. Use auto as the level, or correct the file.`,
      );
    }
  }
  const moves = [...versions].map(([name, to]): Move => {
    const causes = files.filter(({ levels }) => name in levels);
    return {
      name,
      level: highest(["patch", ...causes.flatMap(({ levels }) => levels[name] ?? [])]),
      from: versionOf(name),
      to,
      causes,
    };
  });
  return { moves, files, stage: { tag, isFinal: tag === undefined } };
}

/** The pending files that ask a package to move. */
export function filesAsking({ changeFiles }: ProjectFacts, { name }: PackageFacts): ChangeFile[] {
  return changeFiles?.files.filter(({ levels, isUsed }) => !isUsed && (levels[name] ?? "none") !== "none") ?? [];
}

/** Breaking commits that `auto` passes over, since no change file asks for as much. */
export function uncoveredWarnings(facts: ProjectFacts, { level }: Intent): string[] {
  const { changeFiles } = facts;
  if (!changeFiles || changeFiles.countsCommits || level !== "auto") return [];
  const released = facts.packages.filter(({ isSelected, past }) => isSelected && past.since !== undefined);
  return released.flatMap((pkg) => {
    const asked = highest(changeFiles.files.flatMap(({ levels }) => levels[pkg.name] ?? []));
    return untoldCommits(changeFiles, pkg)
      .filter((change) => change.kind === "breaking" && highest([asked, levelOf(change, pkg)]) !== asked)
      .map(
        ({ text }) =>
          `${pkg.name} has a breaking commit that no change file covers: ${text}\nRun hoe change, or set countCommits in the Hoefile.`,
      );
  });
}
