import fs from "node:fs";
import { HOE, Sandbox } from "../test/rig/sandbox.js";
import { measure, printTable, race, ratio, shown } from "./measure.js";
import { obtain } from "./peers.js";

const PACKAGES = ["semver@7.6.3", "lodash@4.17.21", "date-fns@3.6.0", "typescript@5.4.5"];

export async function run() {
  const [tools, samples] = [await obtain("pnpm@12", "bun"), await obtain(...PACKAGES)];
  const [times, sizes] = [[], []];
  for (const id of PACKAGES) {
    const box = new Sandbox();
    fs.cpSync(samples.folder(id.split("@")[0]), box.dir, { recursive: true });
    // The scripts need a source that does not ship, and the tools differ over these other fields.
    box.write({
      "package.json": {
        ...box.json("package.json"),
        scripts: undefined,
        packageManager: undefined,
        workspaces: undefined,
      },
    });
    await box.ok("init");
    // Every tool packs the very same files.
    const files = box
      .read("Manifest.txt")
      .split("\n")
      .filter((file) => file && !/^(History\.md|Manifest\.txt)$/.test(file));
    box.write({ "Hoefile.mjs": null, "History.md": null, "Manifest.txt": null, ".hoerc": null });
    const own = box.at("../own");
    fs.cpSync(box.dir, own.dir, { recursive: true });
    own.write({ "Manifest.txt": files.join("\n") });

    const out = (tool) => (fs.mkdirSync(box.path("..", tool), { recursive: true }), box.path("..", tool));
    const found = await race(7, {
      hoe: () => measure(own, [process.execPath, HOE, "package"]),
      npm: () => measure(box, ["npm", "pack", "--silent", "--pack-destination", out("npm")]),
      pnpm: () => measure(box, [tools.bin("pnpm"), "pack", "--pack-destination", out("pnpm")]),
      bun: () => measure(box, [tools.bin("bun"), "pm", "pack", "--quiet", "--destination", out("bun")]),
    });
    const label = `${id} (${files.length} files)`;
    times.push([label, ...Object.values(found).map(shown), ratio(found.npm, found.hoe), ratio(found.hoe, found.pnpm)]);
    const bytes = [own.path("pkg"), out("npm"), out("pnpm"), out("bun")].map(
      (folder) => fs.statSync(`${folder}/${id.replace("@", "-")}.tgz`).size,
    );
    sizes.push([label, ...bytes, `${((bytes[0] / bytes[1] - 1) * 100).toFixed(1)}%`]);
  }
  const peers = ["hoe", "npm", `pnpm ${tools.version("pnpm")}`, `bun ${tools.version("bun")}`];
  printTable("Packing", ["Package", ...peers, "npm ÷ hoe", "hoe ÷ pnpm"], times);
  printTable("Tarball size, in bytes", ["Package", ...peers, "hoe over npm"], sizes);
}
