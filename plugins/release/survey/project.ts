import fs from "node:fs";
import path from "node:path";
import { editJson, findAnyCase, type Link, type PackageJson, readText, type Spec, today } from "hoe-ts";
import { isBerryLock, REPEATING_LOCK_FILES, versionRange } from "#internal";
import semver from "semver";
import { hasChangeFolder, keepsNoHistory } from "../change-files/folder.js";
import { groupsOf } from "../change-files/groups.js";
import type { ChangeFacts } from "../change-files/types.js";
import { type Checkout, fromTop } from "../checkout.js";
import type { FileFacts, Identity, PackageFacts, Past, ProjectFacts, VersionPlaces } from "./facts.js";
import { hasHistoryScript } from "./scripts.js";

export const specsOf = ({ context }: Checkout): Spec[] => context.members?.all ?? [context.spec];

const RELEASE_PLEASE = ".release-please-manifest.json";

/** Other registries' manifests, and release-please's, with the key that each keeps the version under. */
const COPIES = {
  "jsr.json": "version",
  "jsr.jsonc": "version",
  "deno.json": "version",
  "deno.jsonc": "version",
  "bower.json": "version",
  "component.json": "version",
  [RELEASE_PLEASE]: ".",
};

/** Whether a JSON file has a version under a key. Setting the value that it has already changes nothing. */
function repeats(file: string, key: string, version: string | undefined): boolean {
  const text = readText(file);
  return text !== undefined && text.includes(`"${version}"`) && editJson(text, [key], version) === text;
}

function copiesOf({ root, version, workspace }: Spec): { file: string; key: string }[] {
  const copies = Object.entries(COPIES).map(([file, key]) => ({ file, key }));
  // A workspace has one such manifest, at its root, with a key for each member's folder.
  if (workspace && workspace.root !== root)
    copies.push({
      file: path.relative(root, path.join(workspace.root, RELEASE_PLEASE)),
      key: path.relative(workspace.root, root).replaceAll(path.sep, "/"),
    });
  return copies.filter(({ file, key }) => repeats(path.join(root, file), key, version));
}

export function placesOf(checkout: Checkout, spec: Spec, skip: string[] = []): VersionPlaces {
  const within = (file: string): string => fromTop(checkout, spec.root, file);
  const source = spec.explain("version").version?.source ?? "";
  const [, hoefile, line] = /^(Hoefile\.\w+):(\d+)$/.exec(source) ?? [];
  const manifest = spec.workingPackageJson.version === undefined ? undefined : findAnyCase(spec.root, "package.json");
  const isHistoryOurs =
    spec.writeHistory !== false && !keepsNoHistory(spec) && (!hasHistoryScript(spec) || skip.includes("version"));
  return {
    source,
    packageJson: manifest && within(manifest),
    constants: spec.versionConstants.map((constant) => ({ ...constant, file: within(constant.file) })),
    hoefile: hoefile === undefined ? undefined : { file: within(hoefile), line: Number(line) },
    copies: copiesOf(spec).map(({ file, key }) => ({ file: within(file), key })),
    ...(isHistoryOurs &&
      (spec.historyFile === undefined
        ? { newHistory: hasChangeFolder(spec) ? within("CHANGELOG.md") : undefined }
        : { history: { file: within(spec.historyFile), version: spec.intuition.version ?? undefined } })),
  };
}

/** The root is no member, so the workspace does not know its ranges on them. */
function rootLinks({ root, members }: NonNullable<Spec["workspace"]>): Link[] {
  const pkg = JSON.parse(readText(path.join(root, "package.json")) ?? "{}") as PackageJson;
  return (["dependencies", "devDependencies"] as const).flatMap((field) =>
    members.flatMap(({ name, packageJson: { version = "" } }): Link[] => {
      const range = pkg[field]?.[name];
      return range && semver.satisfies(version, versionRange(range, version))
        ? [{ field, key: name, name, range }]
        : [];
    }),
  );
}

