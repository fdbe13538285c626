import path from "node:path";
import { isFile } from "../host/files.js";
import { upwards } from "../host/host.js";

/** The folder of an installed package, looked for as Node would from the folder `from`. */
export function findPackage(from: string, name: string): string | undefined {
  return upwards(from)
    .map((folder) => path.join(folder, "node_modules", name))
    .find((folder) => isFile(path.join(folder, "package.json")));
}
