import assert from "node:assert/strict";
import test from "node:test";
import { monorepo } from "./rig/monorepo.js";
import { startRegistry } from "./rig/registry.js";
import { failed, HOE, hoefile, succeeded } from "./rig/sandbox.js";
import { startProxy } from "./rig/servers.js";

const registry = await startRegistry();

/** top needs mid, which needs core. side only develops with core, and app is private. */
async function workspace(manager, scope, top) {
  const range = (text) => (manager === "pnpm" ? `workspace:${text}` : text);
  const passing = (name, text) => ({
    pkg: { dependencies: { [`${scope}/${name}`]: range(text) } },
    files: { "lib/index.js": `export * from "${scope}/${name}";\n` },
  });
  const members = {
    top: passing("mid", manager === "pnpm" ? "^" : "^1.0.0"),
    mid: passing("core", "~1.0.0"),
    core: {},
    side: { pkg: { devDependencies: { [`${scope}/core`]: range("1.0.0") } } },
    app: { pkg: { private: true, dependencies: { [`${scope}/core`]: range("~1.0.0") } } },
  };
  const proxy = await startProxy(registry);
  const box = monorepo(manager, scope, members, top).useRegistry(proxy);
  succeeded(await box.run(manager, ["install"]));
  const remote = await (await box.commit("Start")).addRemote();
  const versions = async () =>
    (
      await Promise.all(
        Object.keys(members).map(async (name) => `${name} ${await registry.versions(`${scope}/${name}`)}`),
      )
    ).join("; ");
  return { box, remote, proxy, versions };
}

for (const [manager, frozen] of [
  ["npm", ["ci"]],
  ["pnpm", ["install", "--frozen-lockfile"]],
]) {
  test(`${manager}: release all, change one, release what that touches, install the top`, async () => {
    const scope = `@by-${manager}`;
    const { box, remote, proxy, versions } = await workspace(manager, scope);
    failed(await box.hoe("-r", "release"), /no terminal.*hoe -r release --yes/, 2);
    await box.ok("-r", "release", "--yes");
    assert.deepEqual(
      proxy
        .uploads()
        .map(({ json }) => json.name.split("/")[1])
        .filter((name) => name !== "side"),
      ["core", "mid", "top"],
    );
    assert.match((await box.ok("-r", "release")).stdout, /released already/);

    await box.commit("feat: more", { "packages/core/lib/index.js": "export const answer = 43;\n" });
    assert.match(
      (await box.ok("-r", "release", "auto", "--dry-run")).stdout,
      /package +version.*\n\S+core +1\.0\.0 → 1\.1\.0 +latest +\S+core@1\.1\.0.*\n\S+mid +1\.0\.0 → 1\.0\.1.*\nThen push/,
    );
    await box.ok("-r", "release", "auto", "--yes");
    assert.match((await box.ok("-r", "release", "auto", "--yes")).stdout, /released already/);
    assert.equal(await versions(), "top 1.0.0; mid 1.0.0,1.0.1; core 1.0.0,1.1.0; side 1.0.0; app ");
    assert.equal(await remote.git("tag", "--points-at", "main"), `${scope}/core@1.1.0\n${scope}/mid@1.0.1`);
    assert.match(box.read("packages/mid/History.md"), /## 1\.0\.1 .*\n\n- Needs \S+core 1\.1\.0\.\n/);

    succeeded(await box.run(manager, frozen));
    succeeded(await box.run(manager, ["install"]));
    assert.equal(await box.git("status", "--porcelain"), "");
    const user = box.at("../user").write({ "package.json": {} });
    succeeded(await user.run("npm", ["install", `${scope}/top`]));
    assert.equal(
      (await user.run("node", ["-e", `import("${scope}/top").then((it) => console.log(String(it.answer)))`])).stdout,
      "43\n",
    );
  });
}

test("every member is checked before any is published", async () => {
  const { box, proxy } = await workspace("npm", "@unfit");
  await box.commit("Break", { "packages/top/lib/index.js": 'export { absent } from "@unfit/mid";' });
  failed(await box.hoe("-r", "release", "patch", "--yes"), /\[@unfit\/top\] error smoke-load/);
  assert.deepEqual(
    [
      proxy.uploads(),
      await box.git("tag"),
      await box.git("status", "--porcelain"),
      await box.git("log", "-1", "--format=%s"),
    ],
    [[], "", "", "Break"],
  );
});

test("a release that is killed, refused and killed again is finished by the same command", async () => {
  const hooks = 'for (const hook of ["prerelease", "postrelease"]) s.task(hook, ({ print }) => print("root " + hook));';
  const { box, remote, proxy, versions } = await workspace("npm", "@resumed", {
    "Hoefile.js": `${hoefile(hooks)}export const members = spec((s) => s.developer("Ada"));`,
  });
  const command = [HOE, "-r", "release", "minor", "--yes"];
  const early = box.start(process.execPath, command, { detached: true });
  await early.said(/> \[@resumed\/mid\] package/);
  process.kill(-early.child.pid, "SIGKILL");
  await early.done;

  proxy.intercept = ({ method, json }, pass) =>
    method === "PUT" && json.name.endsWith("mid") ? { status: 403 } : pass();
  failed(
    await box.run(process.execPath, command),
    /Done: publish @resumed\/core@1\.1\.0, publish @resumed\/side@1\.1\.0\.\nLeft: publish @resumed\/mid[^]*run: hoe -r release minor/,
  );
  const late = box.start(process.execPath, command, { detached: true });
  proxy.intercept = async ({ method, json }, pass) =>
    method === "PUT" && json.name.endsWith("mid")
      ? (await pass(), process.kill(-late.child.pid, "SIGKILL"), "drop")
      : pass();
  assert.equal((await late.done).signal, "SIGKILL");

  assert.deepEqual(succeeded(await box.run(process.execPath, command)).stdout.match(/^root .*/gm), [
    "root postrelease",
  ]);
  assert.equal(await versions(), "top 1.1.0; mid 1.1.0; core 1.1.0; side 1.1.0; app ");
  assert.deepEqual(
    [await remote.git("log", "--format=%s", "main"), (await remote.git("tag")).split("\n").length],
    ["Release 4 packages\nStart", 4],
  );
});

test("lockstep moves all together; one member can be released from its own folder", async () => {
  const { box, remote } = await workspace("npm", "@together", {
    "Hoefile.js": `${hoefile("s.lockstep = true;")}export const members = spec((s) => s.developer("Ada"));`,
  });
  await box.at("packages/core").ok("release", "patch", "--yes");
  assert.equal(await remote.git("tag"), "@together/core@1.0.1");
  succeeded(await box.run("npm", ["ci"]));
  assert.deepEqual((await box.ok("-r", "bump", "minor")).stdout.match(/\w+ \S+ → \S+/g), [
    "core 1.0.1 → 1.1.0",
    "mid 1.0.0 → 1.1.0",
    "side 1.0.0 → 1.1.0",
    "top 1.0.0 → 1.1.0",
  ]);
});
