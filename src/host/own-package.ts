import fs from "node:fs";
import { ownPath } from "./host.js";

/** The version of the running hoe-ts. */
export function ownVersion(): string {
  return (JSON.parse(fs.readFileSync(ownPath("package.json"), "utf8")) as { version: string }).version;
}
