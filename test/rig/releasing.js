import assert from "node:assert/strict";
import fs from "node:fs";
import { hoefile, library, Sandbox } from "./sandbox.js";
import { startProxy } from "./servers.js";

let count = 0;

/** A committed library at 1.0.0, tagged, with one commit since, a remote, and a proxy in front of the registry. */
export async function releasable(registry, shape = {}, forge) {
  const name = shape.pkg?.name ?? `lib-${++count}`;
  const proxy = await startProxy(registry);
  const box = await new Sandbox(library({ ...shape, pkg: { ...shape.pkg, name } })).useRegistry(proxy).commit("Start");
  await box.git("tag", "-m", "first", "v1.0.0");
  await box.commit("+ Add a feature");
  const remote = await box.addRemote();
  if (forge) {
    await box.git("config", "--global", `url.${remote.dir}.insteadOf`, `${forge.url}acme/tidy.git`);
    await box.git("remote", "set-url", "origin", `${forge.url}acme/tidy.git`);
    Object.assign(box.env, forge.env);
  }
  await box.git("push", "origin", "v1.0.0");

  /** All that a release could change in the repository. */
  const state = () =>
    Promise.all([
      box.git("for-each-ref"),
      box.git("status", "--porcelain"),
      box.read("package.json"),
      box.read("History.md"),
    ]);
  const hook = (where, event, script) => {
    where.write({ [event]: `#!/bin/sh\n${script}\n` });
    fs.chmodSync(where.path(event), 0o755);
  };
  /** One version, one tag, one bump commit and a clean tree. */
  async function assertReleased(version = "1.1.0", at = box) {
    assert.deepEqual(await registry.versions(name), [version]);
    assert.equal(await remote.git("tag"), `v1.0.0\nv${version}`);
    assert.equal(await remote.git("log", "--format=%s", "main"), `Release v${version}\n+ Add a feature\nStart`);
    assert.equal(
      await at.git("rev-parse", "HEAD", `v${version}`),
      await remote.git("rev-parse", "main", `v${version}`),
    );
    assert.equal(await at.git("status", "--porcelain"), "");
    assert.deepEqual(fs.readdirSync(at.path(".git/hoe")), []);
  }
  let clones = 0;
  async function clone(...options) {
    await box.git("clone", ...options, await box.git("config", "remote.origin.url"), `../clone-${++clones}`);
    return box.at(`../clone-${clones}`);
  }
  /** Has the remote refuse the branch, or every ref, until it is called with nothing. */
  const refuse = (pattern) => hook(remote, "hooks/update", pattern ? `case "$1" in ${pattern}) exit 1; esac` : "");
  return { name, box, remote, proxy, state, hook, assertReleased, clone, refuse };
}

export const MINOR = ["release", "minor", "--yes"];

/** A Hoefile whose last hook says that it ran. */
export const ANNOUNCING = {
  unlisted: { "Hoefile.js": hoefile('s.task("postrelease", ({ print }) => print("ANNOUNCED " + s.version));') },
};
