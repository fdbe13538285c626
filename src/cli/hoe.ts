#!/usr/bin/env node
// Runs the bundle from V8's code cache, which halves what hoe adds to Node's own start.
import fs from "node:fs";
import Module, { createRequire } from "node:module";
import path from "node:path";
import vm from "node:vm";
import { cacheFolder } from "../host/cache.js";
import { writeAtomic } from "../host/files.js";
import { ownPath } from "../host/host.js";

// A release needs a hundred of its libraries' files, and Node takes 300 ms to find them. Its bundle has them inside.
const bundle = process.argv.includes("release") ? "release" : "bundled";
const file = ownPath("dist", "src", "cli", `${bundle}.cjs`);
const source = fs.readFileSync(file, "utf8");
// V8 checks only the source's length, so the build ends the bundle with a hash of it.
const folder = cacheFolder(process.env);
const cache = folder && path.join(folder, `code-${source.slice(-17, -1)}-${process.version}`);
// From Node 22.8 on, Node can keep such a cache for what is not bundled, which is mostly TypeScript.
const loader = Module as typeof Module & { enableCompileCache?: (folder: string) => void };
if (folder && bundle === "release") loader.enableCompileCache?.(path.join(folder, "libraries"));
const cachedData = cache && fs.existsSync(cache) ? fs.readFileSync(cache) : undefined;
const script = new vm.Script(source, { filename: file, cachedData });

if (cache && (!cachedData || script.cachedDataRejected)) {
  // At the end, when the functions that ran have been compiled too.
  process.on("exit", () => {
    try {
      const isStale = (name: string): boolean =>
        name.startsWith("code-") && Date.now() - fs.statSync(path.join(folder, name)).mtimeMs > 30 * 86_400_000;
      for (const name of fs.readdirSync(folder).filter(isStale)) fs.rmSync(path.join(folder, name));
      writeAtomic(cache, script.createCachedData(), { mode: 0o600 });
    } catch {
      // The next run is slower, and that is all.
    }
  });
}
(script.runInThisContext() as (load: NodeJS.Require, filename: string) => void)(createRequire(file), file);
