import { createRequire } from "node:module";
import path from "node:path";

/** A file of the running hoe-ts, whether this code is in the bundled command or not. */
export const ownFile = (file: string): string =>
  path.join(createRequire(import.meta.url).resolve("hoe-ts/package.json"), "..", file);
