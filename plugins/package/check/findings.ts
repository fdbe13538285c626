/** The checks that `--skip` can name. */
export const CHECKS = [
  "secrets",
  "manifest",
  "targets",
  "ranges",
  "scripts",
  "imports",
  "engines",
  "publint",
  "smoke",
  "types",
] as const;

export type Check = (typeof CHECKS)[number];

/** Each kind of finding, with what to do about it. */
export const REMEDIES = {
  "secret-file": "Take it out of Manifest.txt.",
  "secret-content": "Remove it from the file, and revoke it if it is real.",
  "manifest-extra": "List it in Manifest.txt, or package again.",
  "manifest-missing": "Package again.",
  "target-missing": "List the file in Manifest.txt, or correct package.json.",
  "bin-shebang": "Start the file with #!/usr/bin/env node.",
  "bin-crlf": "Save the file with LF line ends.",
  "range-local": "Depend on a published version instead.",
  "import-missing": "List the file in Manifest.txt, or correct the import.",
  "import-undeclared": "Add it to dependencies or peerDependencies, or guard the import with try.",
  "import-unchecked": "Check its imports some other way.",
  "syntax-error": "Correct the file, or ship compiled JavaScript.",
  "module-format": 'Give the file the ending of its format, .mjs or .cjs, or correct "type" in package.json.',
  "asset-missing": "List the file in Manifest.txt, or correct the path.",
  "install-script": "Ship what it needs. If it is only for development, rename it to prepare.",
  "engines-syntax": "Compile for the older Node, or raise engines.node in a major version.",
  "engines-module": "Use import(), or a CommonJS version; or raise engines.node in a major version.",
  "types-hidden": "Add a types condition in exports, or put the declarations beside the JavaScript.",
  "types-format": "Give each format declarations of its own: .d.mts for import, and .d.cts with export = for require.",
  "types-unresolved": "Write the import with its ending, as in ./a.js.",
  "types-dependency": "Move it to dependencies, or keep it out of the public types.",
  publint: "See https://publint.dev/rules.",
  "smoke-install": "Correct the dependencies, or make sure that the registry can be reached.",
  "smoke-load": "Install the tarball in an empty folder and load it, to see the whole error.",
  "smoke-timeout": "Do not wait while the module loads, or raise smokeTimeout.",
  "allowance-unused": "Remove that allowFinding from the Hoefile.",
} as const;

/** Something that `check_package` found. */
export interface Finding {
  code: keyof typeof REMEDIES;
  /** An error stops a release. */
  level: "error" | "warning";
  /** The path in the package. For a target that does not ship, the target. */
  file: string;
  line: number | null;
  message: string;
  remedy: string;
  /** How many places have the same cause. The file, line and message are those of the first. */
  count: number;
  /** Findings with the same code, level and cause are told as one. It is not printed. */
  cause?: string;
}

export function finding(code: Finding["code"], file: string, message: string, more: Partial<Finding> = {}): Finding {
  return { code, level: "error", file, line: null, message, remedy: REMEDIES[code], count: 1, ...more };
}
