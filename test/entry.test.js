// The entry that `hoe bump` writes, in real repositories.
import assert from "node:assert/strict";
import test from "node:test";
import { library, Sandbox } from "./rig/sandbox.js";

const SITE = "https://example.com/ann/sum";
const OLD = "## 1.2.3 / 2026-03-14\n\n* Mended the sum.\n* And more.\n";
const BOT = "--author=dependabot[bot] <bot@example.com>";

/**
 * Bumps a project at 1.2.3, and gives what its History gained. `before` and `after` are the commits around the tag.
 * `{0}` in the History is the first of `before`, and in what is given back, `{0}` is the first of `after`.
 */
async function bump({ history = OLD, before = [], after, level = "auto", repository = SITE, tag = "v1.2.3" }) {
  const box = await new Sandbox(library({ pkg: { name: "sum", version: "1.2.3", repository } })).commit("chore: start");
  const commit = async (messages) => {
    const hashes = [];
    for (const each of messages) {
      const [message, ...options] = [each].flat();
      await box.git(
        "commit",
        "--allow-empty",
        "-m",
        message.replace(/\{(\d)\}/, (_, at) => hashes[at]),
        ...options,
      );
      hashes.push(await box.git("rev-parse", "HEAD"));
    }
    return hashes;
  };
  const earlier = await commit(before);
  await box.commit("chore(release): 1.2.3", {
    "History.md": history.replace(/\{(\d)\}/g, (_, at) => earlier[at].slice(0, 7)),
  });
  await box.git("tag", tag);
  const later = await commit(after);
  const { stderr } = await box.ok("bump", level);
  const tidy = (text) =>
    later
      .reduce((done, hash, at) => done.replaceAll(hash.slice(0, 7), `{${at}}`), text.replaceAll(SITE, "~"))
      .replace(/20\d\d-\d\d-\d\d/g, "DAY");
  const text = tidy(box.read("History.md"));
  return {
    box,
    text,
    entry: text.slice(0, text.search(/^.*1\.2\.3(?!\.\.)/m)),
    warnings: stderr.match(/^warning: .*/gm) ?? [],
  };
}

const link = (kind, id, text = id) => `([${text}](${SITE}/${kind}/${id}))`;

