import { findAnyCase, openRepository, type Spec, type TaskContext } from "hoe-ts";
import { hasWork, managerOf, readTracked } from "#internal";

/** sow's mark for what is left to fill in. The FIX protocol is a fair thing for a package to be about. */
const FIX_MARK = /\bFIX\b(?![ -](?:[Pp]rotocol|[Ee]ngine|[Mm]essages?|\d)|\.\d)/;
const METADATA = [
  "name",
  "description",
  "author",
  "contributors",
  "homepage",
  "repository",
  "bugs",
  "license",
  "keywords",
  "metadata",
];

export function pluginFaults(spec: Spec): string[] {
  return spec.badRequiredPlugins.map(
    (name) => `The Hoefile's plugin ${name} did not load, and it may be a gate. Install or mend it.`,
  );
}

function metadataFaults(spec: Spec): string[] {
  const pkg = spec.packageJson();
  const marked = METADATA.filter((field) => FIX_MARK.test(JSON.stringify(pkg[field] ?? "")));
  return [
    ...(pkg.private ? ['package.json says "private": true. Remove that to publish.'] : []),
    ...marked.map(
      (field) => `The package's ${field} still has a FIX mark. Fill it in; hoe debug_package shows where it is from.`,
    ),
  ];
}

/** What makes a package unfit to publish, whatever its version. */
export function fitnessFaults(spec: Spec): string[] {
  const { root, workspace, workingPackageJson: pkg } = spec;
  // A hook may be there to write it.
  const lacksManifest = !findAnyCase(root, "Manifest.txt") && !hasWork(spec, "prerelease");
  return [
    ...(lacksManifest ? ["There is no Manifest.txt to say what ships. Run hoe init to write one."] : []),
    ...pluginFaults(spec),
    ...metadataFaults(spec),
    ...(managerOf(root).unheeded?.({ top: workspace?.root ?? root, pkg }) ?? []),
  ];
}

async function isManifestIgnored(context: TaskContext): Promise<boolean> {
  const git = openRepository(context);
  // Members share one answer to this, where each would have to ask the other question for itself.
  if (!git || (context.members && (await readTracked(git))("Manifest.txt"))) return false;
  return (await git.attempt(["check-ignore", "--", "Manifest.txt"])).status === 0;
}

/** What is odd about a package, and no reason to stop. */
export async function fitnessWarnings(context: TaskContext): Promise<string[]> {
  const { spec } = context;
  return [
    ...(spec.author.length > 0 || spec.packageJson().author ? [] : [`${spec.name} names no author.`]),
    ...((await isManifestIgnored(context))
      ? [
          "git ignores Manifest.txt, so the tag will lack it and hoe verify will fail. Add !/Manifest.txt to .gitignore.",
        ]
      : []),
  ];
}
