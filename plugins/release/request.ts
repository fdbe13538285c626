import { HoeError, type Spec, type TaskContext } from "hoe-ts";
import { choicesOf, withoutCredentials } from "#internal";
import semver from "semver";
import { checkLevel } from "./plan/next-version.js";

/** The command line of `release`. */
export interface ReleaseOptions {
  level: string | undefined;
  yes: boolean;
  preid: string | undefined;
  tag: string | undefined;
  registry: string | undefined;
  access: string | undefined;
  otp: string | undefined;
  provenance: boolean;
  stage: boolean;
  skip: string[];
  json: boolean;
  status: boolean;
  abort: boolean;
  pr: boolean;
  packTo: string | undefined;
  from: string | undefined;
  snapshot: string | undefined;
}

/** What is to be released: a level to bump by, or the version that the project has. Under `-r` it may be neither. */
export interface Intent {
  level?: string | undefined;
  preid?: string | undefined;
  version?: string | undefined;
  /** `PRE=`, which is part of `version` too. */
  pre?: string | undefined;
}

export type Request = ReleaseOptions & Intent;

/** What `--skip` can name besides the checks of `check_package`. */
export const OWN_SKIPS = ["api", "login", "protection", "preversion", "version", "postversion"];

/** Why the options for releases from CI do not go together, if they do not. */
function clashIn({ level, preid, tag, pr, packTo, from, snapshot }: ReleaseOptions, version?: string): string | false {
  const namesVersion = (level ?? preid ?? version) !== undefined;
  if (from !== undefined)
    return (
      (packTo ?? snapshot ?? preid ?? version ?? (pr ? undefined : level)) !== undefined &&
      "--from releases what the folder holds. Give the level and the like to the job that has --pack-to."
    );
  if (packTo === "") return "--pack-to takes a folder.";
  if (pr && (level === undefined || snapshot !== undefined))
    return "--pr goes with a level alone, as in: hoe release auto --pr";
  if (snapshot === undefined) return false;
  if (namesVersion || tag !== undefined)
    return "A snapshot has a version and a dist-tag of its own. Give only its name.";
  const isName =
    /^[a-z][a-z\d-]*$/i.test(snapshot) && snapshot.toLowerCase() !== "latest" && !semver.validRange(snapshot);
  return (
    !isName && `"${snapshot}" cannot name a snapshot. Use letters, digits and dashes, as in pr-42, and not latest.`
  );
}

/** `check_package` would say the same, but only after the build and the tests. */
function skipFault(spec: Spec, skip: string[]): string | undefined {
  const checks = choicesOf(spec, "check_package", "skip");
  const known = [...OWN_SKIPS, ...(checks ?? [])];
  const unknown = checks && skip.find((name) => !known.includes(name));
  return unknown === undefined ? undefined : `--skip is one of ${known.join(", ")}, not "${unknown}".`;
}

export function readRequest({ spec, vars, env, members, dryRun }: TaskContext, options: ReleaseOptions): Request {
  const { level, preid, registry } = options;
  const refuse = (message: string): never => {
    throw new HoeError(message, { usage: true });
  };
  if (level !== undefined && vars.VERSION !== undefined) refuse("Give release a level or VERSION=, not both.");
  if (members && vars.VERSION !== undefined) refuse("With -r, each member has its own version. Leave VERSION= out.");
  if (options.json && !dryRun && !options.status) refuse("--json prints the plan. Add --dry-run or --status.");
  if (registry !== undefined && !/^https?:\/\/./i.test(registry)) refuse("--registry takes an http or https address.");
  if (level !== undefined) checkLevel(level, preid);
  const fault = clashIn(options, vars.VERSION) || skipFault(spec, options.skip);
  if (fault) refuse(fault);
  const stated =
    (level ?? options.from ?? options.snapshot) === undefined && !members ? env.VERSION || undefined : undefined;
  if (stated !== undefined && !semver.valid(stated)) refuse(`VERSION should look like 1.2.3, not "${stated}".`);
  const pre = env.PRE || undefined;
  const bare = stated?.replace(/^v/, "");
  return { ...options, pre, version: bare && pre && !bare.endsWith(`-${pre}`) ? `${bare}-${pre}` : bare };
}

/** The shortest command that asks for an intent. It repeats the options that say where and how to publish. */
export function commandFor(
  { level, preid, version, pre }: Intent,
  isRecursive: boolean,
  options: Partial<ReleaseOptions>,
): string {
  const { registry, tag, access, provenance, stage, pr } = options;
  const words = [level, preid && `--preid ${preid}`, version && `VERSION=${version}`, pre && `PRE=${pre}`];
  const flags = [
    registry && `--registry ${withoutCredentials(registry)}`,
    tag && `--tag ${tag}`,
    access && `--access ${access}`,
    provenance && "--provenance",
    stage && "--stage",
    pr && "--pr",
  ];
  return [isRecursive ? "hoe -r release" : "hoe release", ...words, ...flags].filter(Boolean).join(" ");
}
