// Feeds the readers input that is built to make patterns backtrack, at two sizes, and prints the slowest cases.
import { parseYamlMapping } from "../dist/src/config/yaml.js";
import { parseHistory } from "../dist/src/intuit/history.js";
import { readDescription } from "../dist/src/intuit/readme.js";
import { summarize } from "../dist/src/intuit/summary.js";
import { readUrls } from "../dist/src/intuit/urls.js";
import { findVersionConstant } from "../dist/src/intuit/version.js";
import { pathOnLine } from "../dist/src/manifest/read.js";

const UNITS = [
  " ",
  "\n",
  "a",
  "a ",
  "[",
  "](",
  "![",
  "<",
  "<a ",
  "<!--",
  "*",
  "_a",
  "`",
  "#",
  "=",
  "- ",
  "> ",
  "1.",
  "1",
  "1/",
  "(",
  "{",
  "+a",
  ". ",
  "a:",
  "| ",
  "\\",
  "&",
  "'",
  "../",
  "http://",
  "VERSION ",
  "## 1.0.0\n",
  "1.0.0\n",
  "[a]: b\n",
  "a\n\n",
  "a :: http://b\n",
  "```\n",
  "# a\n",
];
const readme = (file) => (text) => [readDescription({ text, file }, ["description"]), readUrls({ text, file })];
const READERS = {
  "README.md": readme("README.md"),
  "README.rdoc": readme("README.rdoc"),
  README: readme("README"),
  History: parseHistory,
  summary: (text) => summarize(text, 1),
  constant: findVersionConstant,
  "manifest line": pathOnLine,
  ".hoerc": (text) => parseYamlMapping(text, ".hoerc"),
};

function time(read, text) {
  const started = performance.now();
  try {
    read(text);
  } catch (error) {
    if (error.name !== "HoeError") throw error;
  }
  return Math.round(performance.now() - started);
}

const rows = [];
for (const [reader, read] of Object.entries(READERS)) {
  for (const unit of UNITS) {
    for (const lead of ["", "# 1.0.0 "]) {
      const sized = (bytes) => `${lead}${unit.repeat(bytes / unit.length)}x`;
      rows.push({
        reader,
        input: lead + unit,
        "250 kB, ms": time(read, sized(250_000)),
        "1 MB, ms": time(read, sized(1e6)),
      });
      if (process.env.VERBOSE) console.log(rows.at(-1));
    }
  }
}
console.table(rows.sort((one, other) => other["1 MB, ms"] - one["1 MB, ms"]).slice(0, 15));
