import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import fc from "fast-check";
import { editJson, readText, writeText } from "hoe-ts";
import { dump } from "js-yaml";
import { parseYamlMapping } from "../dist/src/config/yaml.js";
import { parseHistory } from "../dist/src/intuit/history.js";
import { readDescription } from "../dist/src/intuit/readme.js";
import { summarize } from "../dist/src/intuit/summary.js";
import { readUrls } from "../dist/src/intuit/urls.js";
import { Header } from "tar/header";
import { headerEncoder } from "../dist/src/tarball/header.js";
import { temporary } from "./rig/sandbox.js";

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 20260131, numRuns: 300 });
const BITS = [
  "\n",
  "\n\n",
  "# ",
  "=== ",
  "---",
  "===",
  "```",
  "<!--",
  "-->",
  "<p>",
  "</p>",
  "* ",
  "> ",
  "[",
  "](",
  ")",
  "**",
  "1.2.3",
  "v2.0",
  " / ",
  "2026-01-31",
  "1/2/03",
  "Unreleased",
  "home :: ",
  "https://example.com",
  "Some words. ",
  "日本。",
  "  ",
  ": ",
  "'",
  "&a ",
  "*a",
];
const soup = fc
  .array(fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...BITS) }, fc.string()), { maxLength: 40, size: "max" })
  .map((bits) => bits.join(""));

const words = fc
  .array(fc.constantFrom("tidy", "small", "parser", "for", "lists", "naïve", "Node.js", "v2.0"), {
    minLength: 3,
    maxLength: 9,
  })
  .map((picked) => `Gives ${picked.join(" ")} today.`);
/** Soup that cannot swallow what follows it, since it comes last. */
const tail = (heading) => soup.map((text) => `\n\n${heading}\n\n${text}`);

test("any README's first paragraph is its description, whatever stands before and after it", () => {
  const title = fc.constantFrom("# tidy", "tidy\n====", '<h1 align="center">tidy</h1>');
  const ornament = fc.constantFrom(
    "[![CI](https://example.com/ci.svg)](https://example.com/ci)",
    "<!-- A note to editors. -->",
    '<p align="center"><img src="logo.png"></p>',
    "home :: https://example.com/tidy",
  );
  const sentences = fc.array(words, { minLength: 1, maxLength: 3 });
  holds(
    title,
    fc.uniqueArray(ornament),
    sentences,
    fc.constantFrom(" ", "\n"),
    tail("## Usage"),
    (head, ornaments, said, gap, rest) => {
      const readme = { text: [head, ...ornaments, said.join(gap)].join("\n\n") + rest, file: "README.md" };
      const description = readDescription(readme, ["description"]);
      assert.deepEqual([description.replace(/\s+/g, " "), summarize(description, 1)], [said.join(" "), said[0]]);
      if (ornaments.some((line) => line.startsWith("home")))
        assert.equal(readUrls(readme).home, "https://example.com/tidy");
    },
  );
});

test("any text as a README gives a one-line summary that starts its description, and many give one", () => {
  let described = 0;
  holds(soup, fc.constantFrom("README.md", "README.rdoc", "README"), (text, file) => {
    const description = readDescription({ text, file }, ["description"]) ?? "";
    const summary = summarize(description, 1);
    if (summary !== "") described++;
    assert.ok(!summary.includes("\n") && description.replace(/\s+/g, " ").trim().startsWith(summary));
    for (const url of Object.values(readUrls({ text, file }))) assert.match(url, /^\S+$/);
  });
  assert.ok(described > 30, `only ${described} of 300 gave a summary`);
});

test("any History has its first entry found whole, and the others in order with no overlap", () =>
  holds(fc.array(words, { minLength: 1, maxLength: 3 }), tail("## 8.0.0 / 2025-01-31"), (items, rest) => {
    const first = `## 9.0.0 / 2026-01-31\n\n${items.map((item) => `- ${item}`).join("\n")}`;
    const text = `# History\n\n${first}${rest}`;
    const { entries } = parseHistory(text);
    assert.deepEqual([entries[0].text, entries[0].date, entries[1].version], [first, "2026-01-31", "8.0.0"]);
    const marks = [...entries.flatMap(({ start, bodyStart, end }) => [start, bodyStart, end]), text.length];
    assert.deepEqual(
      marks,
      marks.toSorted((one, other) => one - other),
    );
  }));

