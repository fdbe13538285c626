// How a plan is shown.
import { formatTable, type Packed, type TaskContext } from "hoe-ts";
import { hasChangeFolder } from "./change-files/folder.js";
import type { Plan } from "./plan/types.js";

/** `NAME@VERSION` of each package in a plan. */
export const idsIn = ({ releases, privateBumps = [] }: Plan): string[] =>
  [...releases, ...privateBumps].map(({ name, version }) => `${name}@${version}`);

export const idsOf = (plan: Plan): string => idsIn(plan).join(", ");

/** As in `a, b, c, d, e and 2 more`. */
export const shortList = (files: string[]): string =>
  files.slice(0, 5).join(", ") + (files.length > 5 ? ` and ${files.length - 5} more` : "");

/** What is about to happen, a package to a row. */
export function planTable({ releases, privateBumps = [], remotes }: Plan, packed?: Map<string, Packed>): string {
  const rows = [
    ["package", "version", "dist-tag", "tag", ...(packed ? ["files"] : []), "registry"],
    ...releases.map(({ name, from, version, distTag, tag, work, registry }) => [
      name,
      from !== null && from !== version ? `${from} → ${version}` : version,
      distTag,
      tag ?? "-",
      ...(packed ? [String(packed.get(name)?.files.length ?? "-")] : []),
      work === "publish" ? (registry ?? "-") : "has it already",
    ]),
    ...privateBumps.map(({ name, from, version, tag }) => [
      name,
      `${from} → ${version}`,
      "-",
      tag ?? "-",
      ...(packed ? ["-"] : []),
      "private",
    ]),
  ];
  const tags = new Set(releases.map(({ tag }) => tag)).size > 1 ? "the tags" : "the tag";
  const pushes = remotes.map(
    ({ name, branch }) => `Then push ${branch === null ? "" : `${branch} and `}${tags} to ${name}.`,
  );
  return [formatTable(rows), ...pushes].join("\n");
}

/** The plan for `--json`. Its keys are a promise, which the journal's are not. */
export function planJson(plan: Plan): object {
  const { releases, edits, message, base, branch, remotes, forge } = plan;
  return {
    releases: releases.map(({ name, folder, from, version, tag, distTag, registry, work, notes }) => ({
      name,
      folder,
      from,
      version,
      tag,
      distTag,
      registry,
      published: work !== "publish",
      notes,
    })),
    edits: edits.map(({ file }) => file),
    message,
    base,
    branch,
    remotes,
    forge,
  };
}

export const NO_CHANGE_FILE = "No change file is pending, so no version moves. To write one, run hoe change.";

export function whyNothing({ isRecursive, intent, releases: [first] }: Plan, { spec }: TaskContext): string {
  if (intent.level === "auto" && hasChangeFolder(spec)) return NO_CHANGE_FILE;
  if (isRecursive) return "Every public member is released already. There is nothing to do.";
  if (first && intent.version !== undefined)
    return `${first.name}@${first.version} is released already. There is nothing to do.`;
  return `There is no commit since ${first?.tag ?? "the last release"}, so nothing to release.`;
}
