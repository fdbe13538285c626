// What a survey finds. All of it is plain data, and paths are from the checkout's top.
import type { Link } from "hoe-ts";
import type { CommitChange, EntryBackground } from "#internal";
import type { ChangeFacts, Groups } from "../change-files/types.js";
import type { Job } from "../job/job.js";

/** A file that a bump may edit. */
export interface FileFacts {
  text: string;
  /** In base64, to put back exactly. */
  bytes: string;
}

/** The places where a package writes its version down. */
export interface VersionPlaces {
  /** Where the version comes from, as `debug_package` says it. */
  source: string;
  /** package.json, if it has a version. */
  packageJson?: string | undefined;
  constants: { file: string; offset: number; line: number; version: string }[];
  /** The line of the Hoefile that sets it. */
  hoefile?: { file: string; line: number } | undefined;
  /** Files such as jsr.json that repeat it, each with the key that it stands under. */
  copies: { file: string; key: string }[];
  /** With the version of its newest released entry. Absent too where the `version` script writes the History. */
  history?: { file: string; version: string | undefined } | undefined;
  /** The History that notes from change files would start, for a package that has none. */
  newHistory?: string | undefined;
}

/** What git knows of a package's present version, and of what came after. */
export interface Past {
  /** The commit that this version was tagged on or published from. */
  commit?: string | undefined;
  /** How many commits HEAD has that `commit` lacks. */
  distance?: number | undefined;
  /** The version before, if a commit raised it to this one while the project had a Manifest.txt. */
  raisedFrom?: string | undefined;
  /** The tag or the commit that `changes` count from. With none, every commit counts. */
  since?: string | undefined;
  changes: CommitChange[];
  /** Its changes are all chores, and the workspace has had a release since one of them. */
  wasPassedOver?: boolean | undefined;
  background?: EntryBackground | undefined;
  /** Why the changes are not known, as in a shallow clone. */
  fault?: string | undefined;
}

/** A package's present version, and how its tags are named. */
export interface Identity {
  version: string | undefined;
  tagPrefix: string;
  /** package.json's version is never raised. `version` is the last tag's, and the next goes only into the tarball. */
  isPlaceholder: boolean;
}

export interface PackageFacts extends Identity {
  name: string;
  folder: string;
  isPrivate: boolean;
  /** `--filter` and `--since` leave it in. */
  isSelected: boolean;
  /** The settings of the change files say that it is never released. */
  isIgnored?: boolean | undefined;
  links: Link[];
  places: VersionPlaces;
  past: Past;
}

/** What a bump needs to know. No network is asked for it. */
export interface ProjectFacts {
  /** YYYY-MM-DD. */
  today: string;
  /** The moment of the survey, in milliseconds. */
  now?: number | undefined;
  hasGit: boolean;
  /** The command was `hoe -r`. */
  isRecursive: boolean;
  isLockstep: boolean;
  /** Dependencies first. One package is a workspace of one. */
  packages: PackageFacts[];
  /** Every package of the workspace that may have a range on a member, the root among them. */
  dependents: { folder: string; links: Link[] }[];
  /** The folder that has the lock files. */
  lockFolder: string;
  /** The lock file repeats the members' ranges, in a form that only the package manager can write. */
  hasOpaqueLock?: boolean | undefined;
  groups?: Groups | undefined;
  /** Present where the project keeps change files. */
  changeFiles?: ChangeFacts | undefined;
  /** The entries from those files in the project's own wording, by the package's name. */
  bodies?: Record<string, string> | undefined;
  /** Under lockstep: the root's History, and its files that repeat the shared version. */
  shared?: Pick<VersionPlaces, "history" | "copies"> | undefined;
  files: Record<string, FileFacts>;
}

/** What a registry says of one package. */
export interface RegistryFacts {
  /** Where `npm publish` would send the package, less any credentials. */
  address: string;
  /** npm's own `tag` setting. */
  configuredTag: string;
  /** The versions that it shows. */
  versions: Record<string, { gitHead?: string | undefined; day?: string | undefined }>;
  distTags: Record<string, string>;
  /** When the version that is `latest` was published, in milliseconds. With none, the time of the survey. */
  latestTime: number;
  /** Versions that were published once and then removed. Their numbers cannot be used again. */
  removed: string[];
  /** Why it could not be asked. */
  fault?: string | undefined;
}

/** What matters about a package only when it is to be published. */
export interface PublishFacts {
  registry: RegistryFacts;
  /** The dist-tags that package.json names: in its `tag` field, and in `publishConfig`. */
  tagField?: string | undefined;
  publishConfigTag?: string | undefined;
  hasOwnAccess?: boolean | undefined;
  /** The address in package.json. */
  repository: string | undefined;
  /** What `publishConfig` or npm's settings say of provenance, if anything. */
  provenance?: boolean | undefined;
  /** The History's newest entry, as Markdown. */
  notes: string;
  /** What makes it unfit to publish, whatever its version. */
  faults: string[];
  warnings: string[];
  /** Those of npm's lifecycle scripts that are to run. */
  scripts: string[];
  login: "good" | "none" | "refused" | "unknown";
}

export interface TagFacts {
  commit: string;
  /** The tag's own hash: a remote's, where one has it. */
  id: string;
  /** The remotes that have it. */
  remotes: string[];
  /** It is on one commit here and on another on a remote. */
  isSplit?: boolean | undefined;
  /** These are known for a tag that is here, and for one that had to be fetched. */
  message?: string | undefined;
  time?: number | undefined;
  /** No branch of a remote has its commit, and HEAD does not. Asked only of tags above a package's version. */
  isStranded?: boolean | undefined;
}

export interface RemoteFacts {
  /** Its name; or its address less any credentials, if `gitRemotes` gives that. */
  name: string;
  /** The branch there that the local one goes to. */
  branch: string | undefined;
  defaultBranch: string | undefined;
  /** How that branch stands to HEAD. `behind` means that the remote has commits which HEAD lacks. */
  head: "same" | "ahead" | "behind";
  /** What git said when it refused a trial push. */
  refusal?: string | undefined;
}

export interface GitFacts {
  head: string | undefined;
  branch: string | undefined;
  isReleaseBranch: boolean;
  /** HEAD is on no branch, and the remotes have it. */
  isHeadPushed: boolean;
  uncommitted: string[];
  remotes: RemoteFacts[];
  tags: Record<string, TagFacts>;
  /** `%s` stands for the tag, and `%v` for the version. */
  commitTemplate: string;
}

export type ForgeReleaseState = "none" | "draft" | "published";

export interface ForgeFacts {
  kind: "github" | "gitlab";
  /** The remote that is on this forge. */
  remote: string;
  /** Why it would refuse a push to the branch. */
  protection?: string | undefined;
  /** By tag. Asked only of the newest release's tags. */
  releases: Record<string, ForgeReleaseState>;
}

/** All that a release is planned from. */
export interface Facts extends ProjectFacts {
  /** By name, for each package that is not a private member. */
  publishing: Record<string, PublishFacts>;
  git: GitFacts | undefined;
  forge: ForgeFacts | { why: string };
  /** `NAME@VERSION` of each release that was finished in this repository. */
  finished: string[];
  npmVersion: string | undefined;
  job?: Job | undefined;
  /** What stands in the way of any release. */
  faults: string[];
}
