import { createRequire } from "node:module";
import { HoeError, type Spec } from "hoe-ts";
import { REMEDIES } from "./check/findings.js";

export function allow(s: Spec, code: string, file: string): void {
  if (!Object.hasOwn(REMEDIES, code))
    throw new HoeError(`allowFinding: "${code}" is not one of ${Object.keys(REMEDIES).join(", ")}.`);
  if (typeof file !== "string")
    throw new HoeError(`allowFinding needs the file too, as in s.allowFinding("${code}", "lib/a.js").`);
  s.allowedFindings = [...s.allowedFindings, [code, file.replace(/^\.\//, "")]];
}

/** An allowance names a path or a glob. */
export function allows([allowedCode, pattern]: [string, string], code: string, file: string): boolean {
  const { isMatch } = createRequire(import.meta.url)("picomatch") as typeof import("picomatch");
  return allowedCode === code && (pattern === file || (pattern !== "" && isMatch(file, pattern, { dot: true })));
}

export const isAllowed = (s: Spec, code: string, file: string): boolean =>
  s.allowedFindings.some((each) => allows(each, code, file));
