import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { releasable } from "./rig/releasing.js";
import { failed, HOE, hoefile, library, Sandbox, succeeded } from "./rig/sandbox.js";
import { startGitHub } from "./rig/servers.js";
import { inTerminal } from "./rig/terminal.js";
import { needs } from "./rig/tools.js";

const registry = await startRegistry();
const MINOR = ["release", "minor", "--yes"];
const HOOKS = `for (const hook of ["prerelease", "release_sanity", "release_to", "postrelease"]) s.task(hook, ({ print }) => print(hook + " " + s.version));`;
/** A test script that says it has begun, and waits for a file. */
const WAITING = { pkg: { scripts: { test: 'echo waiting; until [ -e "$HOME/go" ]; do sleep 0.05; done' } } };

test("a release runs hooks and scripts in order; a dry run changes nothing; a second does nothing", async () => {
  const scripts = Object.fromEntries(
    ["build", "test", "prepublishOnly", "prepack", "prepare", "postpack", "publish", "postpublish", "prepublish"].map(
      (name) => [name, `echo ran ${name}`],
    ),
  );
  const { box, state, assertReleased } = await releasable(registry, {
    pkg: { scripts },
    unlisted: { "Hoefile.ts": hoefile(HOOKS) },
  });
  const before = await state();
  assert.match((await box.ok("release", "minor", "--dry-run")).stdout, /1\.0\.0 → 1\.1\.0 +latest +v1\.1\.0/);
  failed(await box.hoe("release", "minor"), /no terminal.*--yes/, 2);
  assert.deepEqual(await state(), before);

  const { stdout, stderr } = await box.ok(...MINOR);
  assert.match(
    stdout,
    /^prerelease 1\.1\.0\nrelease_sanity 1\.1\.0\nrelease_to 1\.1\.0\npostrelease 1\.1\.0\nReleased/,
  );
  assert.equal(
    stderr.match(/(?<=^ran ).*/gm).join(" "),
    "build test prepublishOnly prepack prepare postpack publish postpublish",
  );
  assert.match(stderr, /forge release is skipped/);
  await assertReleased();
  assert.equal((await box.ok(...MINOR)).stdout, "There is no commit since v1.1.0, so nothing to release.\n");
  assert.match((await box.ok("release", "VERSION=1.1.0")).stdout, /^\S+ is released already/);
  await assertReleased();
  failed(
    await (await box.commit("More")).hoe("release", "VERSION=1.1.0"),
    /tag v1\.1\.0 is taken, and .* is already published/,
  );
});

test("preflight tells everything at once", async () => {
  const files = { "lib/index.js": 'export const VERSION = "0.9.0";', "History.md": "## 0.8.0 / 2026-01-01\n" };
  const unlisted = { "Hoefile.js": hoefile('s.forge = "github"; s.gitRemotes = ["origin", "gone"];') };
  const { box, proxy } = await releasable(registry, { pkg: { private: true, author: undefined }, files, unlisted });
  failed(await box.hoe("release", "VERSION=2.0.0"), /package\.json says 1\.0\.0/);
  await box.git("switch", "-c", "topic");
  await (await box.commit("Ahead")).git("push", "origin", "topic");
  await box.git("reset", "HEAD~");
  const { stderr } = failed(
    await box.useRegistry({ url: proxy.url }).write({ stray: "" }).hoe("release", "VERSION=1.0.0"),
    /cannot start/,
  );
  for (const pattern of [
    /index\.js:1: VERSION is 0\.9\.0/,
    /entry is 0\.8\.0/,
    /"private"/,
    /not clean[^]*stray/,
    /gone cannot be reached/,
    /v1\.0\.0 is taken/,
    /topic is not a release branch/,
    /topic is behind origin/,
    /not logged in/,
    /asks for a forge release/,
  ]) {
    assert.match(stderr, pattern);
  }
});

