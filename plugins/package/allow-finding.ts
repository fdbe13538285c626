import { HoeError, type Spec } from "hoe-ts";
import { REMEDIES } from "./check/findings.js";

export function allow(s: Spec, code: string, file: string): void {
  if (!Object.hasOwn(REMEDIES, code))
    throw new HoeError(`allowFinding: "${code}" is not one of ${Object.keys(REMEDIES).join(", ")}.`);
  if (typeof file !== "string")
    throw new HoeError(`allowFinding needs the file too, as in s.allowFinding("${code}", "lib/a.js").`);
  s.allowedFindings = [...s.allowedFindings, [code, file.replace(/^\.\//, "")]];
}
