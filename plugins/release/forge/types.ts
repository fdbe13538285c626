import type { ForgeReleaseState } from "../survey/facts.js";

/** The release that a forge should have. */
export interface ForgeRelease {
  name: string;
  version: string;
  tag: string;
  notes: string;
  isPrerelease: boolean;
  isLatest: boolean;
  assets: { name: string; content: Blob }[];
}

/** The pull request that a forge should have. GitLab calls it a merge request. */
export interface WantedPull {
  branch: string;
  base: string;
  title: string;
  body: string;
}

export interface Pull extends Pick<WantedPull, "title" | "body"> {
  number: number;
  url: string;
}

/** What a release asks of a forge. It knows nothing of npm. */
export interface ForgeApi {
  readonly title: string;
  acceptsToken(): Promise<boolean>;
  /** Why a push to a branch would be refused, if the forge says that it would. */
  protectionOf(branch: string): Promise<string | undefined>;
  stateOf(tag: string): Promise<ForgeReleaseState>;
  /** Makes or completes a release, and gives its address if there was anything to do. */
  release(wanted: ForgeRelease): Promise<string | undefined>;
  /** The longest body that a pull request may have. */
  readonly maxBody: number;
  /** The open pull request from one branch to another. */
  findPull(branch: string, base: string): Promise<Pull | undefined>;
  /** Gives `undefined` if there is one already. */
  openPull(wanted: WantedPull): Promise<Pull | undefined>;
  updatePull(number: number, wanted: WantedPull): Promise<void>;
  /** The last commit of the pull request that a commit was merged by, if the forge will say. */
  mergedFrom(commit: string): Promise<string | undefined>;
}