for (const [what, given, expected] of [
  [
    "a footer is kept whole, up to the next trailer",
    {
      after: [
        "feat!: drop callbacks\n\nBREAKING CHANGE:\nrun() ignores, as #3 says,\nits second argument.\nReviewed-by: Bo",
      ],
    },
    "## 2.0.0 / DAY\n\n* Breaking: drop callbacks (run() ignores, as #3 says, its second argument.)\n\n",
  ],
  [
    "a commit and its revert cancel, unless the revert is reverted",
    {
      after: [
        "feat!: colour",
        'Revert "feat!: colour"\n\nThis reverts commit {0}.',
        "fix: spaces (#4)",
        'Revert "fix: spaces (#4)" (#5)',
        'Reapply "fix: spaces (#4)"\n\nThis reverts commit {3}.',
      ],
    },
    "## 1.2.4 / DAY\n\n* spaces (#4)\n\n",
  ],
  [
    "a squash merge counts as the commits that it lists",
    {
      after: [
        "Retries (#7)\n\n* feat: retry\n\n* lint\n\n* fix: wait\n\nBREAKING CHANGE: slower\n\n---------\n\nCo-authored-by: Bo <bo@example.com>",
      ],
    },
    "## 2.0.0 / DAY\n\n* Breaking: wait (#7) (slower)\n* retry (#7)\n\n",
  ],
  [
    "a bot's commits are one line, and the notes that it quotes are not ours",
    {
      after: [
        ["Bump a from 1.0.0 to 2.0.0 (#1)\n\n* feat!: theirs", BOT],
        "Mend it",
        "fix(deps): update dependency b to v3",
        ["chore(deps-dev): bump c from 1 to 2", BOT],
      ],
    },
    "## 1.2.4 / DAY\n\n* Mend it\n* Update dependencies: a, b\n\n",
  ],
  [
    "headings in any language, and the kinds that are listed, are learnt from the commits",
    {
      before: ["feat(io): alt eins", "docs: alt zwei", "chore: alt drei", "fix: alt vier"],
      history:
        "## 1.2.3\n\n### Repariert\n\n+ Alt vier ({3})\n\n### Frisch\n\n+ [io] Alt eins ({0})\n\n### Zum Lesen\n\n+ Alt zwei ({1})\n",
      after: ["feat: eins", "docs(api): zwei", "chore: drei", "fix: vier"],
    },
    "## 1.3.0\n\n### Repariert\n\n+ Vier ({3})\n\n### Frisch\n\n+ Eins ({0})\n\n### Zum Lesen\n\n+ [api] Zwei ({1})\n\n",
  ],
  [
    "items link as the old ones do, though git lacks their commits",
    {
      history: `## [1.2.3](${SITE}/compare/1.2.2...1.2.3) (2026-03-14)\n\n### Bug Fixes\n\n* **core:** round ${link("issues", 7, "#7")} ${link("commit", "abc1234")}\n`,
      after: ["fix(parser): keep spaces (#12)\n\nCloses #9", "feat!: retry\n\nBREAKING CHANGE: It waits.", "Tidy up"],
    },
    "## [2.0.0](~/compare/v1.2.3...v2.0.0) (DAY)\n\n### ⚠ BREAKING CHANGES\n\n* It waits.\n\n### Features\n\n* retry ([{1}](~/commit/{1}))\n\n" +
      "### Bug Fixes\n\n* **parser:** keep spaces ([#12](~/issues/12)) ([{0}](~/commit/{0})), closes [#9](~/issues/9)\n\n",
  ],
  [
    "a compare line, the file's own headings, and their order",
    {
      history: `## v1.2.3\n\n[compare changes](${SITE}/compare/v1.2.2...v1.2.3)\n\n### 🚀 Enhancements\n\n- Add sums\n\n#### ⚠️ Breaking Changes\n\n- Drop totals\n`,
      after: ["feat: Retry", "feat!: Drop callbacks"],
    },
    "## v2.0.0\n\n[compare changes](~/compare/v1.2.3...v2.0.0)\n\n### 🚀 Enhancements\n\n- Retry\n\n#### ⚠️ Breaking Changes\n\n- Drop callbacks\n\n",
  ],
  [
    "one entry that was written by hand does not hide a tool's ways, and an emoji does not name the tool",
    {
      before: ["fix: first", "fix: second"],
      history: `## 1.2.3\n\n### Security\n\n* By hand.\n\n## 1.2.2\n\n### 🩹 Fixes\n\n* second ${link("commit", "{1}")}\n\n## 1.2.1\n\n### 🩹 Fixes\n\n* first ${link("commit", "{0}")}\n`,
      after: ["fix!: third"],
    },
    "## 2.0.0\n\n### ⚠ BREAKING CHANGES\n\n* third\n\n### 🩹 Fixes\n\n* third ([{0}](~/commit/{0}))\n\n",
  ],
  [
    "a fix is no security fix, a list keeps its numbers, and an anchor moves on",
    {
      history: '## <a id="1-2-3"></a>1.2.3\n\n### Security fixes\n\n1. Escape.\n\n### Bug fixes\n\n1. Round.\n',
      after: ["fix: a", "fix: b"],
    },
    '## <a id="1-2-4"></a>1.2.4\n\n### Bug fixes\n\n1. a\n2. b\n\n',
  ],
  [
    "a minor has the heading level of a minor",
    { history: "### 1.2.3\n\n* a\n\n## 1.2.0\n\n* b\n", after: ["feat: c"] },
    "## 1.3.0\n\n* c\n\n",
  ],
  [
    "also when all headings have moved a level down since older entries",
    { history: "### 1.2.3\n\n* a\n\n## 1.2.0\n\n* b\n\n## 1.1.1\n\n* b\n\n# 1.1.0\n\n* b\n", after: ["feat: c"] },
    "## 1.3.0\n\n* c\n\n",
  ],
  [
    "notes of moved ranges are no model for a commit's item",
    {
      history: `## 1.2.3\n\n* Needs core 2.0.0.\n\n${["1.2.2", "1.2.1"].map((version) => `## ${version}\n\n* The following workspace dependencies were updated\n  * core\n\n`).join("")}## 1.2.0\n\n* a ({0})\n`,
      before: ["fix: a"],
      after: ["fix: c"],
    },
    "## 1.2.4\n\n* c ({0})\n\n",
  ],
  [
    "release-plan's heading names the version below it",
    {
      history: "## Release (2026-03-14)\n\n* sum 1.2.3 (patch)\n\n#### Bug Fix\n* a\n\n## v1.0.0 (2025-01-20)\n\n* b\n",
      after: ["fix: c"],
      level: "minor",
    },
    "## Release (DAY)\n\n* sum 1.3.0 (minor)\n\n#### Bug Fix\n* c\n\n## Release (DAY)\n\n",
  ],
  [
    "an entry that is planned for a year is promoted and dated",
    { history: `## 2.0.0 / 2027\n\n* Planned.\n\n${OLD}`, after: ["fix: c"], level: "major" },
    "## 2.0.0 / DAY\n\n* Planned.\n\n",
  ],
])
  test(what, async () => assert.equal((await bump(given)).entry, expected));

