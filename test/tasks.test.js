import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { plainReporter } from "../dist/src/tasks/reporter.js";
import { callsBuild } from "../dist/plugins/package/build.js";
import { failed, HOE, hoefile, library, Sandbox, succeeded } from "./rig/sandbox.js";
import { inTerminal } from "./rig/terminal.js";
import { needs } from "./rig/tools.js";

const withTasks = (body, files = {}) =>
  new Sandbox({ "Hoefile.ts": hoefile(`const say = (word) => ({ print }) => print(word);\n${body}`), ...files });
const said = async (box, ...args) => (await box.ok(...args)).stdout.trim().split("\n");

test("prerequisites run first and once, and naming a task again extends it", async () => {
  const box = withTasks(`
    s.task("a", say("a"));
    s.task("b", { needs: ["a"] }, say("b"));
    s.task("c", { needs: ["a", "b"] }, say("c1"));
    s.task("c", { needs: ["d"] }, say("c2"));
    s.task("d", say("d"));`);
  assert.deepEqual(await said(box, "c", "a", "c"), ["a", "b", "d", "c1", "c2"]);
});

test("a Hoefile extends and replaces the plugins' tasks", async () => {
  const box = withTasks(`s.task("build", say("after")); s.clearTasks("test"); s.task("test", say("mine"));`, {
    "package.json": { scripts: { build: "echo script", test: "exit 1" } },
  });
  assert.deepEqual(await said(box, "build"), ["script", "after"]);
  assert.deepEqual(await said(box), ["mine"]);
});

test("a prerequisite is looked for from its namespace outwards", async () => {
  const box = withTasks(`
    s.task("setup", say("outer")); s.task("other", say("other"));
    s.namespace("db", () => { s.task("setup", say("inner")); s.task("seed", { needs: ["setup", "other"] }, say("seed")); });`);
  assert.deepEqual(await said(box, "db:seed"), ["inner", "other", "seed"]);
});

test("a file task is skipped while fresh, and leaves no half-made file", async () => {
  const box = withTasks(
    `s.file("out.txt", { needs: ["in/*.txt"] }, async ({ sh, print, env }) => {
      print("made"); await sh("cp", ["in/a.txt", "out.txt"]); if (env.FAIL) await sh("false"); });`,
    { "in/a.txt": "a" },
  );
  failed(await box.hoe("out.txt", "FAIL=1"), /false failed with status 1/);
  assert.ok(!box.has("out.txt"));
  assert.deepEqual(await said(box, "out.txt"), ["made"]);
  assert.deepEqual(await said(box, "out.txt"), [""]);
  fs.utimesSync(box.path("out.txt"), 1, 1);
  assert.deepEqual(await said(box, "out.txt"), ["made"]);
});

const GREET = `s.task("greet", {
  description: "Greet.", help: "At length.", needs: ["build"],
  args: { who: { required: true, description: "Whom." }, mood: { choices: ["glad", "sad"], default: "glad" } },
  options: { times: { type: "number", default: 1, short: "t" }, loudVoice: { type: "boolean" }, tag: { type: "list" } },
}, ({ args, options, vars, rest, print }) => print(JSON.stringify({ ...args, ...options, ...vars, rest })));
s.task("next", say("next"));`;

test("arguments, options, variables and their defaults", async () => {
  const box = withTasks(GREET);
  const [first, second] = await said(box, "greet", "Ada", "next");
  assert.deepEqual(
    [JSON.parse(first), second],
    [{ who: "Ada", mood: "glad", times: 1, loudVoice: false, tag: [], rest: [] }, "next"],
  );
  const [full] = await said(
    box,
    "X=1=2",
    "greet",
    "-t",
    "3",
    "next",
    "--quiet",
    "sad",
    "--loud-voice",
    "--tag=a",
    "--tag",
    "b",
    "--",
    "--help",
  );
  assert.deepEqual(JSON.parse(full), {
    who: "next",
    mood: "sad",
    times: 3,
    loudVoice: true,
    tag: ["a", "b"],
    X: "1=2",
    rest: ["--help"],
  });
});

test("wrong usage exits 2 before anything runs, and suggests", async () => {
  const box = withTasks(GREET);
  for (const [args, message] of [
    [["gret"], /Did you mean greet\?/],
    [["greet"], /WHO is required/],
    [["greet", "a", "cross"], /MOOD is one of glad, sad/],
    [["greet", "a", "--times", "x"], /--times takes a number/],
    [["greet", "a", "--time=2"], /Did you mean --times\?/],
    [["greet", "a", "--times"], /--times needs a value/],
  ]) {
    assert.equal(failed(await box.hoe("next", ...args), message, 2).stdout, "");
  }
  failed(await box.hoe("--dryrun"), /Did you mean --dry-run\?/, 2);
  failed(await box.hoe("-C", "nowhere"), /nowhere does not exist/, 2);
});

