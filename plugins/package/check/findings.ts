/** The checks that `--skip` can name. */
export const CHECKS = ["secrets", "manifest", "targets", "ranges", "imports", "publint", "smoke"] as const;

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
}

export function finding(code: Finding["code"], file: string, message: string, more: Partial<Finding> = {}): Finding {
  return { code, level: "error", file, line: null, message, remedy: REMEDIES[code], ...more };
}
