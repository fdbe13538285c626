// The real package managers. pnpm is a development dependency; the others are installed when a test first asks.
import fs from "node:fs";
import { ROOT, Sandbox } from "./sandbox.js";

/** For each, a folder to put on the PATH. */
export async function installManagers() {
  const tools = new Sandbox({ "package.json": {} });
  await tools.install("--ignore-scripts", "--no-bin-links", "yarn@1", "@yarnpkg/cli-dist@4", "bun@1");
  const binaries = fs.readdirSync(tools.path("node_modules/@oven")).sort();
  const programs = {
    yarn1: ["yarn", "node_modules/yarn/bin/yarn.js"],
    yarn4: ["yarn", "node_modules/@yarnpkg/cli-dist/bin/yarn.js"],
    bun: ["bun", `node_modules/@oven/${binaries[0]}/bin/bun`],
    pnpm: ["pnpm", `${ROOT}/node_modules/.bin/pnpm`],
  };
  return Object.fromEntries(
    Object.entries(programs).map(([key, [command, file]]) => {
      fs.mkdirSync(tools.path(key));
      fs.symlinkSync(tools.path(file), tools.path(key, command));
      return [key, tools.path(key)];
    }),
  );
}
