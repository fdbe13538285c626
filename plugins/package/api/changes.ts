// What a comparison of two versions' APIs finds. It is plain data, and `--json` prints it.

/** A user's code that passes with the old version and fails with the new. */
export interface Witness {
  code: string;
  /** What the compiler or Node says with the new version. */
  failure: string;
}

export interface ApiChange {
  /** A `break` has a witness. A `warning` is a suspicion that could not be proved. */
  kind: "break" | "warning" | "addition";
  /** What `allowBreak` takes: an export, a member such as `Options.depth`, a subpath, a bin or a peer. */
  name: string;
  /** The specifier that it is imported from. */
  entry: string;
  message: string;
  witness: Witness | null;
  /** The Hoefile lets this break through. */
  allowed: boolean;
}

export interface ApiReport {
  /** `null` for a first release. */
  from: string | null;
  to: string;
  /** The least that the changes need, whatever the versions are. */
  level: "major" | "minor" | "patch";
  /** No break stands that the two versions do not admit. */
  ok: boolean;
  changes: ApiChange[];
}

/** A change that may be a break. It is one if `code` turns out to be a witness. */
export interface Suspect extends Pick<ApiChange, "name" | "entry" | "message"> {
  code: string;
  /** Even a witness would make it only a warning, since a reasonable user may not write such code. */
  isWeak?: boolean | undefined;
}

export function change(
  kind: ApiChange["kind"],
  { name, entry, message }: Pick<ApiChange, "name" | "entry" | "message">,
  witness: Witness | null = null,
): ApiChange {
  return { kind, name, entry, message, witness, allowed: false };
}

/** The change that a suspect is, given what its code said with each version. `undefined` stands for passing. */
export function verdictOn(suspect: Suspect, withOld: string | undefined, withNew: string | undefined): ApiChange[] {
  if (withNew === undefined || withOld === withNew) return [];
  return [
    withOld === undefined && !suspect.isWeak
      ? change("break", suspect, { code: suspect.code, failure: withNew })
      : change("warning", suspect),
  ];
}

export const isIdentifier = (name: string): boolean => /^[A-Za-z_$][\w$]*$/.test(name);

/** Names that say by themselves that they are no promise. */
export const isPrivateName = (name: string): boolean =>
  /^(?:[_#~]|(?:unstable|experimental|internal|unsafe)_)/i.test(name);
