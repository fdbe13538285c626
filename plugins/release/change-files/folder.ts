// Reads the folder .changeset/, which stands at a workspace's root or beside a single package's package.json.
import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import { HoeError, type Member, readText, type Spec, type TaskContext } from "hoe-ts";
import { didYouMean, lineAt, loadRootSpec, parseJsonObject } from "#internal";
import { type Checkout, fromTop, pathspecOf } from "../checkout.js";
import { isChangeFileName, type ParsedChangeFile, parseChangeFile } from "./format.js";
import { readRules } from "./rules.js";
import type { ChangeFacts, ChangeFile, PreMode } from "./types.js";

export const changeFolderOf = ({ root, workspace }: Spec): string => path.join(workspace?.root ?? root, ".changeset");

function namesIn(folder: string): string[] {
  return fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(folder).sort() : [];
}

/** An empty folder does not count, since a clone would lack it. */
export const hasChangeFolder = (spec: Spec): boolean => namesIn(changeFolderOf(spec)).length > 0;

/** Whether config.json says that no History is kept. A fault in that file is told where all of it is read. */
export function keepsNoHistory(spec: Spec): boolean {
  return /"changelog"\s*:\s*false/.test(readText(path.join(changeFolderOf(spec), "config.json")) ?? "");
}

/** The spec whose Hoefile speaks for the whole project, from whichever folder hoe was started. */
export async function rootSpecOf({ spec }: TaskContext): Promise<Spec> {
  return spec.workspace && spec.workspace.root !== spec.root ? loadRootSpec(spec) : spec;
}

/** The packages that a change file may name. A root that is published counts, though no pattern lists it. */
function packagesOf(root: Spec): Member[] {
  const members = root.workspace?.members ?? [];
  const { name, version, workingPackageJson } = root;
  const isLeftOut =
    members.length > 0 && (workingPackageJson.private || members.some((each) => each.root === root.root));
  const own = (): Member => ({
    name,
    root: root.root,
    packageJson: { ...workingPackageJson, name, version },
    links: [],
  });
  return isLeftOut || (members.length > 0 && !workingPackageJson.version) ? members : [own(), ...members];
}

function readPreMode(folder: string, file: string): PreMode | undefined {
  const text = readText(path.join(folder, "pre.json"));
  if (text === undefined) return undefined;
  const { mode, tag, changesets } = parseJsonObject(text, file);
  if (mode !== "exit" && (mode !== "pre" || typeof tag !== "string" || !/^[\w.-]+$/.test(tag)))
    throw new HoeError(`${file}:1: should be like { "mode": "pre", "tag": "beta" }, or have the mode "exit".`);
  const used = Array.isArray(changesets) ? changesets.map(String) : undefined;
  return { file, tag: mode === "pre" ? String(tag) : undefined, used };
}

/** A note is too short to tell its code page by, and a wrong guess would be published. UTF-16 has a mark, or zero bytes. */
function readUnicode(top: string, file: string): string {
  const text = readText(path.join(top, file)) ?? "";
  const bytes = text === "" ? Buffer.alloc(0) : fs.readFileSync(path.join(top, file));
  if (isUtf8(bytes) || bytes.includes(0)) return text;
  const read = bytes.toString();
  throw new HoeError(
    `${file}:${lineAt(read, read.indexOf("\ufffd"))}: this is in some other encoding. Save it as UTF-8.`,
  );
}

function checkNames({ lines }: ParsedChangeFile, file: string, known: string[], skipped: string[]): void {
  const names = Object.keys(lines);
  for (const name of names) {
    const place = `${file}:${lines[name]}`;
    if (!known.includes(name))
      throw new HoeError(
        `${place}: the project has no package ${name}.${didYouMean(name, known) || " Correct the name."}`,
      );
    if (skipped.includes(name) && names.some((other) => !skipped.includes(other)))
      throw new HoeError(
        `${place}: ${name} is never released, being ignored or private, and this file names others that are. Remove the line.`,
      );
  }
}

/** Each commit that has added to the folder, newest first, with what it added. */
async function findAdditions({ git }: Checkout, folder: string): Promise<{ commit: string; files: string[] }[]> {
  const log = ["log", "-z", "--no-show-signature", "--no-renames", "--no-relative", "--diff-filter=A", "--name-only"];
  const { stdout = "" } = (await git?.attempt([...log, "--format=%x01%H %P", "--", pathspecOf(folder)])) ?? {};
  const additions = stdout
    .split("\x01")
    .slice(1)
    .map((record) => {
      const [hashes = "", ...files] = record.split(/\0\n?/);
      const [commit = "", parent] = hashes.split(" ");
      return { commit, isFirst: !parent, files: files.filter((file) => isChangeFileName(path.posix.basename(file))) };
    });
  // The first commit of a shallow clone seems to add all that it has.
  const isShallow =
    additions.some(({ isFirst, files }) => isFirst && files.length > 0) &&
    (await git?.run(["rev-parse", "--is-shallow-repository"])) === "true";
  return additions.filter(({ isFirst, files }) => files.length > 0 && !(isFirst && isShallow));
}

/** `root` is the spec that `rootSpecOf` gives. A project with no such folder has no files, and the default rules. */
export async function readChangeFolder(checkout: Checkout, root: Spec): Promise<ChangeFacts> {
  const onDisk = changeFolderOf(root);
  const folder = fromTop(checkout, onDisk);
  const packages = packagesOf(root);
  const known = packages.map(({ name }) => name);
  const manifests = packages.map(({ packageJson }) => packageJson);
  const { rules, warnings } = readRules(root, `${folder}/config.json`, manifests);
  const pre = readPreMode(onDisk, `${folder}/pre.json`);
  const additions = await findAdditions(checkout, folder);
  const adding = (file: string): string | undefined => additions.find(({ files }) => files.includes(file))?.commit;

  const files: ChangeFile[] = [];
  const faults: string[] = [];
  for (const within of ["", "pre/"]) {
    for (const name of namesIn(path.join(onDisk, within)).filter(isChangeFileName)) {
      const [id, file] = [within + name.slice(0, -".md".length), `${folder}/${within}${name}`];
      try {
        const parsed = parseChangeFile(readUnicode(checkout.top, file), file);
        checkNames(parsed, file, known, rules.skipped);
        const { levels, note, metadata } = parsed;
        const isUsed = within !== "" || pre?.used?.includes(id) === true;
        files.push({ id, file, levels, note, metadata, isUsed, commit: adding(`${folder}/${name}`) ?? adding(file) });
      } catch (error) {
        if (!(error instanceof HoeError)) throw error;
        faults.push(error.message);
      }
    }
  }
  const members = packages.map(({ name, root: own, packageJson: { version }, links }) => ({
    name,
    folder: fromTop(checkout, own),
    version,
    links,
  }));
  const commitsWithFiles = additions.map(({ commit }) => commit);
  return { folder, rules, pre, files, members, commitsWithFiles, countsCommits: root.countCommits, warnings, faults };
}