test("it works without git, and says so", async () => {
  const box = new Sandbox(library({ pkg: { name: "gitless" } })).useRegistry(registry);
  assert.match((await box.ok("release", "VERSION=1.0.0")).stderr, /not a git repository/);
  assert.match((await box.ok("release", "VERSION=1.0.0")).stdout, /released already/);
  assert.match(
    (await box.ok("release", "patch", "--yes", "debug_email")).stdout,
    /\[ANN\] gitless 1\.0\.1[^]*## 1\.0\.1/,
  );
  assert.deepEqual(await registry.versions("gitless"), ["1.0.0", "1.0.1"]);
  failed(
    await box.write({ "lib/index.js": "" }).hoe("release", "VERSION=1.0.1"),
    /already published, with other contents \(lib\/index\.js\)/,
  );
});

test("on a terminal it shows the plan and the diff, and asks", needs("tmux"), async (t) => {
  const { name, box, state, assertReleased } = await releasable(registry);
  const before = await state();
  for (const answer of ["n", "y"]) {
    const terminal = await inTerminal(t, box, [process.execPath, HOE, "release", "minor"]);
    assert.match(
      await terminal.shows(/Publish\? .*\[y\/N\]/),
      new RegExp(`- Add a feature[^]*${name} +1\\.0\\.0 → 1\\.1\\.0`),
    );
    await terminal.type(answer, "Enter");
    await terminal.shows(answer === "y" ? /\[exit 0\]/ : /Cancelled[^]*\[exit 1\]/);
    if (answer === "n") assert.deepEqual(await state(), before);
  }
  await assertReleased();
});

test("Ctrl-C before publish puts everything back, and a second release meanwhile is refused", async () => {
  const { box, state } = await releasable(registry, WAITING);
  const before = await state();
  const { child, done, said } = box.start(process.execPath, [HOE, ...MINOR], { detached: true });
  await said(/waiting/);
  failed(await box.hoe(...MINOR), new RegExp(`Another release is running here, as process ${child.pid}`));
  process.kill(-child.pid, "SIGINT");
  assert.equal((await done).status, 130);
  assert.deepEqual(await state(), before);
});

test("--abort undoes a killed release, but not what the user has done since", async () => {
  const { box, state } = await releasable(registry, WAITING);
  const before = await state();
  const { child, done, said } = box.start(process.execPath, [HOE, ...MINOR], { detached: true });
  await said(/waiting/);
  process.kill(-child.pid, "SIGKILL");
  await done;
  assert.equal(box.json(".git/hoe/release.json").version, 2);
  assert.match((await box.ok("release", "--status")).stdout, /1\.1\.0 is unfinished\.\nDone: nothing/);

  const mine = `${box.read("History.md")}My words.\n`;
  await box.write({ "History.md": mine, "staged.js": "" }).git("add", "staged.js");
  assert.match((await box.ok("release", "--abort")).stderr, /History\.md was changed after the bump/);
  assert.deepEqual(await state(), [before[0], "M History.md\nA  staged.js", before[2], mine]);
  assert.match((await box.ok("release", "--status")).stdout, /no unfinished release/);
});

test("a remote that moved during the release is merged by the user, and never forced", async () => {
  const { name, box, remote, proxy } = await releasable(registry);
  await box.git("clone", remote.dir, "../other");
  const other = await box.at("../other").commit("Theirs", { "theirs.test.js": "" });
  proxy.intercept = async ({ method }, pass) => (method === "PUT" && (await other.git("push")), pass());
  failed(await box.hoe(...MINOR), /git pull --no-rebase origin main[^]*Done: publish/);
  failed(await box.hoe("release", "major", "--yes"), /1\.1\.0 is unfinished[^]*--abort/);
  await box.git("pull", "--no-rebase", "--no-edit");
  await box.ok(...MINOR);
  assert.match(await remote.git("log", "--format=%s", "main"), /Theirs/);
  assert.equal(await remote.git("rev-parse", "v1.1.0^{}"), (await registry.packument(name)).versions["1.1.0"].gitHead);
});