test("a new History gets links when the forge is known", async () => {
  const { text } = await bump({
    history: "# History\n",
    repository: "gitlab:ann/sum",
    tag: "1.2.3",
    after: ["fix: a (!3)", "fix: b"],
  });
  const site = "https://gitlab.com/ann/sum/-";
  assert.match(
    text.replaceAll(site, "~"),
    /^## \[1\.2\.4\]\(~\/compare\/1\.2\.3\.\.\.1\.2\.4\) \/ DAY\n\n- a \(\[!3\]\(~\/merge_requests\/3\)\)\n- b \(\[\{1\}\]\(~\/commit\/\{1\}\w+\)\)$/m,
  );
});

test("every reference that the entry uses is defined, from the real tags", async () => {
  const history = `## 1.2.3 ([diff][d1.2.3])\n\n- Round ([#7])\n\n[d1.2.3]: ${SITE}/compare/v1.2.3...v1.0.0\n[#7]: ${SITE}/pull/7\n`;
  const { text } = await bump({ history, after: ["fix: a (#12)"] });
  assert.match(text, /^## 1\.2\.4 \(\[diff\]\[d1\.2\.4\]\)\n\n- a \(\[#12\]\)\n/);
  assert.match(text, /^\[d1\.2\.4\]: ~\/compare\/v1\.2\.3\.\.\.v1\.2\.4$[^]*^\[#12\]: ~\/pull\/12$/m);
});

test("the weekday and the time are today's", async () => {
  const { entry } = await bump({
    history: "## 1.2.3\nSat, 14 Mar 2020 09:15:04 GMT\n\n### Patches\n\n- a\n",
    after: ["fix: b"],
  });
  const [, written] = /^## 1\.2\.4\n(.*)\n\n### Patches\n\n- b\n/.exec(entry);
  assert.equal(new Date(written).toUTCString(), written);
  assert.ok(Math.abs(Date.now() - new Date(written)) < 3_600_000);
});

test("a promoted section's link ends at the tag, and a breaking commit that it lacks is a warning", async () => {
  const history = `## Unreleased\n\n[All](${SITE}/compare/v1.2.3...HEAD)\n\n- Node 18 is dropped.\n\n${OLD}`;
  const { entry, warnings } = await bump({ history, after: ["feat!: drop Node 18", "feat!: remove callbacks"] });
  assert.match(entry, /compare\/v1\.2\.3\.\.\.v2\.0\.0\)/);
  assert.deepEqual(
    warnings.map((each) => each.split(": ").at(-1)),
    ["remove callbacks"],
  );
});

test("a newest entry that is far from the project's version is a warning", async () => {
  const { warnings } = await bump({ history: "## 0.9.0\n\n* a\n", after: ["fix: b"] });
  assert.match(
    warnings.join(),
    /History\.md:1: the newest entry that hoe can read is 0\.9\.0, but the project is at 1\.2\.3/,
  );
});

test("a final version has all the changes of its prereleases, and auto reaches it with no new commit", async () => {
  const { box } = await bump({ after: ["feat!: big", "feat: regretted"], level: "2.0.0-beta.0" });
  await box.commit('Revert "feat: regretted"');
  await box.git("tag", "v2.0.0-beta.0");
  await box.ok("bump", "auto");
  assert.match(box.read("History.md"), /^## 2\.0\.0 \/ \S+\n\n\* Breaking: big\n\n## 2\.0\.0-beta\.0/);
});

test("a tag that was made a commit too early does not turn the version into a placeholder", async () => {
  const box = await new Sandbox(library()).commit("Start");
  await box.git("tag", "v1.0.0");
  await (await box.commit("fix: a")).git("tag", "v1.0.1");
  await box.git("tag", "v1.1.0", await box.git("commit-tree", "HEAD^{tree}", "-p", "HEAD", "-m", "Elsewhere"));
  assert.equal((await box.ok("bump", "1.0.1")).stdout, "tidy 1.0.0 → 1.0.1\n");
});
