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

/** What a release asks of a forge. It knows nothing of npm. */
export interface ForgeApi {
  readonly title: string;
  acceptsToken(): Promise<boolean>;
  /** Why a push to a branch would be refused, if the forge says that it would. */
  protectionOf(branch: string): Promise<string | undefined>;
  stateOf(tag: string): Promise<ForgeReleaseState>;
  /** Makes or completes a release, and gives its address if there was anything to do. */
  release(wanted: ForgeRelease): Promise<string | undefined>;
}
