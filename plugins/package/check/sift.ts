import type { Spec } from "hoe-ts";
import { allows, isAllowed } from "../allowed.js";
import { type Finding, finding } from "./findings.js";

/** One finding for each cause, with the number of places that have it. */
function grouped(findings: Finding[]): Finding[] {
  const groups = new Map<string, { first: Finding; places: Set<string> }>();
  for (const { cause, ...each } of findings) {
    const key = `${each.code} ${each.level} ${cause ?? `${each.file} ${each.message}`}`;
    const group = groups.get(key) ?? { first: each, places: new Set<string>() };
    group.places.add(each.file === "package.json" ? each.message : each.file);
    groups.set(key, group);
  }
  return [...groups.values()].map(({ first, places }) => ({ ...first, count: places.size }));
}

/** Sets aside what the Hoefile allows, and says each thing once, errors first. `isComplete` says that no check was skipped. */
export function sift(spec: Spec, all: Finding[], isComplete: boolean): { findings: Finding[]; allowed: Finding[] } {
  const unused = spec.allowedFindings
    .filter((allowance) => isComplete && !all.some(({ code, file }) => allows(allowance, code, file)))
    .map(([code, file]) =>
      finding("allowance-unused", file, `There is no ${code} here to allow.`, { level: "warning" }),
    );
  const open = all.filter(({ code, file }) => !isAllowed(spec, code, file));
  const errors = open.filter(({ level }) => level === "error");
  const told = new Set(errors.map(({ code, cause }) => cause && `${code} ${cause}`));
  const warnings = open.filter(({ level, code, cause }) => level === "warning" && !told.has(`${code} ${cause}`));
  return {
    findings: [...grouped(errors), ...grouped(warnings), ...unused],
    allowed: grouped(
      all.filter(({ code, file }) => isAllowed(spec, code, file)).map((each) => ({ ...each, cause: undefined })),
    ),
  };
}
