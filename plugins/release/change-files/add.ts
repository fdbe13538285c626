// `hoe change`: writes a change file, and on a terminal asks for what the command line left out.
import fs from "node:fs";
import path from "node:path";
import { HoeError, type TaskContext, writeText } from "hoe-ts";
import { askLine, didYouMean } from "#internal";
import { type Checkout, fromTop, openCheckout } from "../checkout.js";
import { readBranch, untoldIn } from "./branch.js";
import { changeFolderOf, hasChangeFolder, readChangeFolder, rootSpecOf } from "./folder.js";
import { changeFileText, isChangeFileName } from "./format.js";
import { isMatched } from "./groups.js";
import { type ChangeFacts, type ChangeMember, type Level, LEVELS } from "./types.js";

interface Asked {
  level: Level | undefined;
  message: string | undefined;
  package: string[];
}

const namesOf = (members: { name: string }[]): string[] => members.map(({ name }) => name);

/** A word is a name, a name without its scope, a folder, or a glob for one of those. */
function membersNamed(members: ChangeMember[], word: string): string[] {
  const spellings = ({ name, folder }: ChangeMember): string[] => [name, name.replace(/^@.*\//, ""), folder];
  const found = members.filter((member) => spellings(member).some((each) => each && isMatched(each, [word])));
  if (found.length > 0) return namesOf(found);
  throw new HoeError(`No package that is released is called ${word}.${didYouMean(word, members.flatMap(spellings))}`, {
    usage: true,
  });
}

/** The packages that the command line or the folder names. Failing that, those that the branch has changed. */
async function findPackages(
  checkout: Checkout,
  facts: ChangeFacts,
  members: ChangeMember[],
  words: string[],
): Promise<string[]> {
  const { spec, members: workspace } = checkout.context;
  if (words.length > 0) return words.flatMap((word) => membersNamed(members, word));
  if (workspace && workspace.selected.length < workspace.all.length)
    return namesOf(members).filter((name) => namesOf(workspace.selected).includes(name));
  if (members.length === 1) return namesOf(members);
  if (spec.workspace && spec.workspace.root !== spec.root) return membersNamed(members, spec.name);
  const branch = await readBranch(checkout, facts, undefined).catch((error: unknown) => {
    if (error instanceof HoeError) return undefined;
    throw error;
  });
  return branch ? namesOf(untoldIn(branch).length > 0 ? untoldIn(branch) : branch.changed) : [];
}

async function askPackages(context: TaskContext, members: ChangeMember[], likely: string[]): Promise<string[]> {
  const rows = members.map(
    ({ name }, at) => `${String(at + 1).padStart(3)}  ${name}${likely.includes(name) ? "  ← changed" : ""}`,
  );
  context.print(rows.join("\n"));
  for (;;) {
    const otherwise = likely.length > 0 ? "nothing for the changed ones" : "nothing to cancel";
    const words = (await askLine(context, `Which packages? Numbers or names; ${otherwise}:`))
      .split(/[\s,]+/)
      .filter(Boolean);
    try {
      return words.length === 0
        ? likely
        : words.flatMap((word) => members[Number(word) - 1]?.name ?? membersNamed(members, word));
    } catch (error) {
      context.print((error as HoeError).message);
    }
  }
}

async function askLevel(context: TaskContext, name: string): Promise<Level> {
  for (;;) {
    const answer = await askLine(context, `Level for ${name}? patch, minor, major or none; nothing for patch:`);
    const [level, other] = LEVELS.filter((each) => each.startsWith(answer.toLowerCase() || "patch"));
    if (level && !other) return level;
  }
}

/** A name from the note's first words, which no other file has. */
function pathFor(folder: string, note: string): string {
  const words =
    note
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? [];
  const slug = words.slice(0, 6).join("-").slice(0, 60);
  const stem = isChangeFileName(`${slug}.md`) ? slug : `change-${Date.now().toString(36)}`;
  const isTaken = (name: string): boolean =>
    ["", "pre"].some((within) => fs.existsSync(path.join(folder, within, name)));
  let name = `${stem}.md`;
  for (let count = 2; isTaken(name); count++) name = `${stem}-${count}.md`;
  return path.join(folder, name);
}

export async function addChange(context: TaskContext, asked: Asked): Promise<void> {
  const isComplete = asked.level !== undefined && Boolean(asked.message?.trim());
  if (!isComplete && !context.interactive)
    throw new HoeError("There is no terminal to ask on. Run: hoe change LEVEL -m NOTE", { usage: true });
  const [checkout, root] = await Promise.all([openCheckout(context), rootSpecOf(context)]);
  const facts = await readChangeFolder(checkout, root);
  const members = facts.members.filter(({ name }) => !facts.rules.skipped.includes(name));
  if (members.length === 0) throw new HoeError("No package here has a version and can be released.");
  let names = await findPackages(checkout, facts, members, asked.package);
  const isOpen = members.length > 1 && asked.package.length === 0 && (!isComplete || names.length === 0);
  if (isOpen && context.interactive) names = await askPackages(context, members, names);
  if (names.length === 0)
    throw context.interactive
      ? new HoeError("Cancelled.")
      : new HoeError("No package has changed on this branch. Name one with --package.", { usage: true });

  const levels: Record<string, Level> = {};
  for (const name of new Set(names)) levels[name] = asked.level ?? (await askLevel(context, name));
  const note = asked.message?.trim() || (await askLine(context, "What should users be told? Nothing to cancel:"));
  if (note === "") throw new HoeError("Cancelled.");
  const [folder, isFirst] = [changeFolderOf(root), !hasChangeFolder(root)];
  const file = pathFor(folder, note);
  if (!context.dryRun) {
    // git keeps no empty folder, and without the folder auto would go back to the commits.
    if (isFirst) writeText(path.join(folder, "config.json"), "{}\n");
    writeText(file, changeFileText({ levels, note }));
  }
  const listed = Object.entries(levels).map(([name, level]) => `${name}: ${level}`);
  context.print(`${context.dryRun ? "Would write" : "Wrote"} ${fromTop(checkout, file)} (${listed.join(", ")})`);
  if (isFirst) context.info("With .changeset/ in the project, auto goes by its files and no longer by the commits.");
}
