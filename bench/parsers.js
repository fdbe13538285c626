// Feeds the readers input that is built to make patterns backtrack, at two sizes, and prints the slowest cases.
import { parseYamlMapping } from "../dist/src/config/yaml.js";
import { parseHistory } from "../dist/src/intuit/history.js";
import { readDescription } from "../dist/src/intuit/readme.js";
import { summarize } from "../dist/src/intuit/summary.js";
import { readUrls } from "../dist/src/intuit/urls.js";
import { findVersionConstant } from "../dist/src/intuit/version.js";
import { pathOnLine } from "../dist/src/manifest/read.js";
import { printTable } from "./measure.js";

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

export function run() {
  const rows = Object.entries(READERS).map(([reader, read]) => {
    const cases = UNITS.flatMap((unit) =>
      ["", "# 1.0.0 "].map((lead) => {
        const sized = (bytes) => `${lead}${unit.repeat(bytes / unit.length)}x`;
        return { input: lead + unit, small: time(read, sized(250_000)), large: time(read, sized(1e6)) };
      }),
    );
    const { input, small, large } = cases.sort((one, other) => other.large - one.large)[0];
    return [reader, `\`\` ${JSON.stringify(input).replaceAll("|", "\\|")} \`\``, `${small} ms`, `${large} ms`];
  });
  printTable(
    `The slowest of ${UNITS.length * 2} inputs that are built to backtrack`,
    ["Reader", "Repeated", "250 kB", "1 MB"],
    rows,
  );
}
