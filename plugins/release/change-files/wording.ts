// Has the project's own writer and formatter word the entries that change files give.
import path from "node:path";
import { type TaskContext } from "hoe-ts";
import { messageOf, ModuleLoader } from "#internal";
import type { Checkout } from "../checkout.js";
import { bodyOf, defaultLines, type Notes } from "../plan/file-notes.js";
import type { ProjectFacts } from "../survey/facts.js";
import { findFormatter, formatMarkdown } from "./formatter.js";
import type { ChangeFile, Rules } from "./types.js";

/** What changesets asks of the module that `changelog` names. */
interface Writer {
  getReleaseLine(changeset: object, level: string, options: unknown): string | Promise<string>;
  getDependencyReleaseLine(changesets: object[], updated: object[], options: unknown): string | Promise<string>;
}

async function loadWriter(context: TaskContext, folder: string, name: string): Promise<Writer> {
  let loaded = await new ModuleLoader(context.env).importFrom(folder, name);
  while (!loaded.getReleaseLine && loaded.default) loaded = loaded.default as typeof loaded;
  return loaded as unknown as Writer;
}

function asChangeset({ id, note, levels, commit, metadata }: ChangeFile): object {
  const releases = Object.entries(levels).map(([name, type]) => ({ name, type }));
  return { id, summary: note, releases, commit, metadata };
}

function linesBy(
  writer: Writer,
  options: unknown,
  { own, updated, causes }: Notes,
  context: TaskContext,
): Promise<string[]> {
  const releases = updated.map(({ name, level, from, to, causes: files }) => {
    const { root: dir, packageJson } = context.spec.workspace?.members.find((member) => member.name === name) ?? {};
    return {
      name,
      type: level,
      oldVersion: from,
      newVersion: to,
      changesets: files.map(({ id }) => id),
      dir,
      packageJson,
    };
  });
  return Promise.all([
    ...own.map(async ({ file, level }) => writer.getReleaseLine(asChangeset(file), level, options)),
    (async () => writer.getDependencyReleaseLine(causes.map(asChangeset), releases, options))(),
  ]);
}

/** Each entry's lines. A writer often asks a forge, and one that cannot is no reason to hold a release up. */
async function writeLines(context: TaskContext, folder: string, { writer }: Rules, all: Notes[]): Promise<string[][]> {
  if (!writer) return all.map(defaultLines);
  try {
    const loaded = await loadWriter(context, folder, writer.module);
    return await Promise.all(all.map((notes) => linesBy(loaded, writer.options, notes, context)));
  } catch (error) {
    const [reason] = messageOf(error).trim().split("\n");
    context.warn(`The changelog writer ${writer.module} failed, so the entries have the default wording: ${reason}`);
    return all.map(defaultLines);
  }
}

/** A plan is pure, and words its notes in the default way. This plans again, with the project's own wording, if it has one. */
export async function withOwnWording<Known extends ProjectFacts, Planned extends { notes: Map<string, Notes> }>(
  { context, top }: Checkout,
  facts: Known,
  plan: (facts: Known) => Planned,
): Promise<Planned> {
  const planned = plan(facts);
  if (!facts.changeFiles || planned.notes.size === 0) return planned;
  const { rules } = facts.changeFiles;
  const folder = path.join(top, facts.changeFiles.folder);
  const formatter = findFormatter(path.dirname(folder), rules.formatter);
  if (!rules.writer && !formatter) return planned;
  const lines = await writeLines(context, folder, rules, [...planned.notes.values()]);
  const bodies: Record<string, string> = {};
  for (const [at, [name, notes]] of [...planned.notes].entries()) {
    const body = bodyOf(notes, lines[at] ?? []);
    const file = path.join(top, notes.folder, "CHANGELOG.md");
    bodies[name] = formatter ? await formatMarkdown(context, formatter, path.dirname(folder), file, body) : body;
  }
  return plan({ ...facts, bodies });
}
