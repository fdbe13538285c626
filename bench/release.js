import path from "node:path";
import { startRegistry } from "../test/rig/registry.js";
import { HOE, library, Sandbox } from "../test/rig/sandbox.js";
import { measure, printTable, race, ratio, shown } from "./measure.js";
import { obtain } from "./peers.js";

/** Each tool bumps, commits, tags, publishes and pushes a patch of its own small package, on Node 24. */
export async function run() {
  const peers = await obtain("node@24", "release-it@latest", "np@latest", "@changesets/cli@latest");
  const registry = await startRegistry();
  const node = peers.bin("node");

  const contender = async (name, command, before = async () => {}) => {
    const unlisted = {
      ".changeset/config.json": { baseBranch: "main", commit: false, changelog: false, access: "public" },
    };
    const pkg = { name: `by-${name}`, files: ["lib"], publishConfig: { registry: registry.url } };
    const box = await new Sandbox(library({ pkg, unlisted })).useRegistry(registry).commit();
    box.env.PATH = path.dirname(node) + path.delimiter + box.env.PATH;
    await box.addRemote();
    let count = 0;
    return async () => {
      await before(box);
      await box.commit("fix: something", { "lib/index.js": `export const answer = ${++count};\n` });
      await box.git("push");
      const cost = await measure(box, command);
      if ((await registry.versions(pkg.name)).length !== count) throw new Error(`${name} published nothing.`);
      return cost;
    };
  };
  const changeset = (box) => box.write({ ".changeset/a.md": '---\n"by-changesets": patch\n---\n\nSomething.\n' });
  const steps = '"$0" "$1" version && git commit -qam Release && "$0" "$1" publish && git push --follow-tags';
  const found = await race(5, {
    hoe: await contender("hoe", [node, HOE, "release", "patch", "--yes"]),
    "release-it": await contender("release-it", [node, peers.bin("release-it"), "patch", "--ci"]),
    np: await contender("np", [
      node,
      peers.bin("np"),
      "patch",
      "--no-cleanup",
      "--no-tests",
      "--no-release-draft",
      "--no-2fa",
    ]),
    "@changesets/cli": await contender("changesets", ["sh", "-c", steps, node, peers.bin("changeset")], changeset),
  });
  const rows = Object.entries(found).map(([name, each]) => [
    name === "hoe" ? "hoe, every check on" : `${name} ${peers.version(name)}`,
    shown(each),
    ratio(each, found.hoe),
  ]);
  printTable("Releasing a small package to loopback, on Node 24", ["Tool", "Median", "÷ hoe"], rows);
}
