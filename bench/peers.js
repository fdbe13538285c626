// The tools that hoe is measured against, and the packages that are packed. None is a dependency of the project.
import fs from "node:fs";
import path from "node:path";
import { Sandbox } from "../test/rig/sandbox.js";

const installed = new Map();

/** Installs packages in a temporary folder, once in a run, and gives a way to find their files. */
export async function obtain(...packages) {
  const key = packages.join(" ");
  if (!installed.has(key)) {
    const box = new Sandbox({ "package.json": { allowScripts: { node: true, bun: true, pnpm: true } } });
    await box.install(...packages);
    installed.set(key, box);
  }
  const folder = (...parts) => installed.get(key).path("node_modules", ...parts);
  return {
    folder,
    bin: (name) => fs.realpathSync(folder(".bin", name)),
    version: (name) => JSON.parse(fs.readFileSync(path.join(folder(name), "package.json"), "utf8")).version,
  };
}
