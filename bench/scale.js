import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { HOE, library, Sandbox } from "../test/rig/sandbox.js";
import { measure, printTable, shown } from "./measure.js";

/** Text that compresses about as well as code does. */
const text = (bytes) => `// ${randomBytes(bytes / 4).toString("hex")}\n`.padEnd(bytes, "value = 1;\n");

function manyFiles(count) {
  const names = Array.from({ length: count }, (_, at) => `data/${at % 250}/${at}.txt`);
  const box = new Sandbox(library());
  for (const name of names) box.write({ [name]: text(6000) });
  fs.appendFileSync(box.path("Manifest.txt"), `${names.join("\n")}\n`);
  return box;
}

function oneFile(megabytes) {
  const box = new Sandbox(library({ files: { "big.bin": "" } }));
  for (let done = 0; done < megabytes; done++) fs.appendFileSync(box.path("big.bin"), text(1e6));
  return box;
}

export async function run() {
  const tasks = [["package"], ["check_manifest"], ["check_package", "pkg/tidy-1.0.0.tgz"]];
  const rows = [];
  for (const [label, make] of [
    ["5,000 files, 30 MB", () => manyFiles(5000)],
    ["50,000 files, 300 MB", () => manyFiles(50_000)],
    ["one file, 50 MB", () => oneFile(50)],
    ["one file, 500 MB", () => oneFile(500)],
  ]) {
    const box = make();
    const row = [label];
    for (const args of tasks) row.push(shown(await measure(box, [process.execPath, HOE, ...args])));
    // With no tarball named, check_package packs first, in the same process.
    rows.push([...row, shown(await measure(box, [process.execPath, HOE, "check_package"]))]);
    fs.rmSync(box.dir, { recursive: true });
  }
  printTable(
    "Large packages, one run each",
    ["Package", "`package`", "`check_manifest`", "`check_package FILE`", "`check_package`, packing too"],
    rows,
  );
}
