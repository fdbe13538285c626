// Writes docs/tasks.md from the tasks themselves, and docs/settings.md from the types' doc comments.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { describeParameter, generalHelp, optionTable, signatureOf, spellOption } from "../dist/src/cli/help.js";
import { SOW_OPTIONS } from "../dist/src/cli/sow-main.js";
import { groupTasks } from "../dist/src/cli/task-list.js";
import { loadSpec, spec } from "../dist/src/index.js";
import { projectOf } from "../dist/src/spec/project.js";
import { placeholderOf } from "../dist/src/tasks/arguments.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const NOTE = "<!-- Made by `npm run reference`. Change the source, not this file. -->";
const cell = (text) => text.replace(/\s+/g, " ").replaceAll("|", "\\|");
const table = (head, rows) =>
  [head, head.map(() => "---"), ...rows].map((row) => `| ${row.map(cell).join(" | ")} |`).join("\n");

/** A project with every built-in plugin and nothing else. */
export async function bareProject() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "hoe-"));
  fs.writeFileSync(path.join(folder, "Manifest.txt"), "");
  const definition = spec({ plugins: ["compiler", "inline", "racc"] });
  return projectOf(
    await loadSpec(folder, { definition, env: { HOME: folder } }).finally(() => fs.rmSync(folder, { recursive: true })),
  );
}

function taskSection(task) {
  const rows = [
    ...Object.entries(task.args).map(([name, argument]) => [`\`${placeholderOf(name)}\``, describeParameter(argument)]),
    ...Object.entries(task.options).map(([name, option]) => [
      `\`${spellOption(name, option)}\``,
      describeParameter(option),
    ]),
  ];
  const optIn = ["compiler", "racc"].includes(task.origin) && `It needs the plugin \`${task.origin}\`.`;
  const words = [task.description, task.help?.replaceAll("\n", " "), optIn].filter(Boolean).join(" ");
  return `- **\`hoe ${signatureOf(task)}\`**: ${words}${rows.map(([name, text]) => `\n  - ${name}: ${text}`).join("")}`;
}

async function tasksPage() {
  const sections = groupTasks((await bareProject()).tasks.all).map(
    ([heading, tasks]) => `## ${heading}\n\n${tasks.map(taskSection).join("\n")}`,
  );
  const usage = `\`\`\`\n${generalHelp()}\n\nUsage: sow NAME [options]\n\n${optionTable(SOW_OPTIONS)}\n\`\`\``;
  return [
    "# Commands and tasks",
    NOTE,
    usage,
    "A script in package.json is a task too, unless a task has its name.",
    ...sections,
  ];
}

/** The members of `Spec`, `Config` and `TaskContext`, with what the plugins add. */
export function publicTypes() {
  const entry = path.join(ROOT, "dist/index.d.ts");
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, skipLibCheck: true, types: ["node"] });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
  const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const membersOf = (name) =>
    checker
      .getDeclaredTypeOfSymbol(checker.getMergedSymbol(resolved(exported.find((symbol) => symbol.name === name))))
      .getProperties()
      .map((member) => {
        const [declaration] = member.declarations;
        const isMethod = ts.isMethodSignature(declaration);
        return {
          name: member.name,
          kind: isMethod
            ? "method"
            : ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Readonly
              ? "query"
              : "setting",
          label: isMethod
            ? `${member.name}(${declaration.parameters.map((each) => `${each.dotDotDotToken ? "..." : ""}${each.name.getText().replace(/^\{[^]*/, "options")}${each.questionToken ? "?" : ""}`).join(", ")})`
            : member.name,
          plugin: /plugins\/(\w+)/.exec(declaration.getSourceFile().fileName.slice(ROOT.length))?.[1] ?? "",
          doc: ts.displayPartsToString(member.getDocumentationComment(checker)),
        };
      });
  return {
    names: exported.map(({ name }) => name).sort(),
    Spec: membersOf("Spec"),
    Config: membersOf("Config"),
    TaskContext: membersOf("TaskContext"),
  };
}

function settingsPage() {
  const types = publicTypes();
  const listed = (members) =>
    table(
      ["Name", "Plugin", "Meaning"],
      members.map(({ label, plugin, doc }) => [`\`${label}\``, plugin, doc]),
    );
  const ofSpec = (kind) => listed(types.Spec.filter((member) => member.kind === kind));
  const context = table(
    ["Name", "Meaning"],
    types.TaskContext.map(({ label, doc }) => [`\`${label}\``, doc]),
  );
  return [
    "# Settings and methods",
    NOTE,
    "## Settings",
    ofSpec("setting"),
    "## Methods",
    ofSpec("method"),
    "## What a spec can tell",
    ofSpec("query"),
    "## .hoerc",
    listed(types.Config),
    "## A task's context",
    context,
  ];
}

export async function referencePages() {
  const pages = { "docs/tasks.md": await tasksPage(), "docs/settings.md": settingsPage() };
  return Object.entries(pages).map(([file, parts]) => [path.join(ROOT, file), `${parts.join("\n\n")}\n`]);
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  for (const [file, text] of await referencePages()) fs.writeFileSync(file, text);
