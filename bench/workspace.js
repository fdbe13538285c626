import fs from "node:fs";
import { monorepo } from "../test/rig/monorepo.js";
import { HOE } from "../test/rig/sandbox.js";
import { measure, printTable, race, ratio, shown } from "./measure.js";

export async function run() {
  const rows = [];
  for (const count of [20, 200]) {
    // A tree: each member needs the one at half its number.
    const member = (at) => [`m${at}`, { pkg: { dependencies: at === 0 ? {} : { [`@w/m${at >> 1}`]: "^1.0.0" } } }];
    const box = monorepo("npm", "@w", Object.fromEntries(Array.from({ length: count }, (_, at) => member(at))));
    const other = box.at("../other");
    fs.cpSync(box.dir, other.dir, { recursive: true });
    const { hoe, npm } = await race(5, {
      hoe: () => measure(box, [process.execPath, HOE, "-r", "package"]),
      npm: () => measure(other, ["npm", "pack", "--workspaces", "--silent", "--pack-destination", box.home]),
    });
    rows.push([count, shown(hoe), shown(npm), ratio(npm, hoe)]);
  }
  printTable("Packing a workspace", ["Members", "`hoe -r package`", "`npm pack --workspaces`", "npm ÷ hoe"], rows);
}
