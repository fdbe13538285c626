import assert from "node:assert/strict";
import test from "node:test";
import { chooseDocument } from "../dist/src/intuit/documents.js";
import { readDescription } from "../dist/src/intuit/readme.js";
import { summarize } from "../dist/src/intuit/summary.js";
import { byRole, readUrls } from "../dist/src/intuit/urls.js";

const IT = "Tidies your folders.";
const BADGES = "[![CI](https://example.com/ci.svg)](https://example.com) [![npm][img]][link]";

for (const [what, text, file = "README.md", expected = IT] of [
  ["badges", `# tidy ${BADGES}\n\n${BADGES}\n\n${IT}\n\nMore words follow.`],
  ["a logo and no title", `![logo](logo.png)\n\n${IT}\n\n## Features\n\nIt has many features.`],
  [
    "HTML",
    `<div align="center">\n<img src="a.png">\n<h1>tidy</h1>\n<p><a href="a">Docs</a> • <a href="b">Chat</a></p>\n<p>Tidies <b>your</b> folders.</p>\n</div>`,
  ],
  ["front matter and a comment", `---\ntitle: Tidy up\n---\n<!--\n# licence text here\n-->\n# tidy\n\n${IT}`],
  ["only front matter", `---\ndescription: "${IT}"\n---\n# tidy\n\n## Install\n\nRun the installer.`],
  ["language links", `# tidy\n\nEnglish | [简体中文](zh.md) | [Português Brasileiro](pt.md)\n\n${IT}`],
  [
    "a sponsors' table",
    `<h3>Gold sponsors</h3><table><tr><td>Buy more of our things today</td></tr></table>\n\n<p>${IT}</p>\n\n## Table of Contents\n\n# API`,
  ],
  ["sponsors' taglines", `<div><p>This work is supported by:</p>\n<p>The best widgets anywhere.</p></div>\n\n> ${IT}`],
  [
    "an alert",
    `# tidy\n\n> [!WARNING]\n>\n> Version two needs a newer runtime.\n\n**Note:** mind the gap here.\n\n${IT}`,
  ],
  ["a notice above the title", `# Deprecated!\n\nNobody works on it any more.\n\n# tidy\n\n${IT}`],
  ["credits and praise", `# tidy\n\nMade by Ada Example\n\n“The best there is”\n— Bo Example\n\n${IT}`],
  [
    "a table of contents",
    `# tidy\n\n## Contents\n\n- [Install](#install)\n\n## Install\n\nUse your package manager.\n\n## Introduction\n\n${IT}`,
  ],
  [
    "a logo, and a section with a title's level",
    `![tidy](logo.png)\n\n${IT}\n\n# Features\n\nMany firms use it daily.`,
  ],
  ["a line on translations", `# tidy\n\nThis page is also available [in French](fr.md).\n\n${IT}`],
  [
    "a vendor's words",
    `# tidy\n\n## Install\n\nRun it.\n\n## What is Acme?\n\nAcme sells clouds.\n\n## What is tidy?\n\n${IT}`,
  ],
  ["a farewell", `# Retired: see [the fork](https://example.com)\n\n> We have archived all of this.\n\n${IT}`],
  ["a quote", `# tidy\n\n> Tidies _your_ [folders](https://example.com).`],
  ["a tagline in the title", `tidy(1) -- ${IT}\n=====\n\n## Install`],
  ["a tagline in a heading", "# tidy\n\n## Tidies all your folders\n\n## Usage", undefined, "Tidies all your folders"],
  [
    "setext headings",
    `tidy\n====\n\nA teaser comes first.\n\nDescription\n-----------\n\n${IT}\n\nUsage\n-----\n\nCall it.`,
  ],
  ["a # in a fence", `# tidy\n\n\`\`\`sh\n# Description\nnot this one\n\`\`\`\n\n${IT}`],
  ["an option's Description", `# tidy\n\n${IT}\n\n## API\n\n### a\n\n### b\n\n#### Description\n\nWhat b does here.`],
  [
    "rdoc",
    `= tidy\n\n{<img src="a.png" />}[https://example.com]\n\n== DESCRIPTION:\n\nTidies +your+ {folders}[https://example.com].\n\n== SYNOPSIS:\n\n  # a comment`,
    "README.rdoc",
  ],
  [
    "a fenced notice",
    `= tidy\n\n== DESCRIPTION:\n\n*** NOTE ***\n\nSomeone else has it now.\n\n*** NOTE ***\n\n${IT}`,
    "README.txt",
  ],
  ["plain text", `tidy\n\n${IT}\n\nINSTALL\n\nCopy it somewhere.`, "README"],
  ["a manual page", `NAME\n    tidy\n\nDESCRIPTION\n    ${IT}\n\nOPTIONS\n    None at all.`, "README.txt"],
  ["Chinese", "# tidy\n\n### 介绍\n\n`tidy` 是一个整理文件夹的工具。", undefined, "tidy 是一个整理文件夹的工具。"],
  ["a megabyte of image", `# tidy\n\n![logo](data:image/png;base64,${"A".repeat(2 ** 20)})\n\n${IT}`],
]) {
  test(`description: ${what}`, () => assert.equal(readDescription({ text, file }, ["description"]), expected));
}

