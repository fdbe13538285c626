import fs from "node:fs";
import path from "node:path";
import { findAnyCase, type Link, type PackageJson, readText, type Spec, today } from "hoe-ts";
import { adviceOnStaleLock, REPEATING_LOCK_FILES, versionRange } from "#internal";
import semver from "semver";
import { type Checkout, fromTop } from "../checkout.js";
import type { FileFacts, PackageFacts, Past, ProjectFacts, VersionPlaces } from "./facts.js";

export const specsOf = ({ context }: Checkout): Spec[] => context.members?.all ?? [context.spec];

export function placesOf(checkout: Checkout, spec: Spec): VersionPlaces {
  const within = (file: string): string => fromTop(checkout, spec.root, file);
  const source = spec.explain("version").version?.source ?? "";
  const [, hoefile, line] = /^(Hoefile\.\w+):(\d+)$/.exec(source) ?? [];
  const manifest = spec.workingPackageJson.version === undefined ? undefined : findAnyCase(spec.root, "package.json");
  return {
    source,
    packageJson: manifest && within(manifest),
    constants: spec.versionConstants.map((constant) => ({ ...constant, file: within(constant.file) })),
    hoefile: hoefile === undefined ? undefined : { file: within(hoefile), line: Number(line) },
    history:
      spec.historyFile === undefined
        ? undefined
        : { file: within(spec.historyFile), version: spec.intuition.version ?? undefined },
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

/** Reads the project's own files. `pasts` has what git says of each package, by name. */
export function surveyProject(checkout: Checkout, pasts: Map<string, Past>): ProjectFacts {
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
    tagPrefix: spec.gitReleaseTagPrefix ?? "v",
    links: linksByRoot.get(spec.root) ?? [],
    places: placesOf(checkout, spec),
    past: pasts.get(spec.name) ?? { changes: [] },
  }));
  const dependents = [...linksByRoot].map(([root, links]) => ({ folder: fromTop(checkout, root), links }));
  const lockFolder = fromTop(checkout, workspace?.root ?? own.root);
  const files = readFiles(checkout, [
    ...packages.flatMap(({ places }) => [
      places.packageJson,
      places.hoefile?.file,
      places.history?.file,
      ...places.constants.map(({ file }) => file),
    ]),
    ...dependents.map(({ folder }) => path.posix.join(folder, "package.json")),
    ...REPEATING_LOCK_FILES.map((name) => path.posix.join(lockFolder, name)),
  ]);
  const isRecursive = members !== undefined;
  const isLockstep = isRecursive && own.lockstep;
  const staleLockAdvice = workspace && adviceOnStaleLock(workspace.root);
  const hasGit = checkout.git !== undefined;
  return { today: today(), hasGit, isRecursive, isLockstep, packages, dependents, lockFolder, staleLockAdvice, files };
}
