import path from "node:path";
import { isFile } from "../host/files.js";
import { summarize } from "../intuit/summary.js";
import { byRole } from "../intuit/urls.js";
import { library } from "../library.js";
import { licensesOf, peopleOf, urlsOf } from "./package-json.js";
import type { Project } from "./project.js";
import type { Declaration, Sourced } from "./settings.js";
import type { Settings } from "./types.js";

const PACKAGE = "package.json";

/** The value with its source, or nothing if it is empty, so that sources can be chained with `??`. */
function from(source: string | null | undefined, value: unknown): Sourced | undefined {
  return value === undefined || value === null || value === "" ? undefined : { value, source: source ?? "default" };
}

const preset = (value: unknown): Declaration["derive"] => {
  const fixed = from("default", value);
  return () => fixed;
};
const listed = (value: unknown): unknown => (typeof value === "string" ? [value] : value);
const isText = (value: unknown): boolean => typeof value === "string";

const pairsFault = (pairs: unknown[]): string | undefined =>
  pairs.every((pair) => Array.isArray(pair) && pair.length === 2 && pair.every(isText))
    ? undefined
    : 'should list names with their ranges, as in [["semver", "^7.6.0"]].';

/** Every core setting: its type, and where its value comes from when the Hoefile is silent. */
export function coreSettings(project: Project): Record<keyof Settings, Declaration> {
  const { spec: s, root } = project;
  const text = (derive: Declaration["derive"]): Declaration => ({ types: ["string"], derive });
  const fileFault = (file: unknown): string | undefined =>
    typeof file !== "string" || isFile(path.resolve(root, file)) ? undefined : `names ${file}, which does not exist.`;
  const people = (field: "name" | "email"): Declaration => ({
    types: ["strings"],
    normalize: listed,
    derive: () => {
      const values = peopleOf(project.pkg).map((person) => person[field]);
      return from(values.length > 0 ? PACKAGE : "default", values);
    },
  });

  return {
    name: text(() => from(PACKAGE, project.pkg.name) ?? from("the folder's name", path.basename(root))),
    version: {
      ...text(
        () =>
          from(PACKAGE, project.pkg.version) ??
          from(s.versionConstants[0]?.file, s.versionConstants[0]?.version) ??
          from(s.historyFile, s.intuition.version),
      ),
      fault: (version: string) =>
        library("semver/functions/valid.js")(version) ? undefined : `"${version}" should look like 1.2.3.`,
    },
    versionFile: { types: ["string", "boolean"], derive: preset(undefined), fault: fileFault },
    summary: text(
      () =>
        from(PACKAGE, project.pkg.description) ??
        (project.settings.isSet("description")
          ? from(project.settings.lookUp("description")?.source, summarize(s.description ?? "", s.summarySentences))
          : from(s.readmeFile, s.intuition.summary)),
    ),
    summarySentences: {
      types: ["number"],
      derive: preset(1),
      fault: (count: number) => (Number.isInteger(count) && count > 0 ? undefined : "should be a whole number from 1."),
    },
    description: text(() => from(s.readmeFile, s.intuition.description) ?? from(PACKAGE, project.pkg.description)),
    descriptionSections: { types: ["strings"], normalize: listed, derive: preset(["description"]) },
    urls: {
      types: ["object"],
      derive: () => {
        const [read, stated] = [s.intuition.urls, urlsOf(project.pkg)];
        const sources = [Object.keys(stated).length > 0 && PACKAGE, Object.keys(read).length > 0 && s.readmeFile];
        return from(sources.filter(Boolean).join(", ") || "default", { ...read, ...stated });
      },
      fault: (urls: object) => (Object.values(urls).every(isText) ? undefined : "should give each label a string."),
    },
    homepage: text(
      () =>
        (project.settings.isSet("urls")
          ? from(project.settings.lookUp("urls")?.source, byRole(s.urls).home)
          : undefined) ??
        from(PACKAGE, urlsOf(project.pkg).home) ??
        from(s.readmeFile, byRole(s.urls).home),
    ),
    changes: text(() => from(s.historyFile, s.intuition.changes)),
    author: people("name"),
    email: people("email"),
    licenses: {
      types: ["strings"],
      normalize: listed,
      derive: () => from(licensesOf(project.pkg).length > 0 ? PACKAGE : "default", licensesOf(project.pkg)),
    },
    readmeFile: { ...text(() => project.findDocument("readme")), fault: fileFault },
    historyFile: { ...text(() => project.findDocument("history")), fault: fileFault },
    extraDeps: { types: ["list"], derive: preset([]), fault: pairsFault },
    extraDevDeps: { types: ["list"], derive: preset([]), fault: pairsFault },
    specExtras: { types: ["object"], derive: preset({}) },
    postInstallMessage: text(preset(undefined)),
    groupName: text(preset(undefined)),
    sourceGlobs: { types: ["strings"], derive: preset(undefined) },
  };
}
