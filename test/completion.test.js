import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { failed, HOE, hoefile, Sandbox, SOW, succeeded } from "./rig/sandbox.js";
import { inTerminal } from "./rig/terminal.js";
import { needs } from "./rig/tools.js";

function project() {
  const box = new Sandbox({
    "Hoefile.ts": hoefile('s.namespace("db", () => s.task("seedling", { description: "Seed." }));'),
    "../bin/.keep": "",
  });
  fs.symlinkSync(HOE, box.path("../bin/hoe"));
  fs.symlinkSync(SOW, box.path("../bin/sow"));
  box.env.PATH = `${box.path("../bin")}:${box.env.PATH}`;
  return box;
}

test("what is offered", async () => {
  const box = project();
  for (const [words, expected] of [
    [["check_p"], ["check_package"]],
    [
      ["release", "m"],
      ["major", "minor"],
    ],
    [["release", "minor", "ann"], ["announce"]],
    [
      ["release", "--access", ""],
      ["public", "restricted"],
    ],
    [["release", "--access=p"], ["--access=public"]],
    [
      ["test", "release", "--d"],
      ["--dry-run", "--directory"],
    ],
    [["-r", "test", "--fi"], ["--filter"]],
    [["help", "db"], ["db:seedling"]],
    [["test", "--", ""], null],
  ]) {
    assert.deepEqual((await box.ok("--complete", ...words)).stdout.match(/^[^\t\n]+/gm), expected, words.join(" "));
  }
  assert.equal(succeeded(await box.sow("--complete", "x", "-s", "c")).stdout, "cli\n");
  failed(await box.hoe("completion", "csh"), /bash, zsh or fish/, 2);
});

for (const [shell, command, setUp] of [
  ["bash", ["bash", "--norc"], 'eval "$(hoe completion bash)"'],
  ["zsh", ["zsh", "-f"], 'eval "$(hoe completion zsh)"'],
  ["fish", ["fish", "--no-config"], "hoe completion fish | source"],
]) {
  test(`Tab completes in ${shell}`, needs("tmux", shell), async (t) => {
    const terminal = await inTerminal(t, project(), command);
    await terminal.type(`${setUp}; printf 'rea%s\\n' dy`, "Enter");
    await terminal.shows(/ready/);
    await terminal.type("hoe db:s", "Tab");
    await terminal.shows(/hoe db:seedling/);
    await terminal.type("release --prov", "Tab");
    await terminal.shows(/hoe db:seedling release --provenance/);
  });
}