test("description: named sections are joined, and nothing is made up", () => {
  const text =
    "# tidy\n\n## Why:\n\nBecause of mess.\n\n- one\n- two\n\n## WHAT\n\nIt tidies up.\n\n## Install\n\nRun the installer.";
  assert.equal(
    readDescription({ text, file: "README.md" }, ["what", "why"]),
    "It tidies up.\n\nBecause of mess.\n\n- one\n- two",
  );
  assert.equal(
    readDescription({ text: `# tidy\n\n${BADGES}\n\n## Install\n\nRun the installer.`, file: "README.md" }, [
      "description",
    ]),
    undefined,
  );
});

for (const [first, rest] of [
  ["Works with Node.js v20.1 and later.", " More."],
  ["Takes any file, e.g. Markdown, i.e. text.", " More."],
  ["Reads JSON, YAML, etc. and writes it.", " More."],
  ["Reads JSON, YAML, etc.", " More."],
  ["By Donald E. Knuth of Acme Inc. Labs.", " More."],
  ["A parser written in C.", " More."],
  ["Fast (really. Very fast) and small.", " More."],
  ["Talks to the Yahoo! finance API.", " More."],
  ['It says "hello."', " More."],
  ["整理します。", "速いです。"],
  ["No full stop", "\n\nMore."],
]) {
  test(`summary: ${first}`, () => assert.equal(summarize(first + rest, 1), first));
}

test("summary: several sentences, on one line", () =>
  assert.equal(summarize("One\nline. Two!\n\nThree. Four.", 3), "One line. Two! Three."));

const U = "https://example.com/a_b";
for (const [lines, expected] of [
  [`home :: ${U}\nvim  :: ${U}`, { home: U, vim: U }],
  [`* code:: <${U}>\n* **Bug tracker**: [here](${U})\n* __Docs:__ ${U}.`, { code: U, "Bug tracker": U, Docs: U }],
  [`- clog ::\n  ${U}\n- ci :: [![badge](${U})](${U})\n- wiki :: [wiki][w]\n\n[w]: ${U}`, { clog: U, wiki: U }],
  [`* ${U}\n* https://example.com/second`, { home: U }],
  [`| | |\n|-|-|\n| home | ${U} |`, { home: U }],
  [`Words about it.\n\n## Links\n\n- Source - ${U}`, { Source: U }],
  [`See: ${U}\n\nOthers like it:\n\n* ${U}\n\n\`\`\`\nurl: ${U}\n\`\`\`\n\n## Usage\n\nhome :: ${U}`, {}],
]) {
  test(`urls: ${JSON.stringify(lines)}`, () =>
    assert.deepEqual(readUrls({ text: `# tidy\n\n${lines}\n`, file: "README.md" }), expected));
}

test("urls: usual labels take their roles", () => {
  assert.deepEqual(byRole({ Homepage: "h", Issues: "i", code: "c", GitHub: "g" }), {
    home: "h",
    bugs: "i",
    code: "c",
    GitHub: "g",
  });
});

test("the right file is chosen", () => {
  assert.equal(
    chooseDocument("readme", ["README.ja.md", "README-zh_CN.md", "readme.markdown", "README.png"], ["README.ja.md"]),
    "readme.markdown",
  );
  assert.equal(chooseDocument("history", ["history.js", "news.txt", "CHANGELOG.md"]), "CHANGELOG.md");
  assert.equal(chooseDocument("history", ["History.md", "Changes"], ["Changes"]), "Changes");
  assert.equal(chooseDocument("history", ["history.js", "newsletter.md"]), undefined);
});
