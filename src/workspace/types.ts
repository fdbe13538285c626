import type { PackageJson } from "../spec/package-json.js";

/** A dependency of one member on another. */
export interface Link {
  field: "dependencies" | "devDependencies" | "peerDependencies" | "optionalDependencies";
  /** The key in that field, which differs from `name` for an alias. */
  key: string;
  /** The member that it stands for. */
  name: string;
  /** As written. */
  range: string;
}

/** A package of a workspace. */
export interface Member {
  readonly name: string;
  /** Its absolute path. */
  readonly root: string;
  /** Its working package.json. */
  readonly packageJson: PackageJson;
  /** Its dependencies on other members. */
  readonly links: Link[];
}

/** A monorepo of npm, yarn, bun or pnpm. */
export interface Workspace {
  /** The absolute path of the folder that lists the members. */
  readonly root: string;
  readonly members: Member[];
}
