// The project that each page's commands run in, and what its text says has happened between them.
import fs from "node:fs";
import { mergePull } from "../rig/pulls.js";
import { HOE, hoefile, Sandbox, SOW, succeeded } from "../rig/sandbox.js";
import { startGitHub } from "../rig/servers.js";

const TIDY = "export const tidy = (text) => text.trim();\n";
const SOURCE = `${TIDY}export const sweep = () => "swept";\n`;
const MOP = { "lib/index.js": `${SOURCE}export const mop = () => "mopped";\n` };
const ABOUT = {
  version: "1.0.0",
  description: "Tidies things.",
  license: "MIT",
  author: "Ada Example",
  type: "module",
};
const PACKAGE = {
  name: "tidy",
  ...ABOUT,
  exports: "./lib/index.js",
  scripts: { test: "node --test --test-reporter=tap" },
};

/** A folder in which `hoe` and `sow` are commands. */
function withBins(registry, files) {
  const box = new Sandbox(files).useRegistry(registry);
  fs.mkdirSync(box.path("../bin"));
  fs.symlinkSync(HOE, box.path("../bin/hoe"));
  fs.symlinkSync(SOW, box.path("../bin/sow"));
  box.env.PATH = `${box.path("../bin")}:${box.env.PATH}`;
  return box;
}

async function publishByHand(box, tags, ...options) {
  await box.commit("feat: tidy things");
  for (const tag of tags) await box.git("tag", "-m", tag, tag);
  const remote = await box.addRemote();
  await box.git("push", "--tags");
  succeeded(await box.run("npm", ["publish", ...options]));
  return remote;
}

/** A library that has been published once, and knows nothing of hoe. */
async function unadopted(registry, files = {}) {
  const box = withBins(registry, {
    "package.json": { ...PACKAGE, files: ["lib", "History.md"] },
    "README.md": "# tidy\n\nTidies things.\n",
    "History.md": "# History\n\n## 1.0.0 / 2026-01-31\n\n- First release.\n",
    "lib/index.js": SOURCE,
    "test/tidy.test.js":
      'import assert from "node:assert";\nimport { tidy } from "tidy";\n\nassert.equal(tidy(" a "), "a");\n',
    ...files,
  });
  return { box, remote: await publishByHand(box, ["v1.0.0"]) };
}

const adopted = (registry, files) =>
  unadopted(registry, { "Manifest.txt": "History.md\nREADME.md\nlib/index.js\npackage.json\n", ...files });

/** An adopted library, after some work. That may give `before`, which maps a command to what happens ahead of each of its runs. */
const after = (work) => async (registry, page) => {
  const project = await adopted(registry);
  return { ...project, ...(await work(project, page, registry)) };
};

const firstBlock = (page, language) => new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``).exec(page)[1];

const dependent = (name, check) => ({
  [`../${name}/package.json`]: {
    name,
    type: "module",
    dependencies: { tidy: "^1.0.0" },
    scripts: { test: "node check.js" },
  },
  [`../${name}/check.js`]: `import { ${check} } from "tidy";\n`,
});

const CONVENTIONAL = `# Changelog

## [1.0.0](https://github.com/acme/tidy/compare/v0.9.0...v1.0.0) (2026-01-31)

### Bug Fixes

* **cli:** keep tabs ([#7](https://github.com/acme/tidy/issues/7)) ([1a2b3c4](https://github.com/acme/tidy/commit/1a2b3c4))
`;

