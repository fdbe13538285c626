// Random workspaces are versioned by hoe and by changesets, side by side, and must come out the same.
// ORACLE_SEEDS=1-200 runs more than the usual few.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import fc from "fast-check";
import { Sandbox, succeeded } from "./rig/sandbox.js";

const [first, last] = (process.env.ORACLE_SEEDS ?? "1-8").split("-").map(Number);
const NAMES = ["a", "b", "c", "d", "e"];

// changesets 3 needs Node 22.
const tools = new Sandbox({ "package.json": { allowScripts: { node: true } } });
await tools.install("node@24", "cli3@npm:@changesets/cli@~3.2", "cli2@npm:@changesets/cli@^2.29");

const some = (values, maxLength) => fc.uniqueArray(fc.constantFrom(...values), { maxLength });
const link = fc.record({
  to: fc.constantFrom(...NAMES),
  field: fc.constantFrom("dependencies", "dependencies", "devDependencies", "peerDependencies", "optionalDependencies"),
  range: fc.constantFrom(
    "^V",
    "^V",
    "~V",
    "V",
    ">=V",
    "*",
    ">=V <9.0.0",
    "workspace:*",
    "workspace:^",
    "workspace:~",
    "workspace:^V",
  ),
});
const member = fc.record({
  version: fc.constantFrom("0.0.3", "0.4.1", "1.0.0", "1.2.3", "2.5.0"),
  links: fc.array(link, { maxLength: 3 }),
  hasChangelog: fc.boolean(),
});
const file = fc.record({
  levels: fc.dictionary(
    fc.constantFrom(...NAMES),
    fc.constantFrom("major", "minor", "minor", "patch", "patch", "none"),
    { maxKeys: 2, minKeys: 1 },
  ),
  note: fc.constantFrom("Mends it.", "Adds `this`.\nIt has two lines.", "Drops that.\n\nUse the other."),
});
const world = fc.record({
  members: fc.tuple(...NAMES.map(() => member)),
  app: fc.record({ links: fc.array(link, { maxLength: 2 }), kind: fc.constantFrom("private", "ignored", "versioned") }),
  rootLinks: fc.array(link, { maxLength: 1 }),
  fixed: some(["a", "b", "c"], 2),
  linked: some(["d", "e"], 2),
  updateInternalDependencies: fc.constantFrom("patch", "patch", "minor"),
  bumpVersionsWithWorkspaceProtocolOnly: fc.constantFrom(false, false, false, true),
  updateInternalDependents: fc.constantFrom("out-of-range", "out-of-range", "always"),
  onlyUpdatePeerDependentsWhenOutOfRange: fc.boolean(),
  hasPreMode: fc.boolean(),
  rounds: fc.tuple(...[1, 2, 3].map(() => fc.array(file, { minLength: 1, maxLength: 3 }))),
});

function filesOf(shape, major) {
  const { members, app, updateInternalDependents, onlyUpdatePeerDependentsWhenOutOfRange } = shape;
  const fields = (own, links) => {
    const pkg = {};
    for (const { to, field, range } of links.filter((each) => each.to !== own))
      pkg[field] = { ...pkg[field], [to]: range.replace("V", members[NAMES.indexOf(to)].version) };
    return pkg;
  };
  const rootLinks = major === 2 ? [] : shape.rootLinks.map((each) => ({ ...each, field: "devDependencies" }));
  const root = { name: "root", private: true, workspaces: ["packages/*"], ...fields("", rootLinks) };
  return {
    "package.json": { ...root, devDependencies: { ...root.devDependencies, "@changesets/cli": `^${major}.0.0` } },
    "package-lock.json": {},
    ".changeset/config.json": {
      fixed: shape.fixed.length > 1 ? [shape.fixed] : [],
      linked: shape.linked.length > 1 ? [shape.linked] : [],
      ignore: app.kind === "ignored" ? ["ap*"] : [],
      ...(app.kind === "versioned" && { privatePackages: { version: true } }),
      updateInternalDependencies: shape.updateInternalDependencies,
      // Over several rounds it leaves ranges behind, which hoe takes for ones on an older, published version.
      bumpVersionsWithWorkspaceProtocolOnly: shape.bumpVersionsWithWorkspaceProtocolOnly && !shape.hasPreMode,
      ___experimentalUnsafeOptions_WILL_CHANGE_IN_PATCH: {
        updateInternalDependents,
        onlyUpdatePeerDependentsWhenOutOfRange,
      },
    },
    "packages/app/package.json": { name: "app", version: "1.0.0", private: true, ...fields("", app.links) },
    ...Object.fromEntries(
      members.flatMap(({ version, links, hasChangelog }, at) => [
        [`packages/${NAMES[at]}/package.json`, { name: NAMES[at], version, ...fields(NAMES[at], links) }],
        [`packages/${NAMES[at]}/CHANGELOG.md`, hasChangelog ? `# ${NAMES[at]}\n\n## ${version}\n\n- Before.\n` : null],
      ]),
    ),
  };
}

/** Every file's contents. changesets leaves spaces on blank lines, and version 2 lets its own prettier space the lists. */
function contentsOf(box, major) {
  const tidy = (name, text) => {
    if (name.endsWith(".json")) return JSON.parse(text);
    const trimmed = text.replace(/ +$/gm, "");
    return major === 2 ? trimmed.replace(/\n\s*/g, "\n").replace("No changes in this release.\n", "") : trimmed;
  };
  const names = fs.readdirSync(box.dir, { recursive: true }).filter((name) => /\.(?:json|md)$/.test(name));
  return Object.fromEntries(names.map((name) => [name, tidy(name, box.read(name))]));
}

for (let seed = first; seed <= last; seed++) {
  const major = seed % 4 === 0 ? 2 : 3;
  test(`seed ${seed} gives what changesets ${major} gives`, async () => {
    const [shape] = fc.sample(world, { seed, numRuns: 1, unbiased: true });
    const box = new Sandbox(filesOf(shape, major));
    const changeset = async (...args) =>
      succeeded(
        await box.run(tools.path("node_modules/node/bin/node"), [
          tools.path(`node_modules/cli${major}/bin.js`),
          ...args,
        ]),
      );
    await box.commit("Start");
    for (const [round, files] of shape.rounds.slice(0, shape.hasPreMode ? 3 : 1).entries()) {
      if (shape.hasPreMode && round !== 1) await changeset("pre", ...(round === 0 ? ["enter", "beta"] : ["exit"]));
      for (const [at, { levels, note }] of files.entries()) {
        // With nothing but "none", hoe leaves the files for the next release.
        const lines = Object.entries(levels).map(
          ([name, level]) => `"${name}": ${at === 0 && level === "none" ? "patch" : level}\n`,
        );
        await box.commit("Work", { [`.changeset/${"zma"[round]}${at}.md`]: `---\n${lines.join("")}---\n\n${note}\n` });
      }
      await box.ok("-r", "bump", "auto");
      const ours = contentsOf(box, major);
      await box.git("stash", "--include-untracked");
      await changeset("version");
      assert.deepEqual(ours, contentsOf(box, major));
      await box.commit("Version");
    }
  });
}
