import fs from "node:fs";
import path from "node:path";
import { dropExcluded } from "../config/exclude.js";
import { isFile } from "../host/files.js";
import { openRepository } from "../git/repository.js";
import { readText } from "../host/text.js";
import { library } from "../library.js";
import { projectOf } from "../spec/project.js";
import type { TaskContext } from "../tasks/context-types.js";
import { isFileExcluded, isFolderExcluded } from "./default-exclude.js";
import type { Manifest } from "./read.js";
import { publishFolderIn } from "./shipped.js";

/** Tells git-ignored paths; a folder's ends in `/`. Outside a repository the project's own .gitignore decides. */
async function gitIgnores(context: TaskContext): Promise<(file: string) => boolean> {
  const listing = ["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"];
  const answer = await openRepository(context)?.attempt(listing);
  const ignored = new Set(answer?.stdout.split("\0"));
  // "./" or a failure means that the whole project is ignored by a repository further up.
  if (answer?.status === 0 && !ignored.has("./")) return (file) => ignored.has(file);
  const text = readText(path.join(context.spec.root, ".gitignore"));
  const rules = text === undefined ? undefined : library("ignore")({ allowRelativePaths: true }).add(text);
  return (file) => rules?.ignores(file) ?? false;
}

/**
 * The project's files that are neither in the manifest nor excluded, sorted. With `hoerc: false`, only the default
 * exclusions count.
 */
export async function findUnlisted(
  context: TaskContext,
  manifest: Manifest,
  { hoerc = true }: { hoerc?: boolean } = {},
): Promise<string[]> {
  const { spec } = context;
  const isIgnored = await gitIgnores(context);
  const known = new Set([
    ...manifest.files,
    ...manifest.problems.map((problem) => problem.path),
    ...spec.output.made(),
  ]);
  const shippedFrom = new Set([...known].filter((file) => file.includes("/")).map((file) => file.split("/")[0]));
  if (!manifest.files.some((file) => file.startsWith("pkg/"))) shippedFrom.delete("pkg");
  const unlisted: string[] = [];
  // A folder that is published is often a copy of the project.
  const tops = ["", `${publishFolderIn(spec)}/`];

  const walk = (folder: string): void => {
    for (const entry of fs.readdirSync(path.join(spec.root, folder), { withFileTypes: true })) {
      const file = folder + entry.name;
      const ships = shippedFrom.has(file.split("/", 1)[0]);
      if (entry.name === "node_modules" || known.has(file)) continue;
      if (entry.isDirectory()) {
        // node-gyp's build folder is full of things that only it needs.
        const isScratch = entry.name === "build" && isFile(path.join(spec.root, file, "config.gypi"));
        const isCopiedOutput =
          folder !== "" &&
          tops.includes(folder) &&
          entry.name === "pkg" &&
          !manifest.files.some((each) => each.startsWith(`${file}/`));
        if (
          !isScratch &&
          !isCopiedOutput &&
          !isFolderExcluded(entry.name, folder === "") &&
          (ships || !isIgnored(`${file}/`))
        )
          walk(`${file}/`);
      } else if (!isFileExcluded(entry.name, tops.includes(folder)) && (ships || !isIgnored(file))) {
        if (entry.isFile() || isFile(path.join(spec.root, file))) unlisted.push(file);
      }
    }
  };
  walk("");
  const others = unlisted.filter((file) => file.toLowerCase() !== "package.json");
  return (hoerc ? dropExcluded(others, projectOf(spec).hoerc) : others).sort();
}
