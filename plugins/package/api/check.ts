// `hoe check_api`, and the same check as a release runs it.
import fs from "node:fs";
import path from "node:path";
import { HoeError, type TaskContext, withTemporaryFolder } from "hoe-ts";
import { annotate, connectRegistry, onceInCommand, stampOf } from "#internal";
import semver from "semver";
import { siblingsFor } from "../check/siblings.js";
import { unpack } from "../unpacked.js";
import { counted } from "../wording.js";
import type { ApiChange, ApiReport } from "./changes.js";
import { compareApis } from "./compare.js";
import { admitsBreak, baselineAmong } from "./versions.js";

export interface ApiOptions {
  tarball: string | undefined;
  registry: string | undefined;
  with: string[];
}

const MAX_SHOWN = 10;

async function findBaseline(
  context: TaskContext,
  asked: string | undefined,
  ours: { name: string; version: string },
  url: string | undefined,
  folder: string,
): Promise<string | undefined> {
  if (asked?.endsWith(".tgz")) return path.resolve(context.spec.root, asked);
  const registry = connectRegistry(context, { registry: url });
  const published = await registry.view(ours.name, asked);
  if (asked !== undefined && !published)
    throw new HoeError(
      `${ours.name}@${asked} is not on the registry. npm view ${ours.name} versions lists those that are.`,
    );
  const version = asked === undefined ? baselineAmong(published?.versions ?? [], ours.version) : published?.version;
  return version && registry.download(ours.name, version, folder);
}

async function compare(context: TaskContext, asked: string | undefined, options: ApiOptions): Promise<ApiReport> {
  const { spec } = context;
  const ours =
    options.tarball === undefined ? (await context.run("package")).file : path.resolve(spec.root, options.tarball);
  const siblings = siblingsFor(
    spec,
    ours,
    options.with.map((file) => path.resolve(spec.root, file)),
    options.tarball === undefined,
  );
  const open = (file: string, folder: string): ReturnType<typeof unpack> => {
    if (!fs.existsSync(file)) throw new HoeError(`There is no tarball at ${file}.`, { usage: true });
    return unpack(context, file, folder);
  };
  return withTemporaryFolder(async (folder) => {
    const after = await open(ours, path.join(folder, "after"));
    const theirs = await findBaseline(context, asked, after.pkg, options.registry, path.join(folder, "download"));
    if (theirs === undefined) return { from: null, to: after.pkg.version, level: "patch", ok: true, changes: [] };
    const before = await open(theirs, path.join(folder, "before"));
    if (before.pkg.name !== after.pkg.name)
      throw new HoeError(
        `One tarball is of ${before.pkg.name}, and the other of ${after.pkg.name}. Give two versions of one package.`,
        { usage: true },
      );
    return compareApis(context, before, after, { folder, siblings, registry: options.registry });
  });
}

/** `asked` is a version, a dist-tag or a tarball. Two files that have been compared in this command are not compared again. */
export function reportOnApi(context: TaskContext, asked: string | undefined, options: ApiOptions): Promise<ApiReport> {
  const work = (): Promise<ApiReport> => compare(context, asked, options);
  const files = [asked, options.tarball].map((file) => file?.endsWith(".tgz") && path.resolve(context.spec.root, file));
  const [theirs, ours] = files.map((file) => file && `${file} ${stampOf(file)}`);
  return theirs && ours ? onceInCommand(context, `API from ${theirs} to ${ours}`, work) : work();
}

function describe({ kind, name, message, witness, allowed }: ApiChange): string {
  const head = `${allowed ? "allowed " : ""}${kind} ${name}\n  ${message}`;
  if (!witness || allowed) return head;
  return `${head}\n${witness.code.replace(/^/gm, "    ")}\n  That passed before, and now fails: ${witness.failure}`;
}

/** Tells the changes. The witnesses of a version that admits its breaks are left to `--json`. */
export function showReport(context: TaskContext, { from, to, level, ok, changes }: ApiReport): void {
  const { print, info } = context;
  for (const each of changes.filter(({ kind, allowed }) => !ok && kind === "break" && !allowed).slice(0, MAX_SHOWN))
    annotate(context, "stdout", {
      level: "error",
      title: `break ${each.name}`,
      message: describe(each),
      file: "package.json",
    });
  if (from === null) return info(`${to} is a first release, so there is no API to compare with.`);
  for (const kind of ["break", "warning"]) {
    const all = changes.filter((each) => each.kind === kind);
    for (const each of all.slice(0, MAX_SHOWN)) print(describe(ok ? { ...each, witness: null } : each));
    if (all.length > MAX_SHOWN)
      print(`… and ${counted(all.length - MAX_SHOWN, `more ${kind}`)}, which hoe check_api --json lists.`);
  }
  const added = changes.filter(({ kind }) => kind === "addition").map(({ name }) => name);
  const names =
    added.slice(0, MAX_SHOWN).join(", ") + (added.length > MAX_SHOWN ? ` and ${added.length - MAX_SHOWN} more` : "");
  const isPatch = semver.satisfies(to, `>${from} <${semver.inc(from, "minor")}`) && semver.major(from) > 0;
  if (added.length > 0)
    info(
      isPatch ? `note: ${to} is a patch, and adds ${names}. An addition usually makes a minor.` : `Added: ${names}.`,
    );
  if (ok) info(`Since ${from}, the API needs ${level === "patch" ? "no more than a patch" : `a ${level}`}.`);
}

export async function checkApi(
  context: TaskContext,
  asked: string | undefined,
  options: ApiOptions & { json: boolean; next: boolean },
): Promise<ApiReport> {
  const found = await reportOnApi(context, asked, options);
  const next = options.next && found.from !== null ? await context.run("release:next") : undefined;
  const report =
    next === undefined ? found : { ...found, to: next, ok: found.ok || admitsBreak(found.from ?? "", next) };
  if (options.json) context.print(JSON.stringify(report, null, 2));
  else showReport(context, report);
  if (report.ok) return report;
  const [first, ...others] = report.changes.filter(({ kind, allowed }) => kind === "break" && !allowed);
  throw new HoeError(
    `${report.to} has ${counted(others.length + 1, "proven break")} since ${report.from}, so it needs a ${report.from?.startsWith("0.") ? "minor" : "major"} version. ` +
      (options.next ? "Say so in a commit, as with feat!:, or in a change file. " : "") +
      `To let a deliberate one through, put this in the Hoefile: s.allowBreak(${JSON.stringify(first?.name)})`,
  );
}
