import type { CommitChange } from "../intuit/commits.js";

/** What the repository adds to a History's own text. An entry can be drafted without any of it. */
export interface Background {
  /** The repository's addresses, as package.json and the remote have them. */
  repositories?: string[] | undefined;
  /** What stands before the version in a tag. */
  tagPrefix?: string | undefined;
  /** The tag or the commit that the entry's changes count from. */
  since?: string | undefined;
  /** The changes before those, newest first. Set beside the older entries, they show how a commit becomes an item. */
  earlier?: CommitChange[] | undefined;
  /** The version before the bump. */
  from?: string | undefined;
  /** The moment of the release, in milliseconds, for a heading that has the time of day. */
  now?: number | undefined;
}
