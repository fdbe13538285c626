import { isRecord } from "../host/json.js";
import { library } from "../library.js";
import type { PackageJson } from "../spec/package-json.js";

/** One version of a package, as a registry describes it. */
export interface PublishedVersion extends PackageJson {
  name: string;
  version: string;
  /** Every version of the package. */
  versions: string[];
  "dist-tags": Record<string, string>;
  dist: { integrity?: string; shasum?: string; tarball?: string };
  gitHead?: string;
}

/** All that a registry says of a package. */
export interface Packument {
  versions: Record<string, PackageJson & Partial<Pick<PublishedVersion, "dist" | "gitHead">>>;
  "dist-tags": Record<string, string>;
  /** When each version was published. One that was unpublished may stay here. */
  time: Record<string, string>;
}

/** A registry's reply, with what it may leave out filled in. */
export function packumentOf(reply: unknown): Packument {
  const whole = isRecord(reply) ? reply : {};
  const part = <T>(key: string): Record<string, T> => (isRecord(whole[key]) ? (whole[key] as Record<string, T>) : {});
  return { ...whole, versions: part("versions"), "dist-tags": part("dist-tags"), time: part("time") };
}

/** The version that a dist-tag, a version or a range stands for, in the shape that `npm view` gives. */
export function pickVersion(packument: Packument, name: string, wanted: string): PublishedVersion | undefined {
  const semver = library("semver");
  const versions = semver.sort(Object.keys(packument.versions).filter((each) => semver.valid(each)));
  const tagged = Object.hasOwn(packument["dist-tags"], wanted) ? packument["dist-tags"][wanted] : undefined;
  const version = semver.maxSatisfying(versions, tagged ?? wanted);
  if (version === null) return undefined;
  return { name, dist: {}, ...packument, ...packument.versions[version], version, versions };
}
