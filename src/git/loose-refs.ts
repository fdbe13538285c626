// Starting git takes some 10 ms, and a release asks for HEAD dozens of times. A ref that has a file of its own is read from
// there, as gitrepository-layout(5) describes it. For a packed ref, a reftable or anything unusual, git has to be asked.
import fs from "node:fs";
import path from "node:path";
import type { Layout } from "./layout.js";

export const isHash = (text: string): boolean => /^(?:[\da-f]{40}|[\da-f]{64})$/.test(text);

const isPlainRef = (name: string): boolean => /^refs\/(?:heads|tags)(?:\/[\w@][\w@.+-]*)+$/.test(name);

function firstLineOf(folder: string | undefined, name: string): string {
  try {
    return folder === undefined ? "" : fs.readFileSync(path.join(folder, name), "utf8").trimEnd();
  } catch {
    return "";
  }
}

/** The ref that HEAD names, such as `refs/heads/main`. */
export function looseBranch({ ownFolder }: Layout): string | undefined {
  const name = firstLineOf(ownFolder, "HEAD").slice("ref: ".length);
  return isPlainRef(name) ? name : undefined;
}

/** The hash in `HEAD` or in a ref with its full name. An annotated tag's is its own, and not its commit's. */
export function looseHash(layout: Layout, name: string): string | undefined {
  const ref = name === "HEAD" ? looseBranch(layout) : name;
  if (ref !== undefined && !isPlainRef(ref)) return undefined;
  const line = ref === undefined ? firstLineOf(layout.ownFolder, "HEAD") : firstLineOf(layout.sharedFolder, ref);
  return isHash(line) ? line : undefined;
}