export const PROJECTS = {
  async "README.md"(registry) {
    const { box } = await unadopted(registry);
    return {
      box,
      before: { "hoe release patch --yes": [() => box.commit("refactor: clean up", { "lib/index.js": TIDY })] },
    };
  },
  "docs/starting.md": (registry) => unadopted(registry),
  "docs/packaging.md": after(() => {}),
  "docs/checks.md": after(({ box }) => {
    const scripts = { ...PACKAGE.scripts, postinstall: "husky" };
    box.write({ "package.json": { ...PACKAGE, scripts, devDependencies: { husky: "^9.0.0" } } });
  }),
  "docs/api.md": after(({ box }, page) => {
    box.write({
      "package.json": { ...PACKAGE, version: "1.0.1" },
      "lib/index.js": TIDY,
      "Hoefile.js": hoefile(firstBlock(page, "ts")),
    });
    box.write({ ...dependent("shop", "sweep"), ...dependent("blog", "tidy") });
  }),
  "docs/releasing.md": after(async ({ box }) => {
    await box.commit("feat: add mop", MOP);
  }),
  "docs/recovery.md": after(async ({ box, remote }) => {
    await box.commit("feat: add mop", MOP);
    remote.write({ "hooks/pre-receive": "#!/bin/sh\nexit 1\n" });
    fs.chmodSync(remote.path("hooks/pre-receive"), 0o755);
    return { before: { "hoe release minor": [() => remote.write({ "hooks/pre-receive": null })] } };
  }),
  "docs/ci.md": after(async ({ box, remote }) => {
    const forge = await startGitHub();
    await box.git("config", "--global", `url.${remote.dir}.insteadOf`, `${forge.url}acme/tidy.git`);
    await box.git("remote", "set-url", "origin", `${forge.url}acme/tidy.git`);
    Object.assign(box.env, forge.env);
    const land = async () => (await box.commit("feat: add mop", MOP)).git("push");
    const merge = async () => {
      await box.git("clone", remote.dir, "../reviewer");
      await mergePull(box.at("../reviewer"), forge, "squash");
    };
    const before = { "hoe release auto --pr --yes": [land], "git pull -q  # after the merge": [merge] };
    return { before, addresses: { [`http://127.0.0.1:${new URL(forge.url).port}/`]: "https://github.com/" } };
  }),
  "docs/change-files.md": after(async ({ box }) => {
    await box.git("switch", "-c", "mop");
    await box.commit("Add a mop", MOP);
  }),
  async "docs/history.md"(registry) {
    const { box } = await adopted(registry, {
      "History.md": CONVENTIONAL,
      "package.json": { ...PACKAGE, repository: "acme/tidy" },
    });
    return { box: await box.commit("fix(parser): keep spaces (#12)") };
  },
  async "docs/workspaces.md"(registry) {
    const box = withBins(registry, {
      "package.json": { name: "acme", private: true, workspaces: ["packages/*"] },
      "packages/core/package.json": { name: "@acme/core", ...ABOUT, main: "index.js" },
      "packages/core/index.js": TIDY,
      "packages/ui/package.json": {
        name: "@acme/ui",
        ...ABOUT,
        main: "index.js",
        dependencies: { "@acme/core": "~1.0.0" },
      },
      "packages/ui/index.js": 'export { tidy } from "@acme/core";\n',
    });
    await publishByHand(box, ["@acme/core@1.0.0", "@acme/ui@1.0.0"], "--workspaces");
    return { box };
  },
  "docs/managers.md": after(async ({ box }, _, registry) => {
    const settings = `npmPublishRegistry: "${registry.url}"\nnpmAuthToken: "${registry.token}"\n`;
    await box.useRegistry({ url: "http://127.0.0.1:1/" }).commit("build: use Yarn", { ".yarnrc.yml": settings });
  }),
  "docs/signing.md": after(() => {}),
  "docs/announcing.md": after(({ box }) => {
    box.write({ "../home/.hoerc": "blogs:\n  - path: ~/site/_posts\n" });
  }),
  "docs/built-ins.md": after(() => {}),
  "docs/hoefile.md": after(({ box }, page) => {
    box.write({ "Hoefile.ts": firstBlock(page, "ts") });
  }),
  "docs/intuition.md": after(() => {}),
  "docs/plugins.md": after(() => {}),
};
