// Runs the checks, in the order that they need: first those that only read, and last those on the installed package.
import path from "node:path";
import type { TaskContext } from "hoe-ts";
import { publishFolderIn } from "#internal";
import { install, type InstallOptions, placeAlone } from "../installation.js";
import type { Unpacked } from "../unpacked.js";
import { checkAssets } from "./assets.js";
import { checkEngines } from "./engines.js";
import { entryPoints, importsOfMain } from "./entry-points.js";
import { checkAgainstManifest, checkRanges, checkTargets } from "./fields.js";
import type { Check, Finding } from "./findings.js";
import { Graph } from "./graph.js";
import { checkImports } from "./imports.js";
import { readInstallScripts } from "./install-scripts.js";
import { checkPrograms } from "./programs.js";
import { checkWithPublint } from "./publint.js";
import { findSecrets } from "./secrets.js";
import { smokeTest } from "./smoke.js";
import { checkTypes, hasTypes } from "./types.js";

export async function examine(
  context: TaskContext,
  unpacked: Unpacked,
  skip: string[],
  options: InstallOptions,
): Promise<Finding[]> {
  const { spec, signal } = context;
  const root =
    spec.workingPackageJson.name === unpacked.pkg.name ? path.join(spec.root, publishFolderIn(spec) ?? "") : undefined;
  const scripts = readInstallScripts(unpacked, root);
  const graph = await new Graph(unpacked, scripts.files).load(signal);
  const reading: [Check, () => Finding[] | Promise<Finding[]>][] = [
    ["secrets", () => findSecrets(unpacked, signal)],
    ["manifest", () => checkAgainstManifest(unpacked, spec)],
    ["targets", () => checkTargets(unpacked, graph)],
    ["ranges", () => checkRanges(unpacked)],
    ["scripts", () => scripts.findings],
    [
      "imports",
      () => [
        ...checkImports(unpacked, graph, root),
        ...checkPrograms(unpacked, graph),
        ...checkAssets(unpacked, graph, root),
      ],
    ],
    ["engines", () => checkEngines(unpacked, graph)],
    ["publint", () => checkWithPublint(unpacked)],
  ];
  const findings: Finding[][] = [];
  for (const [name, check] of reading) if (!skip.includes(name)) findings.push(await check());

  const [isLoaded, isTyped] = [!skip.includes("smoke"), !skip.includes("types") && hasTypes(unpacked)];
  if (!isLoaded && !isTyped) return findings.flat();
  const installation = isLoaded ? await install(context, unpacked, options) : placeAlone(unpacked, options.folder);
  const entries = entryPoints(unpacked);
  const extra = isTyped ? importsOfMain(unpacked, entries) : [];
  const smoke = isLoaded
    ? await smokeTest(context, unpacked, graph, installation, extra)
    : { findings: [], loaded: [] };
  const types = isTyped ? checkTypes(unpacked, graph, installation, [...entries, ...extra], smoke.loaded) : [];
  return [
    ...findings.flat(),
    ...smoke.findings.filter(({ code }) => code !== "engines-module" || !skip.includes("engines")),
    ...types,
  ];
}
