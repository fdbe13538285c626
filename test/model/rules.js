// What has to hold after every run of hoe. Each rule looks only at the registries, the remote and the clone.
import assert from "node:assert/strict";
import fs from "node:fs";
import semver from "semver";
import { integrityOf } from "./world.js";

const lines = (text) => text.split("\n").filter(Boolean);

/** All that the rules compare, as it is now. */
export async function look({ box, remote }) {
  const [log, status, refs, remoteRefs] = await Promise.all([
    box.git("log", "--format=%H %s", "main"),
    box.git("status", "--porcelain"),
    box.git("for-each-ref", "refs/heads", "refs/tags"),
    remote.git("for-each-ref", "--format=%(refname) %(objectname) %(*objectname)"),
  ]);
  return {
    commits: new Map(lines(log).map((line) => [line.slice(0, 40), line.slice(41)])),
    words: box.read("lib/index.js").match(/word-\d+-/g) ?? [],
    tree: [status, refs, box.read("package.json"), box.read("History.md")],
    remoteRefs: new Map(lines(remoteRefs).map((line) => [line.split(" ")[0], line.trim().split(" ").at(-1)])),
    hasJournal: box.has(".git/hoe/release.json"),
  };
}

async function onlyCheckedBytesGoWhereThePlanSaid(world, { uploads }) {
  const { box } = world;
  for (const { bytes, gitHead, version, distTag, proxy, wasDropped } of uploads) {
    assert.ok(world.checked.has(integrityOf(bytes)), `${version} was not checked`);
    assert.ok(!wasDropped, `${version} was published from a dropped commit`);
    box.write({ "../upload.tgz": bytes });
    assert.equal(await box.extract("../upload.tgz", "dist/mode.txt"), "production\n");
    for (const file of ["lib/index.js", "History.md"])
      assert.equal((await box.extract("../upload.tgz", file)).trim(), await box.git("show", `${gitHead}:${file}`));
    assert.deepEqual([distTag, proxy.url], world.shown.get(version), `${version} did not go where the plan showed`);
  }
}

async function nothingOfTheUsersIsLost(world, { before, after, output, wasLeftAlone }) {
  for (const word of before.words) assert.ok(after.words.includes(word), `${word} is lost`);
  for (const [commit, subject] of [...before.commits].filter(([hash]) => !after.commits.has(hash))) {
    assert.match(subject, /^Release v/, `${commit} is lost`);
    assert.equal(await world.box.git("diff", "--name-only", `${commit}^`, commit), "History.md\npackage.json");
    const onRemote = await world.remote.run("git", ["for-each-ref", "--contains", commit]);
    assert.equal(onRemote.stdout, "", `${commit} was taken back from under a remote`);
  }
  if (
    wasLeftAlone &&
    !before.hasJournal &&
    /cannot start|Nothing was published/.test(output) &&
    !/stays as it is/.test(output)
  )
    assert.deepEqual(after.tree, before.tree);
}

async function onlyTheReleaseIsPushed(world, { before, after }) {
  const changed = [...after.remoteRefs].filter(([ref, commit]) => before.remoteRefs.get(ref) !== commit);
  for (const [ref, commit] of changed) {
    assert.match(ref, /^refs\/heads\/main$|^refs\/tags\/v/);
    assert.ok(before.commits.has(commit) || after.commits.has(commit), `${ref} is on a dropped commit`);
    const version = JSON.parse(await world.remote.git("show", `${commit}:package.json`)).version;
    const upload = world.uploads.findLast((each) => each.version === version);
    assert.ok(upload, `${ref} was pushed for ${version}, which is not published`);
    if (ref.startsWith("refs/tags/")) {
      assert.ok(!before.remoteRefs.has(ref), `${ref} was moved`);
      const shipped = await world.box.write({ "../upload.tgz": upload.bytes }).extract("../upload.tgz", "lib/index.js");
      assert.equal(shipped.trim(), await world.remote.git("show", `${commit}:lib/index.js`));
    } else {
      const others = await world.remote.git(
        "rev-list",
        "--no-merges",
        commit,
        `^v${version}`,
        `^${before.remoteRefs.get(ref)}`,
      );
      assert.equal(others, "", "other work was pushed");
    }
  }
}

async function oneIntentGivesOneVersion(world, { uploads, output }) {
  const isPublished = (version) => version === "1.0.0" || world.uploads.some((each) => each.version === version);
  for (const { gitHead } of world.mayPassOver ? [] : uploads) {
    const patches = await world.box.git("log", "-p", "--format=", gitHead, "--", "package.json");
    for (const [, version] of patches.matchAll(/^\+ +"version": "(.*)"/gm))
      assert.ok(isPublished(version), `${version} was skipped`);
  }
  if (/nothing to release/.test(output)) assert.ok(isPublished(world.box.json("package.json").version));
}

function whatItSaysIsTrue(world, { output, uploads, after }) {
  const version = /^Released \S+@(\S+)$/m.exec(output)?.[1];
  if (version) {
    assert.ok(
      world.uploads.some((each) => each.version === version),
      `${version} is not released`,
    );
    assert.ok(after.remoteRefs.has(`refs/tags/v${version}`), `${version} is not tagged`);
    if (world.github)
      assert.equal(world.github.releases.filter((each) => each.tag_name === `v${version}` && !each.draft).length, 1);
  }
  if (/Nothing was published/.test(output)) assert.deepEqual(uploads, []);
  assert.doesNotMatch(output, /--trace shows more|undefined|\[object/);
}

function latestHooksAndSecrets(world) {
  for (const proxy of world.proxies) {
    const latest = world.uploads
      .filter((each) => each.proxy === proxy && each.distTag === "latest")
      .map((each) => each.version);
    assert.deepEqual(latest, latest.toSorted(semver.compare), "latest moved backwards");
  }
  assert.deepEqual(world.hooks, [...new Set(world.hooks)], "a hook ran twice");
  const journal = world.box.path(".git/hoe/release.json");
  const stored = fs.existsSync(journal) ? fs.readFileSync(journal, "utf8") : "";
  for (const secret of [...world.proxies.map(({ token }) => token), "loopback-forge-token"])
    assert.ok(!stored.includes(secret));
}

export const RULES = [
  onlyCheckedBytesGoWhereThePlanSaid,
  nothingOfTheUsersIsLost,
  onlyTheReleaseIsPushed,
  oneIntentGivesOneVersion,
  whatItSaysIsTrue,
  latestHooksAndSecrets,
];
