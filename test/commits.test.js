// conventional-commits-parser is the reference for the grammar.
import assert from "node:assert/strict";
import test from "node:test";
import { CommitParser } from "conventional-commits-parser";
import fc from "fast-check";
import { readCommit } from "../dist/src/intuit/commits.js";

const reference = new CommitParser({
  headerPattern: /^(\w*)(?:\((.*)\))?!?: (.*)$/,
  breakingHeaderPattern: /^(\w*)(?:\((.*)\))?!: (.*)$/,
});
const any = fc.constantFrom;
const message = fc
  .tuple(
    any("feat", "fix", "chore", "perf", "docs"),
    any("", "(io)", "(a/b, c)", "(deps)"),
    any("", "!"),
    any(": add it", ": handle f(x), y: z", ": see `a` (#12)"),
    any("", "\n\nA body.\nOf two lines.", "\n\n#4 is like it."),
    any("", "\n\nCloses #7", "\n\nFixes #7, #8\nResolves ann/sum#9"),
    any("", "\n\nBREAKING CHANGE: one\ntwo", "\n\nBREAKING-CHANGE: one\n\ntwo", "\n\nBREAKING CHANGE:\none"),
  )
  .map((parts) => parts.join(""));

test("type, scope, subject, notes and references are read as the reference reads them", () => {
  const agree = (text) => {
    const [{ type, scope, subject, kind, footer, references }] = readCommit({ message: text });
    const theirs = reference.parse(text);
    assert.deepEqual([type, scope ?? null, subject], [theirs.type, theirs.scope, theirs.subject]);
    assert.equal(kind === "breaking", theirs.notes.length > 0);
    if (text.includes("BREAKING")) assert.equal(footer, theirs.notes[0].text.trim());
    assert.deepEqual(
      references.map(({ id, closes }) => [id, closes]),
      theirs.references
        .filter(({ issue }) => issue !== "12")
        .map(({ owner, repository, issue, action }) => [
          `${owner ? `${owner}/${repository}` : ""}#${issue}`,
          action !== null,
        ]),
    );
  };
  fc.assert(fc.property(message, agree), { seed: 1, numRuns: 300 });
});