function readFiles({ top }: Checkout, files: (string | undefined)[]): Record<string, FileFacts> {
  const found: Record<string, FileFacts> = {};
  for (const file of new Set(files.filter((each) => each !== undefined))) {
    const text = readText(path.join(top, file));
    if (text !== undefined) found[file] = { text, bytes: fs.readFileSync(path.join(top, file), "base64") };
  }
  return found;
}

function sharedPlaces(checkout: Checkout, packages: PackageFacts[]): ProjectFacts["shared"] {
  const { root, historyFile, writeHistory } = checkout.context.spec;
  const versions = packages.flatMap(({ isPrivate, version }) => (isPrivate ? [] : version));
  const copies = ["lerna.json", "package.json"].filter((file) =>
    [...new Set(versions)].some((version) => repeats(path.join(root, file), "version", version)),
  );
  return {
    history:
      historyFile === undefined || !writeHistory
        ? undefined
        : { file: fromTop(checkout, root, historyFile), version: undefined },
    copies: copies.map((file) => ({ file: fromTop(checkout, root, file), key: "version" })),
  };
}

/** What git says of each package, by name. */
export type Pasts = Map<string, Identity & { past: Past }>;

/** A placeholder is written in package.json alone, and only for as long as the build takes. */
function placesFor(places: VersionPlaces, isPlaceholder: boolean | undefined): VersionPlaces {
  return isPlaceholder
    ? { source: "the last tag", packageJson: places.packageJson, constants: [], copies: [] }
    : places;
}

/** Reads the project's own files. */
export function surveyProject(
  checkout: Checkout,
  pasts: Pasts,
  changeFiles: ChangeFacts | undefined,
  skip: string[] = [],
): ProjectFacts {
  const { spec: own, members } = checkout.context;
  const { workspace } = own;
  const linksByRoot = new Map(workspace?.members.map(({ root, links }) => [root, links]));
  if (workspace && !linksByRoot.has(workspace.root)) linksByRoot.set(workspace.root, rootLinks(workspace));
  const packages = specsOf(checkout).map((spec): PackageFacts => ({
    name: spec.name,
    folder: fromTop(checkout, spec.root),
    version: spec.version,
    isPrivate: Boolean(spec.workingPackageJson.private),
    isSelected: members?.selected.includes(spec) ?? true,
    isIgnored: changeFiles?.rules.skipped.includes(spec.name),
    tagPrefix: spec.gitReleaseTagPrefix ?? "v",
    isPlaceholder: false,
    links: linksByRoot.get(spec.root) ?? [],
    places: placesFor(placesOf(checkout, spec, skip), pasts.get(spec.name)?.isPlaceholder),
    past: { changes: [] },
    ...pasts.get(spec.name),
  }));
  const dependents = [...linksByRoot].map(([root, links]) => ({ folder: fromTop(checkout, root), links }));
  const lockFolder = fromTop(checkout, workspace?.root ?? own.root);
  const isLockstep = members !== undefined && own.lockstep;
  const shared = isLockstep && !members.all.includes(own) ? sharedPlaces(checkout, packages) : undefined;
  const files = readFiles(checkout, [
    changeFiles?.pre?.file,
    ...(changeFiles?.files.map(({ file }) => file) ?? []),
    shared?.history?.file,
    ...(shared?.copies.map(({ file }) => file) ?? []),
    ...packages.flatMap(({ places }) => [
      places.packageJson,
      places.hoefile?.file,
      places.history?.file ?? places.newHistory,
      ...[...places.constants, ...places.copies].map(({ file }) => file),
    ]),
    ...dependents.map(({ folder }) => path.posix.join(folder, "package.json")),
    ...REPEATING_LOCK_FILES.map((name) => path.posix.join(lockFolder, name)),
  ]);
  return {
    today: today(),
    now: Date.now(),
    hasGit: checkout.git !== undefined,
    isRecursive: members !== undefined,
    isLockstep,
    packages,
    dependents,
    lockFolder,
    hasOpaqueLock: workspace && isBerryLock(workspace.root),
    groups:
      members &&
      (changeFiles?.rules ??
        groupsOf(
          own,
          packages.map(({ name }) => name),
        )),
    changeFiles,
    shared,
    files,
  };
}
