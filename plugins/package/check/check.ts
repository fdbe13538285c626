import fs from "node:fs";
import path from "node:path";
import { HoeError, type Spec, type TaskContext, withTemporaryFolder } from "hoe-ts";
import { isAllowed } from "../allowances.js";
import { unpack, type Unpacked } from "../unpacked.js";
import { counted } from "../wording.js";
import { checkAgainstManifest, checkRanges, checkTargets } from "./fields.js";
import { type Check, CHECKS, type Finding, finding } from "./findings.js";
import { checkImports } from "./imports.js";
import { checkWithPublint } from "./publint.js";
import { findSecrets } from "./secrets.js";
import { siblingsFor } from "./siblings.js";
import { smokeTest } from "./smoke.js";

export interface CheckOptions {
  json: boolean;
  skip: string[];
  with: string[];
  registry: string | undefined;
}

async function examine(
  context: TaskContext,
  unpacked: Unpacked,
  scratch: string,
  siblings: string[],
  options: CheckOptions,
): Promise<Finding[]> {
  const { spec, signal } = context;

  const checks: Record<Check, () => Finding[] | Promise<Finding[]>> = {
    secrets: () => findSecrets(unpacked, signal),
    manifest: () => checkAgainstManifest(unpacked, spec),
    targets: () => checkTargets(unpacked),
    ranges: () => checkRanges(unpacked),
    imports: () => checkImports(unpacked, signal),
    publint: () => checkWithPublint(unpacked),
    // Last, since it runs the package's code, which could change the files.
    smoke: () =>
      smokeTest(context, unpacked, { folder: path.join(scratch, "smoke"), siblings, registry: options.registry }),
  };
  const findings: Finding[][] = [];
  for (const check of CHECKS.filter((name) => !options.skip.includes(name))) findings.push(await checks[check]());
  return findings.flat();
}

/** Sets aside what the Hoefile allows, and says each thing once. */
function sift(spec: Spec, all: Finding[], isComplete: boolean): { findings: Finding[]; allowed: Finding[] } {
  const distinct = [
    ...new Map(all.toReversed().map((each) => [`${each.code} ${each.file} ${each.message}`, each])).values(),
  ].reverse();
  const unused = spec.allowedFindings
    .filter(([code, file]) => isComplete && !distinct.some((each) => each.code === code && each.file === file))
    .map(([code, file]) =>
      finding("allowance-unused", file, `There is no ${code} here to allow.`, { level: "warning" }),
    );
  const open = distinct.filter((each) => !isAllowed(spec, each.code, each.file));
  return {
    findings: [...open, ...unused].sort(
      (one, other) => Number(other.level === "error") - Number(one.level === "error"),
    ),
    allowed: distinct.filter((each) => isAllowed(spec, each.code, each.file)),
  };
}

const placeOf = ({ file, line }: Finding): string => (line === null ? file : `${file}:${line}`);

export async function checkPackage(
  context: TaskContext,
  given: string | undefined,
  options: CheckOptions,
): Promise<void> {
  const { spec } = context;
  const tarball = given === undefined ? (await context.run("package")).file : path.resolve(spec.root, given);
  if (!fs.existsSync(tarball)) throw new HoeError(`There is no tarball at ${tarball}.`, { usage: true });
  for (const check of options.skip) context.warn(`The ${check} check is skipped.`);
  const siblings = siblingsFor(
    spec,
    options.with.map((file) => path.resolve(spec.root, file)),
    given === undefined,
  );
  const { pkg, all } = await withTemporaryFolder(async (scratch) => {
    const unpacked = await unpack(tarball, path.join(scratch, "package"), context.signal);
    return { pkg: unpacked.pkg, all: await examine(context, unpacked, scratch, siblings, options) };
  });

  const { findings, allowed } = sift(spec, all, options.skip.length === 0);
  const errors = findings.filter(({ level }) => level === "error").length;
  if (options.json) {
    const report = {
      name: pkg.name,
      version: pkg.version,
      tarball,
      ok: errors === 0,
      findings,
      allowed,
      skipped: options.skip,
    };
    context.print(JSON.stringify(report, null, 2));
  } else {
    for (const each of allowed) context.info(`allowed ${each.code} ${placeOf(each)}`);
    for (const each of findings)
      context.print(`${each.level} ${each.code} ${placeOf(each)}\n  ${each.message}\n  ${each.remedy}`);
  }
  const tally = `${counted(errors, "error")}, ${counted(findings.length - errors, "warning")}`;
  if (errors === 0) return context.info(`${pkg.name}@${pkg.version} is fit to ship: ${tally}.`);
  const example = `s.allowFinding(${JSON.stringify(findings[0]?.code)}, ${JSON.stringify(findings[0]?.file)})`;
  throw new HoeError(
    `${pkg.name}@${pkg.version} is not fit to ship: ${tally}. A finding that is wrong can be allowed in the Hoefile: ${example}`,
  );
}
