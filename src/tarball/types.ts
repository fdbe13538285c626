/** A file to put in a tarball. */
export interface TarballInput {
  /** Its path inside the package, with `/`. */
  path: string;
  /** The absolute path to read it from, or the contents themselves. */
  source: string | Uint8Array;
  /** Marks it executable. Otherwise it is if its owner may run it on disk. */
  executable?: boolean;
}

/** A tarball that was written. */
export interface TarballSummary {
  size: number;
  unpackedSize: number;
  /** The SHA-512 of the tarball, as in a registry's `dist.integrity`. */
  integrity: string;
}

export interface TarballOptions {
  /** The folder that it unpacks to. Default: `package`. */
  folder?: string;
  signal?: AbortSignal;
}

/** A file that was unpacked. */
export interface TarballEntry {
  /** Its path inside the package, with `/`. */
  path: string;
  size: number;
  executable: boolean;
  /** Equal for equal contents. */
  digest: string;
}