test("both .hoerc files give defaults, and the command line wins", async () => {
  const box = withTasks(GREET, {
    "../home/.hoerc": "defaults: {greet: \"'Bo B' --times 5 --loud-voice\"}",
    ".hoerc": "defaults: {next: []}",
  });
  const given = JSON.parse((await said(box, "greet", "--no-loud-voice"))[0]);
  assert.deepEqual([given.who, given.times, given.loudVoice], ["Bo B", 5, false]);
  box.write({ ".hoerc": "\ndefaults: {greet: --wrong}" });
  failed(await box.hoe("greet"), /\.hoerc:2: defaults for greet: there is no option --wrong/);
  box.write({ "../home/.hoerc": "defaults: {greet: --wrong}", ".hoerc": "\ndefaults: {next: []}" });
  failed(await box.hoe("greet"), /home.\.hoerc:1: defaults for greet/);
});

test("without a spinner too, two children that need the terminal take turns", async () => {
  const events = [];
  const { exclusive } = plainReporter({ stdout: process.stdout, stderr: process.stderr }, true);
  const ask = (name) =>
    exclusive(async () => {
      events.push(`+${name}`);
      await new Promise(setImmediate);
      events.push(`-${name}`);
    });
  await Promise.all([ask("a"), ask("b")]);
  assert.deepEqual(events, ["+a", "-a", "+b", "-b"]);
});

test("help and the task list", async () => {
  const box = withTasks(GREET);
  const { stdout } = await box.ok("help", "greet");
  for (const part of [
    "hoe greet WHO [MOOD] [options]",
    "At length.",
    "Whom. Required.",
    "-t, --times TIMES",
    "Default: 1.",
    "Runs first: build",
  ]) {
    assert.ok(stdout.includes(part), `${part} in ${stdout}`);
  }
  assert.equal((await box.ok("greet", "--help")).stdout, stdout);
  assert.match((await box.ok("-T", "greet")).stdout, /^hoe greet WHO \[MOOD\] +\[Hoefile\.ts\] +Greet\.\n$/);
});

test("hoe -T and --help begin with the everyday tasks, and -T has every other task under a heading", async () => {
  const body =
    's.task("lint", { description: "Lint." }); s.task("fuzz", { description: "Fuzz.", group: "Tests and code quality" });';
  const box = new Sandbox(library({ unlisted: { "Hoefile.js": hoefile(body, '{ plugins: ["compiler", "racc"] }') } }));
  const namesIn = (text) => [...text.matchAll(/^ *hoe (\w\S*)/gm)].map(([, name]) => name);
  const groups = (await box.ok("-T")).stdout.split("\n\n").map((text) => [text.split("\n")[0], namesIn(text)]);
  const everyday = ["init", "manifest", "test", "check_package", "diff", "release"];
  assert.deepEqual(groups.slice(0, 2), [
    ["Everyday:", everyday],
    ["From Hoefile.js:", ["lint"]],
  ]);
  assert.deepEqual(
    groups.slice(2).filter(([heading]) => heading.startsWith("From")),
    [],
  );
  assert.ok(Object.fromEntries(groups)["Tests and code quality:"].includes("fuzz"));
  assert.deepEqual(namesIn((await box.ok("--help")).stdout).slice(0, 6), everyday);
});

test("a circle is printed whole, and an unknown prerequisite is named", async () => {
  const box = withTasks(`s.task("a", { needs: ["b"] }); s.task("b", { needs: ["c"] }); s.task("c", { needs: ["a"] });
    s.task("d", { needs: ["biuld"] }); s.task("e", ({ run }) => run("f")); s.task("f", { needs: ["e"] });`);
  failed(await box.hoe("a"), /a → b → c → a/);
  failed(await box.hoe("d"), /d needs "biuld".*Did you mean build\?/);
  failed(await box.hoe("e"), /e → f → e/);
});

test("sh finds local bins, feeds input, captures, and uses no shell", async () => {
  const box = withTasks(
    `s.task("a", async ({ sh, print }) => print(JSON.stringify(await sh("tool", ["$HOME; x"], { input: "fed", capture: true, allowFailure: true }))));
     s.task("b", ({ sh }) => sh("tool", ["seen"])); s.task("c", { needs: ["b"] }, say("c")); s.task("d", ({ sh }) => sh("no such"));`,
    { "node_modules/.bin/tool": '#!/bin/sh\ncat; printf %s "$1" >&2; exit 3\n' },
  );
  fs.chmodSync(box.path("node_modules/.bin/tool"), 0o755);
  assert.deepEqual(JSON.parse((await said(box, "a"))[0]), { status: 3, stdout: "fed", stderr: "$HOME; x" });
  failed(await box.hoe("c", "--quiet"), /^seen\nhoe: tool seen failed with status 3/);
  failed(await box.hoe("d"), /no such was not found.*as a list/);
});

test("--dry-run skips what has not said that it is safe", async () => {
  const box = withTasks(
    `s.task("deploy", { needs: ["lint"] }, ({ sh }) => sh("touch", ["deployed"])); s.task("lint", { dryRun: "run" }, say("linted"));`,
  );
  const { stdout, stderr } = await box.ok("deploy", "--dry-run");
  assert.deepEqual([stdout, box.has("deployed")], ["linted\n", false]);
  assert.match(stderr, /would run deploy/);
});

