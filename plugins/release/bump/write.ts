import path from "node:path";
import { findAnyCase, HoeError, type Link, type PackageJson, reviseHistory, type Spec, type TaskContext } from "hoe-ts";
import semver from "semver";
import { versionFaults } from "../fitness.js";
import type { Edits } from "./edits.js";
import { Locks } from "./locks.js";
import type { Bump } from "./plan.js";
import { movedRange } from "./workspace.js";

const locksOf = (spec: Spec, edits: Edits): Locks => new Locks(spec.workspace?.root ?? spec.root, edits);

/** Moves the ranges that a workspace's members and its root have on the bumped ones, where they no longer fit. */
export function writeRanges({ spec, warn }: TaskContext, bumps: Bump[], edits: Edits): void {
  const { workspace } = spec;
  if (!workspace) return;
  const top = JSON.parse(edits.read(path.join(workspace.root, "package.json")) ?? "{}") as PackageJson;
  const ofRoot = (["dependencies", "devDependencies"] as const).flatMap((field) =>
    bumps.flatMap(({ spec: { name }, from }): Link[] => {
      const range = top[field]?.[name];
      return range && semver.satisfies(from, range.replace("workspace:", ""))
        ? [{ field, key: name, name, range }]
        : [];
    }),
  );
  let hasMoved = false;
  for (const { root, links } of [...workspace.members, { root: workspace.root, links: ofRoot }]) {
    for (const link of links) {
      const bump = bumps.find((each) => each.spec.name === link.name);
      const range = bump ? movedRange(link, bump) : link.range;
      if (range === link.range) continue;
      edits.setJson(path.join(root, "package.json"), [link.field, link.key], range);
      locksOf(spec, edits).setRange(root, link, range);
      hasMoved = true;
    }
  }
  if (hasMoved && edits.read(path.join(workspace.root, "yarn.lock"))?.includes("__metadata:"))
    warn("Ranges have moved. Run yarn install to bring yarn.lock up to date.");
}

/** The VERSION constants, and a version that is written out in the Hoefile. */
function writeSource({ spec, from, to }: Bump, edits: Edits): void {
  for (const { file, offset, version } of spec.versionConstants.filter((constant) => constant.version === from)) {
    const text = edits.read(path.resolve(spec.root, file)) ?? "";
    edits.set(path.resolve(spec.root, file), text.slice(0, offset) + to + text.slice(offset + version.length));
  }
  const [, hoefile, line] = /^(Hoefile\.\w+):(\d+)$/.exec(spec.explain("version").version?.source ?? "") ?? [];
  if (hoefile === undefined) return;
  const lines = (edits.read(path.join(spec.root, hoefile)) ?? "").split("\n");
  const revised = lines.map((text, at) =>
    at + 1 === Number(line)
      ? text.replace(/(?<=version\s*=\s*["'`])[^"'`]+/, (found) => (found === from ? to : found))
      : text,
  );
  edits.set(path.join(spec.root, hoefile), revised.join("\n"));
}

/** Adds one bump's changes to `edits`, and gives its History entry. */
export async function writeBump(bump: Bump, edits: Edits, date: string): Promise<string | undefined> {
  const { spec, to, changes } = bump;
  const manifest = findAnyCase(spec.root, "package.json");
  if (manifest && spec.workingPackageJson.version !== undefined) edits.setJson(manifest, ["version"], to);
  locksOf(spec, edits).setVersion(spec.root, to);
  writeSource(bump, edits);
  if (spec.historyFile === undefined) return undefined;
  const file = path.resolve(spec.root, spec.historyFile);
  const { text, entry } = await reviseHistory(edits.read(file) ?? "", file, { version: to, date, changes });
  edits.set(file, text);
  return entry;
}

/** For a dry run: gives the spec its new version and ranges in memory, so that it packs as it would after `edits`. */
export function pretendBump({ spec, to }: Bump, edits: Edits): void {
  const planned = JSON.parse(edits.read(path.join(spec.root, "package.json")) ?? "{}") as PackageJson;
  const asPublished = (range: string): string =>
    range.replace(/^workspace:(?=@?[^@]+@)/, "npm:").replace("workspace:", "");
  for (const field of spec.workspace ? (["dependencies", "optionalDependencies", "peerDependencies"] as const) : []) {
    const moved = Object.entries(planned[field] ?? {}).filter(
      ([key, range]) => range !== spec.workingPackageJson[field]?.[key],
    );
    const ranges = Object.fromEntries(moved.map(([key, range]) => [key, asPublished(range)]));
    if (moved.length > 0) spec.specExtras[field] = (current: object) => ({ ...current, ...ranges });
  }
  spec.version = to;
}

/** Loads a project anew, and throws unless all its files now agree on the new version. */
export async function reloadBumped({ spec, to }: Bump): Promise<Spec> {
  const fresh = await spec.reload();
  if (fresh.version !== to) {
    throw new HoeError(
      `${fresh.explain("version").version?.source} sets the version in a way that hoe cannot raise. Leave it to package.json.`,
    );
  }
  const faults = versionFaults(fresh, to);
  if (faults.length > 0) throw new HoeError(faults.join("\n"));
  return fresh;
}
