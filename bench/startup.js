import { HOE, hoefile, library, Sandbox } from "../test/rig/sandbox.js";
import { measure, printTable, race, ratio, shown } from "./measure.js";
import { obtain } from "./peers.js";

export async function run() {
  const hereby = await obtain("hereby");
  const body =
    's.developer("Ada Example", "ada@example.com");\ns.license("MIT");\nconst needs: string[] = ["build"];\ns.task("lint", { description: "Lint.", needs });';
  const box = new Sandbox(library({ pkg: { scripts: { build: "tsc" } }, unlisted: { "Hoefile.ts": hoefile(body) } }));
  const other = box.at(hereby.folder("..")).write({
    "Herebyfile.mjs": 'import { task } from "hereby";\nexport const lint = task({ name: "lint", run() {} });',
  });
  const found = await race(31, {
    "node -e 0": () => measure(box, [process.execPath, "-e", "0"]),
    "hoe -T, with Hoefile.ts": () => measure(box, [process.execPath, HOE, "-T"]),
    "hereby --tasks, with a JavaScript file": () => measure(other, [process.execPath, hereby.bin("hereby"), "--tasks"]),
    "npm run": () => measure(box, ["npm", "run"]),
  });
  printTable(
    "Start-up",
    ["Command", "Median", "÷ node"],
    Object.entries(found).map(([name, each]) => [
      `\`${name.replace(/,|$/, "`$&")}`,
      shown(each),
      ratio(each, found["node -e 0"]),
    ]),
  );
}
