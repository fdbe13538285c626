import { HoeError, type TaskContext } from "hoe-ts";
import semver from "semver";
import { checkLevel } from "./bump/next-version.js";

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
  status: boolean;
  abort: boolean;
}

/** What the user asked for: a level to bump by, or the version that the project has. */
export interface Request extends ReleaseOptions {
  version: string | undefined;
  /** The command, in its shortest form. */
  command: string;
}

export function readRequest({ vars, env, members }: TaskContext, options: ReleaseOptions): Request {
  const { level, preid } = options;
  if (level !== undefined && vars.VERSION !== undefined)
    throw new HoeError("Give release a level or VERSION=, not both.", { usage: true });
  if (members && vars.VERSION !== undefined)
    throw new HoeError("With -r, each member has its own version. Leave VERSION= out.", { usage: true });
  if (level !== undefined) checkLevel(level, preid);
  const stated = level === undefined && !members ? env.VERSION || undefined : undefined;
  if (stated !== undefined && !semver.valid(stated))
    throw new HoeError(`VERSION should look like 1.2.3, not "${stated}".`, { usage: true });
  const bare = stated?.replace(/^v/, "");
  const version = bare && env.PRE && !bare.endsWith(`-${env.PRE}`) ? `${bare}-${env.PRE}` : bare;
  const words = [level, preid && `--preid ${preid}`, stated && `VERSION=${stated}`, env.PRE && `PRE=${env.PRE}`];
  return {
    ...options,
    version,
    command: [members ? "hoe -r release" : "hoe release", ...words].filter(Boolean).join(" "),
  };
}