test("a History is read back as it was written, in any style and either order", () => {
  const styles = [
    (v, d) => `=== ${v} / ${d}`,
    (v, d) => `## [${v}] - ${d}`,
    (v, d) => `v${v} (${d})\n-----`,
    (v, d) => `**${v}** ${d}`,
    (v, d) => `${v} - ${d}`,
  ];
  const numbers = fc.uniqueArray(fc.nat(999), { minLength: 1, maxLength: 8 });
  holds(numbers, fc.constantFrom(...styles), fc.boolean(), (picked, style, oldestFirst) => {
    const releases = picked
      .toSorted((one, other) => other - one)
      .map((n) => [`${Math.floor(n / 100)}.${n % 100}.0`, new Date(1e12 + n * 864e5).toISOString().slice(0, 10)]);
    const written = oldestFirst ? releases.toReversed() : releases;
    const { entries, latest } = parseHistory(
      written.map(([v, d]) => `${style(v, d)}\n\n* Needs other 2.0.1\n`).join("\n"),
    );
    assert.deepEqual([entries.map(({ version, date }) => [version, date]), latest.version], [written, releases[0][0]]);
  });
});

const mapping = fc.dictionary(
  fc.stringMatching(/^[a-e]{1,3}$/),
  fc.oneof(soup, fc.integer(), fc.boolean(), fc.array(words)),
  {
    minKeys: 1,
    noNullPrototype: true,
  },
);

test("any YAML mapping is read back as it was written", () =>
  holds(mapping, fc.constantFrom(-1, 1), (value, flowLevel) =>
    assert.deepEqual(parseYamlMapping(dump(value, { flowLevel }), ".hoerc"), value),
  ));

test("any YAML with one broken line is an error that names the line, and quotes no other", () =>
  holds(
    fc.nat(5),
    fc.nat(5),
    fc.constantFrom("a: b: hunter2", "a: *hunter2", "a: ]hunter2", "a: @hunter2"),
    (before, after, broken) => {
      const sound = (count, key) => Array.from({ length: count }, (_, at) => `${key}${at}: fine\n`).join("");
      assert.throws(
        () => parseYamlMapping(`${sound(before, "x")}${broken}\n${sound(after, "y")}`, ".hoerc"),
        ({ message }) => message.startsWith(`.hoerc:${before + 1}: not valid YAML`) && !message.includes("fine"),
      );
    },
  ));

test("a line added to a file leaves every other byte, whatever the line ends", () => {
  const file = path.join(temporary(), "file");
  const line = fc.tuple(fc.stringMatching(/^[a-cé]{1,3}$/), fc.constantFrom("\n", "\r\n")).map((pair) => pair.join(""));
  holds(
    fc.array(line, { minLength: 1 }),
    fc.constantFrom(["utf8", ""], ["utf8", "\uFEFF"], ["utf16le", "\uFEFF"], ["latin1", ""]),
    (lines, [encoding, mark]) => {
      fs.writeFileSync(file, mark + lines.join(""), encoding);
      writeText(file, `new\n${readText(file)}`);
      assert.equal(fs.readFileSync(file, encoding), `${mark}new${/\r?\n/.exec(lines[0])}${lines.join("")}`);
    },
  );
});

test("a patched tar header is the one that the library would write", () => {
  const headerOf = headerEncoder();
  holds(
    fc.stringMatching(/^package\/[ -.0-~]{1,91}$/, { size: "max" }),
    fc.integer({ min: 0, max: 2 ** 31 }),
    (name, size) => {
      const expected = Buffer.alloc(512);
      new Header({ path: name, size, mode: 0o644, mtime: new Date(499_162_500_000), type: "File" }).encode(expected);
      assert.deepEqual(headerOf(name, size, false), expected);
    },
  );
});

test("editJson sets one value and keeps the rest", () =>
  holds(
    fc.dictionary(fc.stringMatching(/^[a-c]$/), fc.jsonValue({ maxDepth: 2 })),
    fc.stringMatching(/^[a-d]$/),
    fc.string(),
    fc.constantFrom(0, 2, "\t"),
    (object, key, value, indent) => {
      const text = JSON.stringify(object, null, indent);
      assert.deepEqual(JSON.parse(editJson(text, [key], value)), { ...JSON.parse(text), [key]: value });
    },
  ));
