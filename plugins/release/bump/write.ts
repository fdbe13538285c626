import path from "node:path";
import { findAnyCase, HoeError, reviseHistory, type Spec } from "hoe-ts";
import { versionFaults } from "../fitness.js";
import type { Edits } from "./edits.js";
import type { Bump } from "./plan.js";

function writeLockFiles({ spec, to }: Bump, edits: Edits): void {
  for (const name of ["package-lock.json", "npm-shrinkwrap.json"]) {
    const file = path.join(spec.root, name);
    let lock: { version?: string; packages?: Record<string, { version?: string }> };
    try {
      lock = JSON.parse(edits.read(file) ?? "{}") as typeof lock;
    } catch {
      throw new HoeError(`${file} is not valid JSON. Run npm install to mend it.`);
    }
    if (lock.version !== undefined) edits.setJson(file, ["version"], to);
    if (lock.packages?.[""]?.version !== undefined) edits.setJson(file, ["packages", "", "version"], to);
  }
}

/** The VERSION constants, and a version that is written out in the Hoefile. */
function writeSource({ spec, from, to }: Bump, edits: Edits): void {
  for (const { file, offset, version } of spec.versionConstants.filter((constant) => constant.version === from)) {
    const text = edits.read(path.resolve(spec.root, file)) ?? "";
    edits.set(path.resolve(spec.root, file), text.slice(0, offset) + to + text.slice(offset + version.length));
  }
  const [, hoefile, line] = /^(Hoefile\.\w+):(\d+)$/.exec(spec.explain("version").version?.source ?? "") ?? [];
  if (hoefile === undefined) return;
  const lines = (edits.read(path.join(spec.root, hoefile)) ?? "").split("\n");
  const revised = lines.map((text, at) =>
    at + 1 === Number(line)
      ? text.replace(/(?<=version\s*=\s*["'`])[^"'`]+/, (found) => (found === from ? to : found))
      : text,
  );
  edits.set(path.join(spec.root, hoefile), revised.join("\n"));
}

/** Adds one bump's changes to `edits`, and gives its History entry. */
export async function writeBump(bump: Bump, edits: Edits, date: string): Promise<string | undefined> {
  const { spec, to, changes } = bump;
  const manifest = findAnyCase(spec.root, "package.json");
  if (manifest && spec.workingPackageJson.version !== undefined) edits.setJson(manifest, ["version"], to);
  writeLockFiles(bump, edits);
  writeSource(bump, edits);
  if (spec.historyFile === undefined) return undefined;
  const file = path.resolve(spec.root, spec.historyFile);
  const { text, entry } = await reviseHistory(edits.read(file) ?? "", file, { version: to, date, changes });
  edits.set(file, text);
  return entry;
}

/** Loads a project anew, and throws unless all its files now agree on the new version. */
export async function reloadBumped({ spec, to }: Bump): Promise<Spec> {
  const fresh = await spec.reload();
  if (fresh.version !== to) {
    throw new HoeError(
      `${fresh.explain("version").version?.source} sets the version in a way that hoe cannot raise. Leave it to package.json.`,
    );
  }
  const faults = versionFaults(fresh, to);
  if (faults.length > 0) throw new HoeError(faults.join("\n"));
  return fresh;
}
