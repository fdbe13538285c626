/** A project's name in each spelling that its files need. */
export interface Names {
  /** The package: `@scope/two-words`. */
  project: string;
  /** A file or folder: `two-words`. */
  fileName: string;
  /** A class: `TwoWords`. */
  className: string;
  /** A test class: `TestTwoWords`. */
  testClassName: string;
}

/**
 * Spells a project's name npm's way, from any spelling.
 * @example normalizeNames("@acme/TwoWords").project; // "@acme/two-words"
 */
export function normalizeNames(name: string): Names {
  const scope = /^@[^/]*\//.exec(name)?.[0] ?? "";
  const fileName = name
    .slice(scope.length)
    .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=[^_])_+(?=[^_])/g, "-")
    .toLowerCase();
  const words = fileName.split(/[^a-z\d]+/).map((word) => word.charAt(0).toUpperCase() + word.slice(1));
  const className = words.join("").replace(/^(?=\d)/, "_");
  return { project: scope.toLowerCase() + fileName, fileName, className, testClassName: `Test${className}` };
}
