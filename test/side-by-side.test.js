// What a release does at once, or only once, to be quick. None of it may change what is checked or where it goes.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { findNpmScript } from "../dist/src/host/command.js";
import { monorepo } from "./rig/monorepo.js";
import { startRegistry } from "./rig/registry.js";
import { MINOR, releasable } from "./rig/releasing.js";
import { failed, hoefile, library, ROOT, Sandbox, succeeded } from "./rig/sandbox.js";
import { startProxy } from "./rig/servers.js";

const registry = await startRegistry();
const RELEASE = ["-r", "release", "--yes"];
let count = 0;

async function publish(pkg, code = "") {
  const box = new Sandbox({ "package.json": { type: "module", ...pkg }, "index.js": code }).useRegistry(registry);
  succeeded(await box.run("npm", ["publish"]));
}

/** In `members`, `@/` stands for the workspace's own scope. */
async function workspace(members) {
  const scope = `@quick${++count}`;
  const proxy = await startProxy(registry);
  const box = monorepo("npm", scope, JSON.parse(JSON.stringify(members).replaceAll("@/", `${scope}/`)));
  await (await box.useRegistry(proxy).commit("Start")).addRemote();
  const uploaded = () => proxy.uploads().map(({ json }) => json.name.split("/")[1]);
  return { box, proxy, scope, uploaded };
}

const using = (name, range = "^1.0.0") => ({
  pkg: { dependencies: { [name]: range } },
  files: { "lib/index.js": `import "${name}";\n` },
});

/** A traced release that has to fail. */
async function refused(box, pattern) {
  const result = await box.hoe(...RELEASE, "--trace");
  assert.equal(result.status, 1);
  assert.match(result.stdout, pattern);
  return result;
}

const installsIn = ({ stderr }) => stderr.match(/\$ npm install/g)?.length ?? 0;

await publish({ name: "plain", version: "1.0.0" });
await publish({ name: "plain", version: "2.0.0" }, "export const isTwo = true;");
await publish({ name: "leaning", version: "1.0.0" }, 'import "plain";');

test("a workspace is installed once, and each member gets its own version of a dependency", async () => {
  const two = { ...using("plain", "^2.0.0"), files: { "lib/index.js": 'export { isTwo } from "plain";\n' } };
  const { box } = await workspace({ a: using("plain"), b: two, c: using("@/b") });
  assert.equal(installsIn(await box.ok(...RELEASE, "--trace")), 1);
  await box.commit(
    "fix: all",
    Object.fromEntries(
      ["a", "b", "c"].map((name) => [
        `packages/${name}/lib/index.js`,
        `${box.read(`packages/${name}/lib/index.js`)}// More.\n`,
      ]),
    ),
  );
  assert.equal(installsIn(await box.ok("-r", "release", "patch", "--yes", "--trace")), 1);
});

test("what only a sibling declares is not there for a member, nor for the member's dependencies", async () => {
  const computed = {
    pkg: { dependencies: { "@/c": "^1.0.0" } },
    files: { "lib/index.js": 'await import("pl" + "ain");\n' },
  };
  for (const b of [computed, using("leaning")]) {
    const { box, uploaded } = await workspace({ a: using("plain"), b, c: {} });
    const result = await refused(box, /\/b\] error smoke-load[^]*'plain'/);
    assert.deepEqual([installsIn(result), uploaded()], [1, []]);
  }
});

test("members that cannot be installed together are installed one by one", async () => {
  const peer = (range) => ({
    pkg: { peerDependencies: { plain: range } },
    files: { "lib/index.js": 'import "plain";\n' },
  });
  const { box, uploaded } = await workspace({ a: peer("^1.0.0"), b: peer("^2.0.0") });
  await box.ok(...RELEASE);
  assert.deepEqual(uploaded(), ["a", "b"]);
});

test("members that need only one another are not installed by npm, and a break in one still shows in the other", async () => {
  const b = { ...using("@/a"), files: { "lib/index.js": 'export { gone } from "@/a";\n' } };
  const { box } = await workspace({ a: {}, b });
  assert.equal(installsIn(await refused(box, /\/b\] error smoke-load[^]*'gone'/)), 0);
});

