import type { Spec } from "hoe-ts";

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

/** Where the project's own files disagree with the version that is to be released. */
export function versionFaults(spec: Spec, version: string): string[] {
  // With PRE=, the files hold the version that the prerelease leads up to.
  const accepted = [version, version.replace(`-${spec.env.PRE}`, "")];
  const faults: string[] = [];
  if (spec.version !== version) {
    const stated = spec.version
      ? `${spec.explain("version").version?.source} says ${spec.version}`
      : "the project has none";
    return [
      `The version to release is ${version}, but ${stated}. Run hoe bump ${version} and commit, or correct VERSION.`,
    ];
  }
  const constants = spec.versionConstants;
  if (constants[0] && !constants.some((constant) => accepted.includes(constant.version))) {
    const { file, line, version: found } = constants[0];
    faults.push(
      `${file}:${line}: VERSION is ${found}, not ${version}. Correct it; or, if it is not the package's, set s.versionFile = false.`,
    );
  }
  const newest = spec.intuition.version;
  if (spec.historyFile && !accepted.includes(newest ?? "")) {
    faults.push(
      `${spec.historyFile}: the newest released entry is ${newest ?? "missing"}, not ${version}. Write one, or run hoe bump ${version}.`,
    );
  }
  return faults;
}

export function pluginFaults(spec: Spec): string[] {
  return spec.badRequiredPlugins.map(
    (name) => `The Hoefile's plugin ${name} did not load, and it may be a gate. Install or mend it.`,
  );
}

/** What makes a package unfit to release, whatever its version. */
export function metadataFaults(spec: Spec): string[] {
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