test("scripts are tasks, with pre and post scripts, arguments as text, and no loop", async () => {
  const scripts = {
    prehi: "echo pre",
    hi: 'echo "$npm_package_name"',
    test: `node ${HOE} test`,
    loop: `node ${HOE} loop`,
    outer: "npm run -s test",
  };
  const box = new Sandbox({
    "package.json": { name: "tidy", scripts },
    "test/a.test.js": 'require("node:test")("it ran", () => {});',
  });
  assert.deepEqual(await said(box, "hi", "--", "$(id); x"), ["pre", "tidy $(id); x"]);
  for (const result of [await box.hoe("test"), await box.run("npm", ["test"]), await box.hoe("outer")]) {
    assert.equal(succeeded(result).output.match(/✔ it ran/g).length, 1);
  }
  failed(await box.hoe("loop"), /the loop script leads back to hoe loop/);
});

test("which scripts call the build", () => {
  for (const [text, expected] of [
    ["npm run build", true],
    ["yarn build && x", true],
    ["run-s lint build", true],
    ["node --run build", true],
    ["pnpm -s run other", true],
    ["npm run build:docs", false],
    ["echo build", false],
    ["npm run build -w other", false],
    ["node build", false],
  ]) {
    assert.equal(callsBuild({ prepack: text, other: "npm run build", build: "tsc" }, ["prepack"]), expected, text);
  }
});

const HANGING = `s.task("hang", ({ sh }) => sh("sh", ["-c", "node -e 'console.log(\\"pid\\", process.pid + \\"\\"); setInterval(() => {}, 1e3)'; true"]));`;

test("Ctrl-C stops children and their children", async () => {
  const { child, done, said: says } = withTasks(HANGING).start(process.execPath, [HOE, "hang"]);
  const [, pid] = await says(/pid (\d+)/);
  child.kill("SIGINT");
  failed(await done, /interrupted/, 130);
  assert.doesNotMatch(
    (await new Sandbox().run("sh", ["-c", 'cat "/proc/$0/stat" || ps -o stat= -p "$0"', pid])).stdout,
    /\b[SR]\+? /,
  );
});

test("Ctrl-C ends an action that takes no notice", async () => {
  const box = withTasks(
    's.task("deaf", ({ print }) => new Promise(() => { print("ready"); setInterval(() => {}, 1e3); }));',
  );
  const { child, done, said: says } = box.start(process.execPath, [HOE, "deaf"]);
  await says(/ready/);
  child.kill("SIGINT");
  failed(await done, /interrupted/, 130);
});

test("Ctrl-C while packing leaves no partial file", async () => {
  const box = new Sandbox(library({ files: { big: "" } }));
  fs.truncateSync(box.path("big"), 2 ** 32);
  fs.mkdirSync(box.path("pkg"));
  const { child, done } = box.start(process.execPath, [HOE, "package"]);
  const watcher = fs.watch(
    box.path("pkg"),
    (_, name) => name.startsWith(".tidy") && (watcher.close(), child.kill("SIGINT")),
  );
  failed(await done, /interrupted/, 130);
  assert.deepEqual(fs.readdirSync(box.path("pkg")).sort(), [".gitignore", ".hoe-made"]);
});

test(
  "on a terminal: a spinner with the child's last line, and all of its output when it fails",
  needs("tmux"),
  async (t) => {
    const box = withTasks(`s.task("fine", ({ sh }) => sh("echo", ["chatter"]));
    s.task("slow", ({ sh }) => sh("sh", ["-c", "echo first; echo second; until [ -e go ]; do sleep 0.05; done; exit 4"]));
    s.task("all", { needs: ["fine", "slow"] }, say("never"));`);
    const terminal = await inTerminal(t, box, [process.execPath, HOE, "all"]);
    assert.doesNotMatch(await terminal.shows(/✔ fine\n[⠀-⣿] slow\n +› second/), /first|chatter/);
    box.write({ go: "" });
    assert.match(await terminal.shows(/\[exit 1\]/), /✔ fine\nfirst\nsecond\n✖ slow/);
  },
);

test("config_hoe keeps what is there, and opens the editor on a terminal", needs("tmux"), async (t) => {
  const before = "# mine\r\nexclude: !ruby/regexp /tmp$/\r\nunknown: 1";
  const box = new Sandbox({ "../home/.hoerc": before });
  await box.ok("config_hoe");
  const after = box.read("../home/.hoerc");
  assert.ok(after.startsWith(`${before}\r\n`) && after.includes("# otp_command:") && !after.includes("# exclude:"));
  const terminal = await inTerminal(t, box, ["env", "EDITOR=head -n 1", process.execPath, HOE, "config_hoe"]);
  assert.match(await terminal.shows(/\[exit 0\]/), /# mine/);
  assert.equal(box.read("../home/.hoerc"), after);
});
