// What a spec reads from the project's own files.

/** What the README and the History say. What they do not say is `null`. */
export interface Intuition {
  readonly readmeFile: string | null;
  readonly historyFile: string | null;
  readonly summary: string | null;
  readonly description: string | null;
  readonly urls: Record<string, string>;
  /** The newest released version. */
  readonly version: string | null;
  /** Its date, as YYYY-MM-DD. */
  readonly date: string | null;
  /** Its entry, with the heading. */
  readonly changes: string | null;
}

/** A `VERSION = "x.y.z"` in the source. */
export interface VersionConstant {
  /** The path from the project's root. */
  file: string;
  line: number;
  /** Where the version itself starts, in the text that `readText` gives. */
  offset: number;
  version: string;
}
