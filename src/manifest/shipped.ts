import { projectOf } from "../spec/project.js";
import { shippedPath } from "../spec/publish-folder.js";
import type { Spec } from "../spec/types.js";
import { type Manifest, readManifest } from "./read.js";

/** A manifest, as the package has it. */
export interface Shipped extends Manifest {
  /** Each file's path from the project's root, by its path in the package. package.json is not among them. */
  sources: Map<string, string>;
}

export const publishFolderIn = (spec: Spec): string | undefined => projectOf(spec).publishFolder;

/** Reads the manifest. The problems' paths are those in the package. */
export function readShipped(spec: Spec, more: string[]): Shipped {
  const manifest = readManifest(spec.root, more);
  const folder = publishFolderIn(spec);
  const problems = manifest.problems.map((problem) => ({ ...problem, path: shippedPath(folder, problem.path) }));
  const sources = new Map<string, string>();
  for (const file of manifest.files) {
    const inPackage = shippedPath(folder, file);
    const twin = sources.get(inPackage);
    const message = `Manifest.txt lists ${twin} and ${file}, which would both ship as ${inPackage}${folder ? `, since the package is published from ${folder}/` : ""}. Remove one.`;
    if (twin !== undefined) problems.push({ line: 0, path: inPackage, missing: false, message });
    if (inPackage.toLowerCase() !== "package.json") sources.set(inPackage, file);
  }
  return { ...manifest, problems, sources };
}
