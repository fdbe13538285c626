import assert from "node:assert/strict";
import test from "node:test";
import { parseHistory } from "../dist/src/intuit/history.js";

const DAY = "2026-01-31";

// Each text has 1.2.0, which says NEW, as its newest release. Nothing that says OLD or SOON belongs to it.
for (const [what, text, date = DAY] of [
  ["Hoe", "=== 1.3.0 / TBA\n\n* SOON\n\n=== 1.2.0 / 2026-01-31\n\n* NEW\n\n=== 1.1.0 / 2025-01-01\n\n* OLD"],
  [
    "Keep a Changelog",
    "# Changelog\n\n## [Unreleased]\n\n- SOON\n\n## [1.2.0] - 2026-01-31\n\n### Added\n\n- NEW\n\n[1.2.0]: https://example.com/OLD",
  ],
  [
    "conventional-changelog",
    '### [1.2.0](https://example.com/v1.1.0...v1.2.0) (2026-01-31)\n\n### Bug Fixes\n\n* NEW\n\n<a name="OLD"></a>\n# 1.1.0 (2025-01-01)\n\n* OLD',
  ],
  [
    "changesets",
    "# tidy\n\n## 1.2.0\n\n### Minor Changes\n\n- Updated\n  - other@3.0.0\n- NEW\n\n## 1.1.0\n\n- OLD",
    null,
  ],
  [
    "git-cliff",
    "# [@acme/tidy@1.2.0](https://example.com) - (2026-01-31)\n\n## 🐛 Bug Fixes\n\n- NEW\n\n# [@acme/tidy@1.1.0](https://example.com)\n\n- OLD",
  ],
  ["setext", "HEAD\n====\n\n* SOON\n\n1.2.0 / 2026-01-31\n=====\n\n * NEW\n\n1.1.0\n-----\n\n * OLD"],
  [
    "plain lines",
    "v1.2.0 - January 31st, 2026\n\nWe found that the older\n1.1.5 was slow, hence NEW\n\nv1.1.0 - May 1, 2025\n\n* OLD",
  ],
  ["bold", "**1.2.0 / 31 Jan 2026**\n- NEW\n\n**1.1.0 / 1 May 2025**\n- OLD"],
  ["list items", "## History\n\n- v1.2.0 January 31, 2026\n\t- NEW\n- v1.1.0 May 1, 2025\n\t- OLD"],
  ["YAML", "v1.2.0:\n  date: 2026-01-31\n  changes:\n    - NEW\nv1.1.0:\n  date: 2025-01-01\n  changes:\n    - OLD"],
  ["oldest first", "## 0.9.0\n\n* OLD\n\n## 1.2.0-beta.1\n\n* OLD\n\n## 1.2.0\n\n* NEW\n\n## Next\n\n* SOON", null],
  ["date first", "### 2026/1/31 / 1.2.0\n\n- NEW\n\n### 2025/1/1 / 1.1.0\n\n- OLD"],
  [
    "placeholder dates",
    "## 2.0.0 (????-??-??)\n\nSOON\n\n## NEXT / YYYY-MM-DD\n\nSOON\n\n## Version 1.2 (2026年1月31日)\n\nNEW",
  ],
  [
    "a project's name",
    "## tidy 1.2.0\n\n_Released Jan 31, 2026_\n\n### Upgrading from 1.1.0\n\nNEW\n\n## tidy 1.1.0\n\nOLD",
  ],
  [
    "fences and comments",
    "<!--\n## 9.0.0\n-->\n## 1.2.0 2026.01.31\n\n```\n## 1.1.5\n```\n\n### 1.2 in brief\n\nNEW\n\n## 1.1.0\n\nOLD",
  ],
  ["groups", "## 1.2\n\n### 1.2.0 (20260131)\n\nNEW\n\n## Older releases\n\nOLD"],
  ["a backport on top", "## 1.2.0 - 2026-01-31\n\nNEW\n\n## 2.0.0 - 2026-01-02\n\nOLD"],
]) {
  test(what, () => {
    const { latest } = parseHistory(text);
    assert.deepEqual([latest.version, latest.date], ["1.2.0", date]);
    assert.match(latest.text, /NEW$/);
    assert.doesNotMatch(latest.text, /OLD|SOON/);
    assert.equal(text.slice(latest.start, latest.end), latest.text);
  });
}

for (const [dates, expected] of [
  [["03/04/2020"], null],
  [["04/04/2020"], "2020-04-04"],
  [["03/04/2020", "25/12/2019"], "2020-04-03"],
  [["03/04/20", "12/25/19"], "2020-03-04"],
  [["03/04/2020", "02/05/2020"], "2020-03-04"],
  [["03/04/2020", "01/02/2019"], null],
  [["19/04/25"], null],
  [["3.4.2020", "30.1.2020"], "2020-04-03"],
  [["2020-02-30"], null],
]) {
  test(`the dates ${dates.join(", ")} give ${expected}`, () => {
    assert.equal(
      parseHistory(dates.map((date, at) => `## ${9 - at}.0.0 (${date})\n\n- x\n`).join("\n")).latest.date,
      expected,
    );
  });
}

test("prereleases and calendar versions", () => {
  const versionIn = (head) => parseHistory(`## ${head}\n`).latest?.version;
  assert.deepEqual(["v2.0.0-rc.1 (2026-01-31)", "2.0.0.beta1", "2026.1.3", "Notes on Node 20"].map(versionIn), [
    "2.0.0-rc.1",
    "2.0.0-beta1",
    "2026.1.3",
    undefined,
  ]);
});
