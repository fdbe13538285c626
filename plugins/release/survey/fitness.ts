import type { Spec } from "hoe-ts";
import { commandsIn, isScriptRunning, scriptsReached } from "#internal";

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

/** The scripts that npm runs around a publish. */
const PUBLISH_SCRIPTS = ["prepublishOnly", "prepack", "prepare", "postpack", "publish", "postpublish"];
const PUBLISHES =
  /(?:^| )(?:(?:npm|pnpm|bun|lerna|changeset|yarn npm)(?: -\S+)*(?: stage)? publish|yarn publish|hoe(?: -r)? release)(?: |$)|^(?:npx )?(?:np|release-it|semantic-release|clean-publish)(?: |$)/;

export function pluginFaults(spec: Spec): string[] {
  return spec.badRequiredPlugins.map(
    (name) => `The Hoefile's plugin ${name} did not load, and it may be a gate. Install or mend it.`,
  );
}

/** A script that publishes would send bytes that nobody checked, or fail for ever on a version that is out. */
function scriptFaults({ root, env, workingPackageJson: { scripts = {} } }: Spec): string[] {
  // The script that started hoe is not run again.
  const toRun = PUBLISH_SCRIPTS.filter((name) => !isScriptRunning(root, name, env));
  return [...scriptsReached(scripts, toRun)].flatMap((name) => {
    const command = commandsIn(String(scripts[name] ?? ""))
      .map((words) => words.join(" "))
      .find((line) => PUBLISHES.test(line) && !line.includes("--dry-run"));
    return command && !isScriptRunning(root, name, env)
      ? `package.json: a release runs the ${name} script, which would itself publish (${command}). Rename that script, or remove the command.`
      : [];
  });
}

function metadataFaults(spec: Spec): string[] {
  const pkg = spec.packageJson();
  const marked = METADATA.filter((field) => FIX_MARK.test(JSON.stringify(pkg[field] ?? "")));
  return [
    ...(pkg.private ? ['package.json says "private": true. Remove that to publish.'] : []),
    ...(spec.author.length > 0 || pkg.author
      ? []
      : ['The package has no author. Add s.developer("Name", "address") to the Hoefile.']),
    ...marked.map(
      (field) => `The package's ${field} still has a FIX mark. Fill it in; hoe debug_package shows where it is from.`,
    ),
  ];
}

/** What makes a package unfit to publish, whatever its version. */
export function fitnessFaults(spec: Spec): string[] {
  return [...pluginFaults(spec), ...metadataFaults(spec), ...scriptFaults(spec)];
}