/** Records when each upload begins and ends. One that is named in `holds` ends only when the other has begun. */
function watchUploads(proxy, holds = {}) {
  const events = [];
  const begun = new Map();
  const beginning = (name) => begun.get(name) ?? begun.set(name, deferred()).get(name);
  proxy.intercept = async ({ method, json }, pass) => {
    if (method !== "PUT") return pass();
    const name = json.name.split("/")[1];
    events.push(`+${name}`);
    beginning(name).resolve();
    if (holds[name]) await beginning(holds[name]).promise;
    const reply = await pass();
    events.push(`-${name}`);
    return reply;
  };
  return events;
}

function deferred() {
  let resolve;
  return { promise: new Promise((done) => (resolve = done)), resolve };
}

test(
  "the first upload goes alone, then independent members go side by side, and a dependent waits",
  { timeout: 120_000 },
  async () => {
    const { box, proxy } = await workspace({ a: {}, b: {}, c: using("@/b"), d: {} });
    const events = watchUploads(proxy, { b: "d" });
    await box.ok(...RELEASE);
    assert.deepEqual(events.slice(0, 2), ["+a", "-a"]);
    assert.ok(
      events.indexOf("+d") < events.indexOf("-b") && events.indexOf("-b") < events.indexOf("+c"),
      events.join(" "),
    );
  },
);

for (const options of [
  ["--jobs", "1"],
  ["--otp", "123456"],
])
  test(`with ${options[0]}, uploads go one at a time`, async () => {
    const { box, proxy } = await workspace({ a: {}, b: {}, c: {} });
    const events = watchUploads(proxy);
    await box.ok(...RELEASE, ...options);
    assert.equal(events.join(" "), "+a -a +b -b +c -c");
  });

test("a refusal among uploads that run side by side keeps its dependents back, and the rerun sends only what is left", async () => {
  const { box, proxy, scope, uploaded } = await workspace({ a: {}, b: {}, c: using("@/b"), d: {} });
  proxy.intercept = ({ method, json }, pass) =>
    method === "PUT" && json.name === `${scope}/b` ? { status: 403 } : pass();
  failed(
    await box.hoe(...RELEASE),
    /could not publish \S+\/b@1\.0\.0 \(E403\)[^]*Done: .*\/a@.*\/d@.*\nLeft: .*\/b@.*\/c@/,
  );
  proxy.intercept = (_, pass) => pass();
  proxy.requests.length = 0;
  await box.ok(...RELEASE);
  assert.deepEqual(uploaded(), ["b", "c"]);
});

for (const npm of ["10", "11", "12"])
  test(`npm ${npm} publishes several members in one process, and none with another's settings`, async () => {
    const tools = new Sandbox({ "package.json": {} });
    await tools.install(`npm@${npm}`, ...(npm === "12" ? ["node@24"] : []));
    const other = await startProxy(registry);
    const { box, proxy } = await workspace({
      a: { pkg: { publishConfig: { access: "restricted" } } },
      b: {},
      c: { pkg: { publishConfig: { tag: "next" } } },
      d: { pkg: { publishConfig: { registry: other.url } } },
      e: {},
    });
    fs.appendFileSync(`${box.home}/.npmrc`, `${other.url.slice(5)}:_authToken=${other.token}\n`);
    box.env.PATH = `${tools.path("node_modules/.bin")}:${box.env.PATH}`;
    const log = JSON.stringify(box.path("../processes"));
    box.write({
      "../count.cjs": `process.on("exit", () => process.argv.includes("publish") && require("node:fs").appendFileSync(${log}, "x"));`,
    });
    await box.ok(...RELEASE, "--jobs", "1", `NODE_OPTIONS=--require ${box.path("../count.cjs")}`);
    const told = ({ json }) =>
      `${json.name.split("/")[1]} ${Object.keys(json["dist-tags"])} ${json.access === "restricted"}`;
    assert.deepEqual(proxy.uploads().map(told), ["a latest true", "b latest false", "c next false", "e latest false"]);
    assert.deepEqual(other.uploads().map(told), ["d latest false"]);
    assert.equal(box.read("../processes").length, 3);
  });

test("an npm that waits for a command does nothing when its input ends", async () => {
  const proxy = await startProxy(registry);
  const box = new Sandbox(library()).useRegistry(proxy);
  const args = [`${ROOT}/dist/src/npm/standby-child.cjs`, findNpmScript(process.env)];
  assert.deepEqual([succeeded(await box.run(process.execPath, args, { input: "" })).output, proxy.requests], ["", []]);
});

