// The folder that `--pack-to` leaves for `--from`. The job that wrote it ran other people's code, so nothing in it is
// believed: this file checks its shape, and the others hold it against the checkout.
import fs from "node:fs";
import path from "node:path";
import { HoeError } from "hoe-ts";
import { isRecord, parseJsonObject } from "#internal";
import semver from "semver";
import type { Release } from "../plan/types.js";
import type { Proposal } from "../pull/propose.js";

export const FORMAT = 1;
export const PLAN_FILE = "hoe-release.json";

export interface HandedPackage extends Pick<
  Release,
  "name" | "folder" | "version" | "from" | "tag" | "distTag" | "notes"
> {
  registry: string;
  access?: string | undefined;
  /** Absent for a version that is published, and whose release is only to be finished. */
  tarball?: { file: string; integrity: string } | undefined;
}

export interface HandedRelease {
  /** The commit that was packed. If the checkout lacks it, it is in `release.bundle`. */
  commit: string;
  snapshot?: string | undefined;
  packages: HandedPackage[];
  /** The private members that the commit raises. */
  privateBumps: Pick<Release, "name" | "version" | "from" | "tag">[];
  sharedNotes?: string | undefined;
  provenance: boolean;
  stage: boolean;
  /** The hooks and scripts that would follow the upload. */
  leftOut: string[];
}

export interface Handover {
  format: typeof FORMAT;
  /** The commit that the first job had checked out. */
  head: string;
  /** The Hoefile's `forge` setting. */
  forge?: "github" | "gitlab" | false | undefined;
  isPull: boolean;
  release?: HandedRelease | undefined;
  /** Its commits are in `proposal.bundle`. */
  proposal?: Proposal | undefined;
}

/** Whether the first job made a bump commit, which the second has to push. */
export const hasBumpCommit = ({ isPull, release, head }: Handover): boolean =>
  !isPull && release !== undefined && release.commit !== head;

/** Gives the path of the first part of a value that does not fit, or `undefined`. */
type Shape = (value: unknown) => string | undefined;

const such =
  (fits: (value: unknown) => unknown): Shape =>
  (value) =>
    fits(value) ? undefined : "";
const like = (pattern: RegExp): Shape => such((value) => typeof value === "string" && pattern.test(value));
const optional =
  (shape: Shape): Shape =>
  (value) =>
    value === undefined ? undefined : shape(value);
const orNull =
  (shape: Shape): Shape =>
  (value) =>
    value === null ? undefined : shape(value);
const firstIn = (parts: [string, string | undefined][]): string | undefined =>
  parts.find(([, rest]) => rest !== undefined)?.join("");
const listOf =
  (shape: Shape): Shape =>
  (value) =>
    Array.isArray(value) ? firstIn(value.map((item, at) => [`[${at}]`, shape(item)])) : "";
const recordOf =
  (shapes: Record<string, Shape>): Shape =>
  (value) =>
    isRecord(value) ? firstIn(Object.entries(shapes).map(([key, shape]) => [`.${key}`, shape(value[key])])) : "";

const [TEXT, LINE, HASH] = [like(/^/), like(/^\P{Cc}*$/u), like(/^[\da-f]{40,64}$/)];
const FLAG = such((value) => typeof value === "boolean");
const VERSION = such((value) => typeof value === "string" && semver.valid(value) === value);
const DIST_TAG = such((value) => typeof value === "string" && /^\w[\w.-]*$/.test(value) && !semver.validRange(value));
const BUMP = { name: LINE, version: VERSION, from: orNull(LINE), tag: orNull(like(/^[\w@][\w@/.+#=-]*$/)) };

const HANDOVER = recordOf({
  head: HASH,
  forge: such((value) => [undefined, false, "github", "gitlab"].includes(value as string)),
  isPull: FLAG,
  release: optional(
    recordOf({
      commit: HASH,
      snapshot: optional(DIST_TAG),
      packages: listOf(
        recordOf({
          ...BUMP,
          folder: LINE,
          distTag: DIST_TAG,
          notes: TEXT,
          registry: LINE,
          access: optional(like(/^(?:public|restricted)$/)),
          tarball: optional(recordOf({ file: like(/^\w[\w.~+-]*\.tgz$/), integrity: like(/^sha512-[\w+/=]+$/) })),
        }),
      ),
      privateBumps: listOf(recordOf(BUMP)),
      sharedNotes: optional(TEXT),
      provenance: FLAG,
      stage: FLAG,
      leftOut: listOf(LINE),
    }),
  ),
  proposal: optional(recordOf({ commit: HASH, replaces: like(/^(?:[\da-f]{40,64})?$/), title: LINE, body: TEXT })),
});

/** The folder is not what the first job should have left. */
export class Untrusted extends HoeError {
  constructor(why: string) {
    super(`${why}\nNothing was published from this folder. Pack it again, from the commit that is checked out here.`);
  }
}

/** The path of a plain file in the folder. A link could lead to a secret, which would then be uploaded. */
export function fileIn(folder: string, name: string): string {
  const file = path.join(folder, name);
  if (fs.lstatSync(file, { throwIfNoEntry: false })?.isFile()) return file;
  throw new Untrusted(`${file} is missing, or is no plain file.`);
}

export function readHandover(folder: string): Handover {
  if (!fs.existsSync(path.join(folder, PLAN_FILE)))
    throw new HoeError(`${folder} has no ${PLAN_FILE}. Give the folder that hoe release --pack-to wrote.`, {
      usage: true,
    });
  const file = fileIn(folder, PLAN_FILE);
  const found = parseJsonObject(fs.readFileSync(file, "utf8"), file);
  if (Number(found.format) > FORMAT)
    throw new HoeError(`${file} is from a newer hoe. Use the same version in both jobs.`);
  const misfit = found.format === FORMAT ? HANDOVER(found) : ".format";
  if (misfit !== undefined) throw new Untrusted(`${file}: ${misfit.slice(1)} is not as hoe writes it.`);
  return found as unknown as Handover;
}
