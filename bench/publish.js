// The same job for hoe and for changesets: a version is committed, and is to be published, tagged and pushed.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { today } from "../dist/src/index.js";
import { monorepo } from "../test/rig/monorepo.js";
import { startRegistry } from "../test/rig/registry.js";
import { HOE, library, Sandbox, succeeded } from "../test/rig/sandbox.js";
import { measure, printTable, race, ratio, shown } from "./measure.js";
import { obtain } from "./peers.js";

const CHANGESETS = { ".changeset/config.json": { baseBranch: "main", changelog: false, access: "public" } };

/** Each shape makes a project under a scope, and says which folders hold its packages and which file of each to change. */
function smallPackage(scope) {
  const box = new Sandbox(library({ pkg: { name: `${scope}/small`, description: "Is small.", files: ["lib"] } }));
  return { box, folders: ["."], source: "lib/index.js" };
}

async function sownProject(scope) {
  const parent = new Sandbox();
  succeeded(await parent.sow(`${scope}/sown`, "--description", "Is sown."));
  const box = parent.at("sown");
  await box.install();
  return { box, folders: ["."], source: "src/index.ts" };
}

/** A tree: each member needs the one at half its number. */
const members = (count) => (scope) => {
  const numbers = Array.from({ length: count }, (_, at) => at);
  const shapeOf = (at) => ({
    pkg: { files: ["lib"], dependencies: at === 0 ? {} : { [`${scope}/m${at >> 1}`]: "^1.0.0" } },
    files: at === 0 ? {} : { "lib/index.js": `export { answer } from "${scope}/m${at >> 1}";\n` },
  });
  const box = monorepo("npm", scope, Object.fromEntries(numbers.map((at) => [`m${at}`, shapeOf(at)])));
  box.write({ "packages/ignored": null, "package-lock.json": {} });
  return { box, folders: numbers.map((at) => `packages/m${at}`), source: "lib/index.js", flags: ["-r"] };
};

/** Puts a tarball on the registry as npm would, in a hundredth of the time. */
async function seed(registry, pkg, tarball) {
  const data = fs.readFileSync(tarball);
  const file = `${pkg.name}-${pkg.version}.tgz`;
  const integrity = `sha512-${createHash("sha512").update(data).digest("base64")}`;
  const shasum = createHash("sha1").update(data).digest("hex");
  const dist = { integrity, shasum, tarball: `${registry.url}${pkg.name}/-/${file}` };
  const response = await fetch(registry.url + pkg.name.replace("/", "%2f"), {
    method: "PUT",
    headers: { authorization: `Bearer ${registry.token}`, "content-type": "application/json", connection: "close" },
    body: JSON.stringify({
      name: pkg.name,
      "dist-tags": { latest: pkg.version },
      versions: { [pkg.version]: { ...pkg, dist } },
      _attachments: { [file]: { data: data.toString("base64"), length: data.length } },
    }),
  });
  if (!response.ok) throw new Error(`${pkg.name} could not be seeded: ${await response.text()}`);
}

/** A project whose 1.0.0 is out. `raise()` commits the next patch of every package, with a change to its code. */
export async function releasedProject(shape, scope, registry, node) {
  const { box, folders, source, flags = [] } = await shape(scope);
  box.useRegistry(registry).env.PATH = path.dirname(node) + path.delimiter + box.env.PATH;
  await box.ok(...flags, "package");
  await box.commit("Start");
  const manifests = () => folders.map((folder) => box.json(`${folder}/package.json`));
  for (const [at, pkg] of manifests().entries()) {
    const tarball = box.path(folders[at], "pkg", `${pkg.name.slice(1).replace("/", "-")}-1.0.0.tgz`);
    await seed(registry, pkg, tarball);
    await box.git("tag", "-m", "First", folders.length > 1 ? `${pkg.name}@1.0.0` : "v1.0.0");
  }
  await box.addRemote();
  await box.git("push", "--tags");
  let patch = 0;
  async function raise(more = {}) {
    const [before, version] = [`1.0.${patch}`, `1.0.${++patch}`];
    for (const folder of folders) {
      const edit = (file, change) => box.write({ [`${folder}/${file}`]: change(box.read(`${folder}/${file}`)) });
      edit("package.json", (text) => text.replace(`"version": "${before}"`, `"version": "${version}"`));
      edit("History.md", (text) => text.replace("## ", `## ${version} / ${today()}\n\n- A fix.\n\n## `));
      edit(source, (text) => `${text.replace(before, version)}export const added${patch} = ${patch};\n`);
    }
    await box.commit(`Release ${version}`, more);
    return version;
  }
  const isOut = async (version) =>
    (await Promise.all(manifests().map(({ name }) => registry.versions(name)))).every((all) => all.includes(version));
  return { box, flags, raise, isOut };
}

export const SHAPES = {
  "one small package": { shape: smallPackage, rounds: 9 },
  "a sown TypeScript project": { shape: sownProject, rounds: 3 },
  "30 small members": { shape: members(30), rounds: 3 },
  "300 small members": { shape: members(300), rounds: 1, warmsUp: false },
};

/** `BENCH_ONLY=30` runs the rows whose names match that pattern. */
export async function run() {
  const peers = await obtain("node@24", "@changesets/cli@latest");
  const [registry, node] = [await startRegistry(), peers.bin("node")];
  const rows = [];
  for (const [title, { shape, rounds, warmsUp }] of Object.entries(SHAPES)) {
    if (!new RegExp(process.env.BENCH_ONLY ?? "").test(title)) continue;
    const contender = async (tool, commandFor, files) => {
      const { box, flags, raise, isOut } = await releasedProject(shape, `@${tool}${rows.length}`, registry, node);
      return async () => {
        const version = await raise(files);
        const cost = await measure(box, commandFor(flags, version));
        if (!(await isOut(version))) throw new Error(`${tool} did not publish all of ${title}.`);
        return cost;
      };
    };
    const withHoe = (flags, version) => [node, HOE, ...flags, "release", flags[0] ? "--yes" : `VERSION=${version}`];
    const withChangesets = () => [
      "sh",
      "-c",
      '"$0" "$1" publish && git push --follow-tags',
      node,
      peers.bin("changeset"),
    ];
    const contenders = {
      hoe: await contender("hoe", withHoe),
      changesets: await contender("cs", withChangesets, CHANGESETS),
    };
    const { hoe, changesets } = await race(rounds, contenders, { warmsUp });
    rows.push([title, shown(hoe), shown(changesets), ratio(hoe, changesets)]);
  }
  const head = ["Project", "hoe, every check on", `changesets ${peers.version("@changesets/cli")}`, "hoe ÷ changesets"];
  printTable("Publishing a committed version to loopback, on Node 24", head, rows);
}
