// Compares two versions' declarations, in a process of its own. It reads a question from one file and writes the answer to another.
import fs from "node:fs";
import process from "node:process";
import { type ApiChange, change, verdictOn } from "../changes.js";
import { Compiler } from "./compiler.js";
import { Walk } from "./walk.js";

export interface TypesQuestion {
  name: string;
  /** The specifiers to compare. */
  entries: string[];
  /** The projects that each version is installed in. */
  before: string;
  after: string;
}

export interface TypesAnswer {
  changes: ApiChange[];
  /** For each entry point with types, the names that the old version makes public. */
  promised: Record<string, string[] | undefined>;
}

const MAX_WITNESSES = 400;

function answer({ name, entries, before, after }: TypesQuestion): TypesAnswer {
  const compiler = new Compiler(name, [before, after]);
  const typed = entries.flatMap((entry) => {
    const [old, now] = [before, after].map((folder) => compiler.resolve(entry, folder));
    return old === undefined ? [] : [{ entry, old, now }];
  });
  const program = compiler.programOf(typed.flatMap(({ old, now }) => [old, now ?? []].flat()));
  const walk = new Walk(compiler.ts, program, before, name);
  const promised = Object.fromEntries(typed.map(({ entry, old, now }) => [entry, walk.addEntry(entry, old, now)]));
  const { suspects, additions } = walk.finish();
  // Weak ones go last, since they can never stop a release.
  const tried = suspects
    .toSorted((one, other) => Number(one.isWeak ?? false) - Number(other.isWeak ?? false))
    .slice(0, MAX_WITNESSES);
  const [withOld = [], withNew = []] = tried.length === 0 ? [] : compiler.compile(tried.map(({ code }) => code));
  return {
    changes: [
      ...tried.flatMap((suspect, at) => verdictOn(suspect, withOld[at], withNew[at])),
      ...additions.map((each) => change("addition", each)),
    ],
    promised,
  };
}

const [asked = "", answered = ""] = process.argv.slice(2);
fs.writeFileSync(answered, JSON.stringify(answer(JSON.parse(fs.readFileSync(asked, "utf8")) as TypesQuestion)));
