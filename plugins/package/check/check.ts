import fs from "node:fs";
import path from "node:path";
import { HoeError, type TaskContext, withTemporaryFolder } from "hoe-ts";
import { annotate } from "#internal";
import { unpack } from "../unpacked.js";
import { counted } from "../wording.js";
import { examine } from "./examine.js";
import type { Finding } from "./findings.js";
import { siblingsFor } from "./siblings.js";
import { sift } from "./sift.js";

export interface CheckOptions {
  json: boolean;
  skip: string[];
  with: string[];
  registry: string | undefined;
}

const placeOf = ({ file, line, count }: Finding): string =>
  `${line === null ? file : `${file}:${line}`}${count > 1 ? ` and ${count - 1} more` : ""}`;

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
    tarball,
    options.with.map((file) => path.resolve(spec.root, file)),
    given === undefined,
  );
  const { pkg, all } = await withTemporaryFolder(async (scratch) => {
    const unpacked = await unpack(context, tarball, path.join(scratch, "package"));
    return {
      pkg: unpacked.pkg,
      all: await examine(context, unpacked, options.skip, {
        folder: path.join(scratch, "smoke"),
        siblings,
        registry: options.registry,
      }),
    };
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
  for (const { level, code, message, remedy, file, line } of findings)
    annotate(context, options.json ? "stderr" : "stdout", {
      level,
      title: code,
      message: `${message}\n${remedy}`,
      file,
      line,
    });
  const tally = `${counted(errors, "error")}, ${counted(findings.length - errors, "warning")}`;
  if (errors === 0) return context.info(`${pkg.name}@${pkg.version} is fit to ship: ${tally}.`);
  const example = `s.allowFinding(${JSON.stringify(findings[0]?.code)}, ${JSON.stringify(findings[0]?.file)})`;
  throw new HoeError(
    `${pkg.name}@${pkg.version} is not fit to ship: ${tally}. A finding that is wrong can be allowed in the Hoefile: ${example}`,
  );
}