for (const broken of ["push", "forge"]) {
  test(`after the ${broken} fails, a fresh clone finishes with no journal`, async () => {
    const github = await startGitHub();
    const { box, remote, proxy, hook, assertReleased } = await releasable(
      registry,
      { unlisted: { "Hoefile.js": hoefile(HOOKS) } },
      github,
    );
    if (broken === "push") hook(remote, "hooks/pre-receive", "exit 1");
    github.intercept = ({ method }, pass) => (method === "POST" ? { status: 500 } : pass());
    failed(await box.hoe(...MINOR), /To finish/);
    remote.write({ "hooks/pre-receive": null });
    github.intercept = (_, pass) => pass();

    await box.git("clone", `${github.url}acme/tidy.git`, "../clone");
    const clone = box.at("../clone");
    assert.deepEqual((await clone.ok(...MINOR)).stdout.match(/^\w+(?= 1\.1\.0$)/gm), ["release_to", "postrelease"]);
    await assertReleased("1.1.0", clone);
    assert.equal(proxy.uploads().length, 1);
    assert.deepEqual(
      github.releases[0].assets[0].content,
      Buffer.from(Object.values(proxy.uploads()[0].json._attachments)[0].data, "base64"),
    );
    assert.doesNotMatch((await clone.ok(...MINOR)).stdout, /postrelease/);
  });
}

test("a tag that is out does not vouch for a version that was published from elsewhere", async () => {
  const { name, box } = await releasable(registry);
  await box.git("switch", "--detach", "v1.0.0");
  succeeded(
    await new Sandbox(library({ pkg: { name }, files: { "lib/index.js": "" } }))
      .useRegistry(registry)
      .run("npm", ["publish"]),
  );
  failed(await box.hoe("release", "VERSION=1.0.0"), /already published, with other contents/);
});

test("a journal from a newer hoe, or a damaged one, is left alone", async () => {
  const { box } = await releasable(registry);
  failed(await box.write({ ".git/hoe/release.json": { version: 3 } }).hoe(...MINOR), /from a newer hoe/);
  failed(await box.write({ ".git/hoe/release.json": "{" }).hoe(...MINOR), /is damaged\. Delete it/);
});

test("a build that changes tracked files which do not ship stops the release, and is taken back", async () => {
  const { box, state } = await releasable(registry, {
    pkg: { scripts: { build: "echo // >> .notes; touch new" } },
    unlisted: { ".notes": "" },
  });
  const before = await state();
  failed(await box.hoe(...MINOR), /changed tracked files[^]*\.notes[^]*as it was/);
  assert.deepEqual(await state(), before);
  const [aside] = fs.readdirSync(box.path(".git/hoe-set-aside"));
  assert.match(box.read(`.git/hoe-set-aside/${aside}/.notes`), /\/\/\n$/);
});

test("tags take their prefix, go to every remote, and are signed if git says so", needs("ssh-keygen"), async () => {
  const { box, remote } = await releasable(registry, {
    unlisted: { "Hoefile.js": hoefile('s.gitReleaseTagPrefix = "r"; s.gitRemotes = ["origin", "mirror"];') },
  });
  await box.git("init", "--bare", "../mirror");
  await box.git("remote", "add", "mirror", "../mirror");
  succeeded(await box.run("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", `${box.home}/key`]));
  fs.appendFileSync(
    box.path(".git/config"),
    `[gpg]\nformat = ssh\n[user]\nsigningKey = ${box.home}/key\n[tag]\ngpgSign = true\n`,
  );
  await box.ok("git:tag");
  await box.git("switch", "--detach");
  await box.git("push", "mirror", "HEAD:refs/heads/main");
  await box.ok("release", "VERSION=1.0.0");
  for (const each of [remote, box.at("../mirror")])
    assert.match(await each.git("cat-file", "tag", "r1.0.0"), /BEGIN SSH SIGNATURE/);
});

test("a project in a subfolder commits its rebuilt files, whatever diff.relative says", async () => {
  const top = new Sandbox().useRegistry(registry);
  const pkg = {
    name: "in-a-subfolder",
    scripts: { build: "echo $npm_package_version > built.txt && git add built.txt" },
  };
  const box = top.at("sub").write(library({ pkg, files: { "built.txt": "1.0.0\n" } }));
  await top.commit();
  await top.git("config", "diff.relative", "true");
  await box.ok("release", "minor", "--yes");
  assert.deepEqual(
    [await top.git("show", "HEAD:sub/built.txt"), await top.git("status", "--porcelain")],
    ["1.1.0", ""],
  );
});
