// The `console` blocks of a page: what they run, and whether they show what is printed.
import assert from "node:assert/strict";
import { inTerminal } from "../rig/terminal.js";

/** Each command of a page, with the lines that the page shows after it. */
export function commandsIn(page) {
  const text = [...page.matchAll(/^```console\n([^]*?)^```/gm)].map(([, block]) => block).join("");
  return text
    .split(/^\$ /m)
    .slice(1)
    .map((part) => part.trimEnd().split("\n"))
    .map(([command, ...shown]) => ({ command, shown }));
}

/** Spacing, sizes and dates differ from run to run. */
const steady = (line) =>
  line
    .replace(/\s+/g, " ")
    .replace(/\b[\d.]+ k?B\b/g, "SIZE")
    .replace(/\d{4}-\d\d-\d\d/g, "DATE")
    .trim();

const literal = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** A question on a terminal, and the answer that the page shows. */
const ANSWERED = /^(.*(?:\[y\/N\]|nothing to cancel:)) (\S+)$/;

async function runAsShown(t, box, { command, shown }) {
  const answers = shown.map((line) => ANSWERED.exec(line)).filter(Boolean);
  if (answers.length === 0) return box.run("sh", ["-c", `exec 2>&1; ${command}`]);
  const terminal = await inTerminal(t, box, ["sh", "-c", command]);
  for (const [, question, answer] of answers) {
    await terminal.shows(new RegExp(literal(question)));
    await terminal.type(answer, "Enter");
  }
  const output = await terminal.shows(/\[exit \d+\]/);
  return { output, status: Number(/\[exit (\d+)\]/.exec(output)[1]) };
}

/**
 * Runs a command. Each line that the page shows has to be printed, in that order, and `…` stands for any text. The command has to
 * fail if and only if the page shows hoe's error. `addresses` maps each real address to the one that the page has.
 */
export async function assertAsShown(t, box, step, addresses) {
  const { output, status } = await runAsShown(t, box, step);
  const printed = Object.entries(addresses)
    .reduce((text, [real, example]) => text.replaceAll(real, example), output)
    .split("\n")
    .map(steady);
  const story = `$ ${step.command}\n${output}`;
  assert.equal(
    status !== 0,
    step.shown.some((line) => line.startsWith("hoe: ")),
    story,
  );
  for (const line of step.shown) {
    const pattern = new RegExp(`^${literal(steady(line)).replaceAll("…", ".*")}$`);
    const at = printed.findIndex((each) => pattern.test(each));
    assert.ok(at >= 0, `The page shows a line that is not printed there:\n${line}\n\n${story}`);
    printed.splice(0, at + 1);
  }
}
