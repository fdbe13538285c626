import path from "node:path";
import { readText, requireLegible } from "../host/text.js";
import { parseHistory } from "../intuit/history.js";
import { readDescription } from "../intuit/readme.js";
import { summarize } from "../intuit/summary.js";
import { readUrls } from "../intuit/urls.js";
import { remember } from "../memo.js";
import type { Intuition } from "./readings.js";
import type { Spec } from "./types.js";

/** Each file is read and parsed when a field first needs it. */
export function intuitionOf(s: Spec): Intuition {
  const memo = new Map<string, unknown>();
  const once =
    <T>(key: string, compute: () => T) =>
    (): T =>
      remember(memo, key, compute);
  const read = (file: string | undefined): string => (file && readText(path.resolve(s.root, file))) || "";
  const legible = (file: string | undefined, text: string | undefined): string | undefined => {
    if (file && text) requireLegible(path.resolve(s.root, file), text);
    return text;
  };
  const readme = once("readme", () => ({ text: read(s.readmeFile), file: s.readmeFile ?? "" }));
  const description = once("description", () =>
    legible(
      s.readmeFile,
      readDescription(readme(), s.descriptionSections, s.workingPackageJson.name ?? path.basename(s.root)),
    ),
  );
  const urls = once("urls", () => readUrls(readme()));
  const latest = once("latest", () => parseHistory(read(s.historyFile)).latest);
  return {
    get readmeFile() {
      return s.readmeFile ?? null;
    },
    get historyFile() {
      return s.historyFile ?? null;
    },
    get summary() {
      return summarize(description() ?? "", s.summarySentences) || null;
    },
    get description() {
      return description() ?? null;
    },
    get urls() {
      return urls();
    },
    get version() {
      return latest()?.version ?? null;
    },
    get date() {
      return latest()?.date ?? null;
    },
    get changes() {
      return legible(s.historyFile, latest()?.text) ?? null;
    },
  };
}
