import type { Spec } from "hoe-ts";
import { library } from "#internal";

/** An allowance names a path or a glob. */
export function allows([allowedCode, pattern]: [string, string], code: string, file: string): boolean {
  return (
    allowedCode === code &&
    (pattern === file || (pattern !== "" && library("picomatch").isMatch(file, pattern, { dot: true })))
  );
}

export const isAllowed = (s: Spec, code: string, file: string): boolean =>
  s.allowedFindings.some((each) => allows(each, code, file));
