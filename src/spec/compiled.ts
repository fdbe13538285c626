import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import vm from "node:vm";
import { writeAtomic } from "../host/files.js";
import { ownVersion } from "../host/own-package.js";

// Loading jiti takes a third as long as Node takes to start. Most Hoefiles import only hoe-ts and Node's own modules,
// and once jiti has compiled such a file, the result can run without it.

/** A compiled module is used only for the very source, and the very hoe, that it was made from. */
interface CompiledModule {
  version: string;
  source: string;
  code: string;
}

/** Two paths with one hash would only take turns, since the source is compared. */
function cacheFile(cache: string, file: string): string {
  const hash = Buffer.from(file).reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5) >>> 0;
  return path.join(cache, `compiled-${hash.toString(16)}.json`);
}

export function readCompiled(cache: string, file: string, source: string): string | undefined {
  try {
    const saved = JSON.parse(fs.readFileSync(cacheFile(cache, file), "utf8")) as CompiledModule;
    return saved.source === source && saved.version === ownVersion() ? saved.code : undefined;
  } catch {
    return undefined;
  }
}

/** Keeps jiti's output, if it asks nothing more of jiti. */
export function saveCompiled(cache: string, file: string, source: string, code: string): void {
  const rest = code.replace(/\bjitiImport\("(?:hoe-ts|node:[\w/]+)"\)/g, "");
  if (/\b(?:jiti\w+|require|module|import|__dirname|__filename)\b/.test(rest)) return;
  try {
    writeAtomic(
      cacheFile(cache, file),
      JSON.stringify({ version: ownVersion(), source, code } satisfies CompiledModule),
      {
        mode: 0o600,
      },
    );
  } catch {
    // The next run is slower, and that is all.
  }
}

export async function runCompiled(file: string, code: string, api: object): Promise<Record<string, unknown>> {
  const exports = {};
  const load = async (name: string): Promise<unknown> => (name === "hoe-ts" ? api : createRequire(file)(name));
  const body = vm.runInThisContext(`(async function (exports, jitiImport) { ${code}\n})`, { filename: file }) as (
    ...parts: unknown[]
  ) => Promise<void>;
  await body(exports, load);
  return exports;
}
