// The manual, held to the product: its commands are run, its links are followed, and its list of errors is the source's.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import ts from "typescript";
import { REMEDIES } from "../dist/plugins/package/check/findings.js";
import { PROJECTS } from "./guides/projects.js";
import { assertAsShown, commandsIn } from "./guides/transcript.js";
import { startRegistry } from "./rig/registry.js";
import { ROOT } from "./rig/sandbox.js";
import { needs } from "./rig/tools.js";

const read = (file) => fs.readFileSync(path.join(ROOT, file), "utf8");
const filesIn = (folder, ending) =>
  fs
    .readdirSync(path.join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`);
const PAGES = ["README.md", ...filesIn("docs", ".md")];

for (const file of PAGES.filter((each) => commandsIn(read(each)).length > 0)) {
  test(`the commands in ${file} print what it shows`, needs("tmux", "openssl"), async (t) => {
    const registry = await startRegistry();
    const { box: first, before = {}, addresses } = await PROJECTS[file](registry, read(file));
    let box = first;
    for (const step of commandsIn(read(file))) {
      await before[step.command]?.shift()?.();
      if (step.command.startsWith("cd ")) box = box.at(step.command.slice(3));
      else await assertAsShown(t, box, step, { [registry.url]: "https://registry.example.com/", ...addresses });
    }
  });
}

test("every link leads to a page and a heading that exist, and the README leads to every page", () => {
  const anchorOf = (title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
  const anchorsIn = (file) => [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) => anchorOf(title));
  const links = PAGES.flatMap((from) =>
    [...read(from).matchAll(/\]\((?!https?:)([^()#\s]*)(?:#([^()\s]+))?\)/g)].map(([, to, anchor]) => ({
      from,
      to: to ? path.join(path.dirname(from), to) : from,
      anchor,
    })),
  );
  const isBroken = ({ to, anchor }) =>
    !fs.existsSync(path.join(ROOT, to)) || (anchor && !anchorsIn(to).includes(anchor));
  assert.deepEqual(links.filter(isBroken), []);
  assert.deepEqual(
    PAGES.slice(1).filter((page) => !links.some(({ from, to }) => from === "README.md" && to === page)),
    [],
  );
});

test("every finding can be looked up", () => {
  const table = read("docs/checks.md");
  assert.deepEqual(
    Object.keys(REMEDIES).filter((code) => !table.includes(`\`${code}\``)),
    [],
  );
});

/** The texts in a source file, with `…` for what is filled in. A refusal is an error that is not about the command line. */
function textsIn(file) {
  const texts = [];
  const visit = (node, isRefusal) => {
    const isError = ts.isNewExpression(node) && /^(?:HoeError|Mismatch|Conflict)$/.test(node.expression.getText());
    const isFault = /plan\/refusals|upload\/npm-errors/.test(file) && ts.isSourceFile(node);
    if (ts.isStringLiteralLike(node) || ts.isTemplateExpression(node)) {
      const text =
        node.text ??
        [node.head, ...node.templateSpans.map(({ literal }) => literal)].map((part) => part.text).join("…");
      texts.push({ text, isRefusal: isRefusal && /^[A-Z…].* \w+ .* \w+ .*\./s.test(text) });
      return ts.forEachChild(node, (child) => void visit(child, false));
    }
    const message = isError && !node.getText().includes("usage: true") ? node.arguments[0] : undefined;
    return ts.forEachChild(node, (child) => void visit(child, isRefusal || isFault || child === message));
  };
  visit(ts.createSourceFile(file, read(file), ts.ScriptTarget.Latest, true), false);
  return texts;
}

test("every refusal of a release can be looked up, and the page has none that is gone", () => {
  const firstCells = read("docs/refusals.md").match(/^\| `.*?` \|/gm);
  const listed = firstCells.flatMap((cell) => [...cell.matchAll(/`([^`]+)`/g)].map(([, words]) => words));
  const all = [...filesIn("src", ".ts"), ...filesIn("plugins", ".ts")].flatMap(textsIn);
  assert.deepEqual(
    listed.filter((words) => !all.some(({ text }) => text.includes(words))),
    [],
  );
  const refusals = filesIn("plugins/release", ".ts")
    .flatMap(textsIn)
    .filter(({ isRefusal }) => isRefusal);
  assert.ok(refusals.length > 80);
  assert.deepEqual(
    refusals.map(({ text }) => text).filter((text) => !listed.some((words) => text.includes(words))),
    [],
  );
});
