// The hoe command is bundled as CommonJS, because Node takes over 100 ms to load the same code as ES modules. What the
// source imports lazily still runs lazily. The files stay three folders down, where ownPath() expects to be.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { build } from "esbuild";

/** The libraries that nearly every release loads. */
const IN_RELEASE = [
  "@babel/parser",
  "@npmcli/config",
  "fast-glob",
  "ini",
  "js-yaml",
  "markdown-it",
  "npm-registry-fetch",
  "picomatch",
  "publint",
  "semver",
  "tar",
];

const PREAMBLE = '"use strict";\nconst importMetaUrl = require("node:url").pathToFileURL(__filename).href;';

/** Leaves the one file that calls import() outside, since code from V8's cache cannot. */
const realImport = {
  name: "real import",
  setup: ({ onResolve }) =>
    onResolve({ filter: /import-publint\.cjs$/ }, () => ({
      path: "../../plugins/package/check/import-publint.cjs",
      external: true,
    })),
};

/**
 * V8 keeps a text in half the memory, and reads it faster, if all of it is ASCII. esbuild leaves other characters only in
 * comments and patterns, where an escape means the same.
 */
function asAscii(code) {
  const unsafe = /(?<!\\)\\[^\p{ASCII}].{0,40}/u.exec(code);
  if (unsafe) throw new Error(`The bundle has a backslash before a character that is to be escaped: ${unsafe[0]}`);
  return code.replace(/[\u0080-\uffff]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** esbuild copies a module's exports anew for each file that imports it, which for node:fs and semver adds up to 15 ms. */
const withSharedImports = (code) =>
  `const __imported = new Map();\n${code.replace(
    /__toESM\((require\("[^"]+"\)|require_\w+\(\)), ?1\)/g,
    (whole, module) => `(__imported.get('${module}') ?? __imported.set('${module}', ${whole}).get('${module}'))`,
  )}`;

/** The licence of each package that has a file among the bundle's inputs. */
function licencesOf(root, inputs) {
  const folders = inputs.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []);
  const notices = [...new Set(folders)].map((folder) => {
    const read = (file) => fs.readFileSync(path.resolve(root, folder, file), "utf8");
    const { name, version, license, author = "" } = JSON.parse(read("package.json"));
    const file = fs.readdirSync(path.resolve(root, folder)).find((each) => /^licen[cs]e/i.test(each));
    return `${name} ${version}\n\n${file ? read(file).trim() : `${license} ${author.name ?? author}`}\n`;
  });
  return ["release.cjs holds code of these packages.\n", ...notices.sort()].join(`\n${"-".repeat(72)}\n`);
}

export async function bundle(root, dependencies) {
  const common = {
    absWorkingDir: root,
    bundle: true,
    platform: "node",
    target: "node20.19",
    define: { "import.meta.url": "importMetaUrl" },
    banner: { js: PREAMBLE },
    logLevel: "warning",
  };
  const write = (name, text) => fs.writeFileSync(path.join(root, "dist/src/cli", name), text);
  /** A function, which hoe.cjs compiles and calls. The last line is the key of its cache. */
  async function buildCached(name, options) {
    const { outputFiles, metafile } = await build({
      ...common,
      entryPoints: ["dist/src/cli/bundled.js"],
      alias: { "hoe-ts": "./dist/src/index.js" },
      supported: { "dynamic-import": false },
      write: false,
      metafile: true,
      ...options,
    });
    const text = `(function (require, __filename) {"use strict";\n${asAscii(withSharedImports(outputFiles[0].text))}})\n`;
    write(name, `${text}// ${createHash("sha256").update(text).digest("hex").slice(0, 16)}\n`);
    return Object.keys(metafile.inputs);
  }

  await build({
    ...common,
    packages: "external",
    entryPoints: ["dist/src/cli/hoe.js"],
    outfile: "dist/src/cli/hoe.cjs",
  });
  await buildCached("bundled.cjs", { packages: "external", plugins: [realImport] });
  const external = Object.keys(dependencies).filter((name) => !IN_RELEASE.includes(name));
  const inputs = await buildCached("release.cjs", {
    external,
    minifyWhitespace: true,
    lineLimit: 500,
    legalComments: "none",
    logOverride: { "require-resolve-not-external": "silent" },
  });
  write("release.licences.txt", licencesOf(root, inputs));
}
