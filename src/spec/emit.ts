import path from "node:path";
import { HoeError } from "../errors.js";
import { isRecord, recordOf } from "../host/json.js";
import { byRole } from "../intuit/urls.js";
import { applyPublishConfig, resolveRanges } from "../workspace/ranges.js";
import { DEPENDENCY_FIELDS, type PackageJson, type Person, personOf, readPackageJson, urlsOf } from "./package-json.js";
import type { Project } from "./project.js";

/** npm's one-line form, unless the name holds a character that would be read as the start of an address. */
function personField({ name, email }: Person): unknown {
  if (/[<>()]/.test(name + email)) return email ? { name, email } : { name };
  return email ? `${name} <${email}>` : name;
}

function layPeople(pkg: PackageJson, { spec: s, settings }: Project): void {
  if (!settings.isSet("author") && !settings.isSet("email")) return;
  const known = [pkg.author ?? [], pkg.contributors ?? []].flat();
  const [first, ...others] = s.author.map((name, index) => {
    const before = known.find((field) => personOf(field).name === name);
    const email = settings.isSet("email") ? (s.email[index] ?? "") : "";
    return before !== undefined && (email === "" || personOf(before).email === email)
      ? before
      : personField({ name, email });
  });
  if (first !== undefined) pkg.author = first;
  const kept = [pkg.contributors ?? []].flat().filter((field) => !s.author.includes(personOf(field).name));
  if (others.length > 0) pkg.contributors = [...others, ...kept];
}

/** A forge's web address also serves git. npm would rewrite it to this form, with a warning. */
function cloneUrl(url: string): string {
  const page =
    /^https?:\/\/(?:www\.)?((?:github\.com|gitlab\.com|bitbucket\.org)\/[^/#?]+\/[^/#?]+?)(?:\.git)?\/?$/.exec(url);
  return page ? `git+https://${page[1]}.git` : url;
}

function layUrls(pkg: PackageJson, { spec: s, settings }: Project, fillGaps: boolean): void {
  const stated = urlsOf(pkg);
  const { home, code, bugs, ...others } = byRole(fillGaps || settings.isSet("urls") ? s.urls : {});
  const homepage = settings.isSet("homepage") ? s.homepage : home;
  if (homepage) pkg.homepage = homepage;
  if (code && code !== stated.code) pkg.repository = { type: "git", ...recordOf(pkg.repository), url: cloneUrl(code) };
  if (bugs && bugs !== stated.bugs) pkg.bugs = { ...recordOf(pkg.bugs), url: bugs };
  const message = s.postInstallMessage === undefined ? {} : { postInstallMessage: s.postInstallMessage };
  const before = recordOf(pkg.metadata);
  const metadata = { ...others, ...before, ...(settings.isSet("urls") ? others : {}), ...message };
  if (Object.keys(metadata).length > 0 && isRecord(pkg.metadata ?? {})) pkg.metadata = metadata;
}

function layDependencies(pkg: PackageJson, project: Project): void {
  const { extraDeps, extraDevDeps } = project.spec;
  const lists = { runtime: extraDeps, dev: extraDevDeps, ...project.otherDeps };
  for (const type of ["runtime", "dev", "peer", "optional"] as const) {
    const field = DEPENDENCY_FIELDS[type];
    const seen = new Set<string>(type === "dev" ? Object.keys(pkg.dependencies ?? {}) : []);
    for (const [name, range] of lists[type]) {
      if (!seen.has(name)) pkg[field] = { ...pkg[field], [name]: range };
      seen.add(name);
    }
  }
}

/** The scripts directly in `bin/`, each under its name less the extension. */
function binsOf(files: string[]): Record<string, string> | undefined {
  const scripts = files.filter(
    (file) => /^bin\/[^/.][^/]*$/.test(file) && /^(?:\.[cm]?js|\.sh)?$/.test(path.extname(file)),
  );
  return scripts.length > 0 ? Object.fromEntries(scripts.map((file) => [path.parse(file).name, file])) : undefined;
}

function layExtras(pkg: PackageJson, project: Project, fillGaps: boolean): void {
  for (const [field, extra] of Object.entries(project.spec.specExtras)) {
    if (typeof extra !== "function") {
      pkg[field] = extra;
    } else if (fillGaps) {
      // A function's result is not copied to the working file, where it would be applied to itself at each run.
      // As in Hoe, it may change its argument in place instead of returning it.
      pkg[field] = project.atHoefile(() => (extra as (current: unknown) => unknown)(pkg[field])) ?? pkg[field];
    }
  }
}

/** The package.json that the build has put in the folder to publish from, with the project's version. */
function builtPackageJson(project: Project): PackageJson | undefined {
  const folder = project.publishFolder;
  const built = folder === undefined ? undefined : readPackageJson(path.join(project.root, folder));
  // One with no name only sets the folder's module type.
  if (built?.name === undefined) return undefined;
  if (built.name === project.pkg.name) return built;
  throw new HoeError(
    `${folder}/package.json is named ${built.name}, and the project ${project.pkg.name}. Make them agree.`,
  );
}

/** The working package.json with the Hoefile's values laid over it and, if asked, the gaps filled. */
export function emitPackageJson(project: Project, fillGaps: boolean): PackageJson {
  const { spec: s, settings } = project;
  const built = fillGaps ? builtPackageJson(project) : undefined;
  const pkg = built ?? (JSON.parse(JSON.stringify(project.pkg)) as PackageJson);
  const guesses = fillGaps && project.hoerc.values.guess !== false;
  for (const [field, setting] of [
    ["name", "name"],
    ["version", "version"],
    ["description", "summary"],
  ] as const) {
    const isSet = settings.isSet(setting) || (setting === "summary" && settings.isSet("description"));
    if ((isSet || (setting === "summary" ? guesses && !built?.description : fillGaps)) && s[setting] !== undefined)
      pkg[field] = s[setting];
  }
  layPeople(pkg, project);
  if (settings.isSet("licenses") && s.licenses.length > 0) {
    const licenses = [...new Set(s.licenses)];
    const grouped = licenses.map((license) => (/^[^(].* AND /.test(license) ? `(${license})` : license));
    pkg.license = licenses.length === 1 ? licenses[0] : `(${grouped.join(" OR ")})`;
  }
  layUrls(pkg, project, guesses);
  layDependencies(pkg, project);
  if (fillGaps) applyPublishConfig(pkg, project.root);
  if (fillGaps && project.workspace) resolveRanges(pkg, project.root, project.workspace);
  if (Object.keys(project.engines).length > 0)
    pkg.engines = { ...(recordOf(pkg.engines) as object), ...project.engines };
  if (guesses && pkg.bin === undefined && recordOf(pkg.directories).bin === undefined && project.hasBinFolder) {
    pkg.bin = binsOf(s.files);
  }
  layExtras(pkg, project, fillGaps);
  return JSON.parse(JSON.stringify(pkg)) as PackageJson;
}
