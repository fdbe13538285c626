// A plan is plain JSON. The journal holds one, so a change here is a change of the journal's format.
import type { Intent } from "../request.js";

/** One package's part in a plan. */
export interface Release {
  name: string;
  /** From the checkout's top. */
  folder: string;
  version: string;
  /** The version that the plan's edits raise, if they do. */
  from: string | null;
  /** The published version to show the differences from. */
  previous: string | null;
  /** The last final version, where `previous` is a prerelease. The API is held to that one. */
  lastFinal?: string | undefined;
  /**
   * `publish`: build, check and upload it.
   * `compare`: the registry has this version. Pack it, to prove that it is this commit's, and do what is left.
   * `finish`: the registry has it, from this commit. Do what is left.
   */
  work: "publish" | "compare" | "finish";
  /** package.json keeps a placeholder, so the version goes only into the tarball and the tag. */
  isPlaceholder: boolean;
  /** Those of npm's lifecycle scripts that are to run. */
  scripts: string[];
  /** The git tag. There is none without git. */
  tag: string | null;
  /** The tag is yet to be made. Only such a tag is deleted when the release is undone. */
  isTagNew: boolean;
  /** The registry's address, less any credentials. `null` only in a plan from journal format 1, which did not say. */
  registry: string | null;
  distTag: string;
  /** npm's own `tag` setting when the plan was made. */
  configuredTag: string | null;
  /** Who may install it, where the settings of the change files say so. `--access` beats this. */
  access?: string | undefined;
  /** The History entry, as Markdown. */
  notes: string;
  /** Whether `release_to` and `postrelease` are this plan's to run. Another run may have finished the release. */
  runsHooks: boolean;
}

/** A private member whose version the change files raise. It is committed, and perhaps tagged, but never published. */
export type PrivateBump = Pick<Release, "name" | "version" | "from" | "tag" | "isTagNew">;

/** A file that the bump rewrites, makes or removes. */
export interface Edit {
  /** From the checkout's top. */
  file: string;
  /** Its bytes before, in base64. `null` if it is new. */
  before: string | null;
  /** Its text after. `null` if it is removed. */
  after: string | null;
  /** It is never committed, and lasts only until the package is packed. */
  isPassing?: boolean;
}

/** What `npm publish` is told. A one-time password is never part of it. */
export interface UploadSettings {
  /** `--registry`, less any credentials. */
  registry?: string | undefined;
  access?: string | undefined;
  provenance: boolean;
  stage: boolean;
}

export interface Plan {
  intent: Intent;
  /** The command of a release that a job runs, with `--pr` or `--from`. Another job may be at the same release. */
  command?: string | undefined;
  /** The name of a throwaway release, whose edits are made in memory alone. */
  snapshot?: string | undefined;
  /** It is a release of `hoe -r`. */
  isRecursive: boolean;
  /** Dependencies first. */
  releases: Release[];
  privateBumps?: PrivateBump[];
  edits: Edit[];
  /** The package manager has to update its lock file after the edits. */
  isLockStale?: boolean;
  /** The History entry for a tag that several packages share, as Markdown. */
  sharedNotes?: string | undefined;
  /** The message of the commit that holds the edits. With none, no commit is made. */
  message: string | null;
  /** The commit that the edits are made on. With no edits, it is the commit that is released. */
  base: string | null;
  /** The local branch. */
  branch: string | null;
  /** Where the commit and the tags go, each remote with its own name for the branch. */
  remotes: { name: string; branch: string | null }[];
  forge: "github" | "gitlab" | null;
  upload: UploadSettings;
}

/** A plan, with what the user should know about it. */
export interface Planned {
  plan: Plan;
  warnings: string[];
}
