import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import type { Jiti, ModuleCache } from "jiti";
import { isInside } from "../host/files.js";

/**
 * Node keeps every module for good, so after a bump a Hoefile's `import pkg from "./package.json"` would still give the
 * old version. With this as its cache, jiti reads the project's own files again. Its dependencies stay as they are.
 */
export function freshImports(jiti: Jiti, root: string): ModuleCache {
  const isOwn = (file: string): boolean =>
    isInside(root, file) && !path.relative(root, file).split(path.sep).includes("node_modules");
  // jiti leaves JSON to Node's require().
  const { cache: required } = createRequire(import.meta.url);
  for (const file of Object.keys(required)) if (file.endsWith(".json") && isOwn(file)) delete required[file];

  const tried = new Set<string>();
  const cache: ModuleCache = new Proxy({} as ModuleCache, {
    get(modules, file: string) {
      if (!/\.[cm]?js$/.test(file) || !isOwn(file) || tried.has(file)) return modules[file];
      tried.add(file);
      try {
        jiti.evalModule(fs.readFileSync(file, "utf8"), { filename: file, forceTranspile: true, cache });
      } catch {
        // A top-level await cannot run here. Node's copy of that module has to do.
        delete modules[file];
      }
      return modules[file];
    },
  });
  return cache;
}