test("git's quick questions take any text as an argument, and give their output and status as they are", async () => {
  const odd = [" a'b\"c $(touch x) `y` \\n *", "", "é\t-", "two\nlines"];
  const body = `s.task("ask", async ({ sh, print }) => {
    const ask = (...args) => sh("git", args, { capture: true, allowFailure: true });
    const logs = await Promise.all(${JSON.stringify(odd)}.map((text) => ask("log", "-1", "--pretty=format:<" + text + ">")));
    print(JSON.stringify([logs.map(({ stdout }) => stdout), await ask("cat-file", "blob", "HEAD:none"), (await ask("cat-file", "blob", "HEAD:big")).stdout.length]));
  });`;
  const box = await new Sandbox()
    .at("a $b 'c'")
    .write(library({ unlisted: { "Hoefile.js": hoefile(body), big: "é".repeat(500_000) } }))
    .commit();
  const { status, stdout, stderr } = await box.run("git", ["cat-file", "blob", "HEAD:none"]);
  assert.deepEqual(JSON.parse((await box.ok("ask")).stdout), [
    odd.map((text) => `<${text}>`),
    { status, stdout, stderr },
    500_000,
  ]);
  assert.ok(!box.has("x"));
});

test("a remote that never answers is given up at the time limit, and the next question is answered", async () => {
  const body = `s.task("ask", async ({ sh, print }) => {
    const ask = (...args) => sh("git", ["ls-remote", ...args, "."], { capture: true, allowFailure: true, timeout: args[0] ? 300 : 60_000 });
    print((await ask("--upload-pack=sleep 600; :")).status + " " + (await ask()).stdout.includes("refs/heads/main"));
  });`;
  const box = await new Sandbox(library({ unlisted: { "Hoefile.js": hoefile(body) } })).commit();
  assert.equal((await box.ok("ask")).stdout, "124 true\n");
});

test("a release goes by refs that git has packed, also while it runs", async () => {
  const { box, assertReleased } = await releasable(registry, { pkg: { scripts: { test: "git pack-refs --all" } } });
  await box.git("pack-refs", "--all");
  await box.ok(...MINOR);
  await assertReleased();
});

test("a sibling's pin does not keep a member from the version that its users would get", async () => {
  await publish({ name: "drifting", version: "1.0.0" });
  await publish({ name: "drifting", version: "1.1.0" }, 'throw new Error("broken in 1.1");');
  const { box } = await workspace({ a: using("drifting", "1.0.0"), b: using("drifting") });
  await refused(box, /\/b\] error smoke-load[^]*broken in 1\.1/);
});

test("a later member's script cannot hide that an earlier one was packed with an uncommitted change", async () => {
  const a = { pkg: { scripts: { prepack: "echo // >> lib/index.js", postpack: "true" } } };
  const b = { pkg: { scripts: { postpack: "git checkout -- .." } } };
  const { box } = await workspace({ a, b });
  failed(await box.hoe(...RELEASE), /changed tracked files[^]*packages\/a\/lib\/index\.js/);
});

test("a job that may have a rival uploads one at a time, so that one of them gets to finish", async () => {
  const { box, proxy } = await workspace({ a: {}, b: {}, c: {} });
  await box.ok("-r", "release", "--pack-to", "../out");
  const { stderr } = await box.ok("release", "--from", "../out", "--yes", "--trace");
  assert.match(
    stderr.match(/(?<=^> \S+ publish \S+\/)\w|\$ npm publish/gm).join(" "),
    /^a \$ npm publish b \$ npm publish c/,
  );
  assert.equal(proxy.uploads().length, 3);
});

test("versions that are published as they are cost no look at each member's commits, and an ignored manifest is still told", async () => {
  const { box } = await workspace({ a: {}, b: {}, c: {} });
  await box.git("rm", "--cached", "packages/b/Manifest.txt");
  await box.commit("Ignore it", { "packages/b/.gitignore": "Manifest.txt\n" });
  const { stderr } = await box.ok(...RELEASE, "--trace");
  assert.deepEqual(stderr.match(/(?<=\$ git )(?:describe|ls-tree|check-ignore|ls-files -z --full-name)/g), [
    "ls-files -z --full-name",
    "check-ignore",
  ]);
  assert.equal(stderr.match(/git ignores Manifest\.txt/g).length, 1);
});
