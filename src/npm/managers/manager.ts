import type { Env } from "../../host/host.js";
import type { PackageJson } from "../../spec/package-json.js";

export type PackageManager = "npm" | "pnpm" | "yarn" | "bun";

/** Settings under the names that an `.npmrc` has for them, as in `@acme:registry` and `//host/:_authToken`. */
export type NpmKeys = Record<string, string>;

/** What a package manager's own files say about registries, sorted by how that manager ranks it against `.npmrc`. */
export interface ManagerSettings {
  /** These beat every `.npmrc`. */
  first?: NpmKeys;
  /** These yield to the project's `.npmrc`, and beat the user's. */
  afterProject?: NpmKeys;
  /** These count only where no `.npmrc` has the key. */
  last?: NpmKeys;
  /** Where the package is published, if the manager decides that alone. It beats a scope's registry in an `.npmrc`. */
  publishRegistry?: string | undefined;
}

/** The project that a package manager is asked about. */
export interface Place {
  root: string;
  /** The workspace's root, or else `root`. */
  top: string;
  env: Env;
  pkg: PackageJson;
  /** `@acme`, for a scoped package. */
  scope: string | undefined;
  /** Some managers publish to one registry and install from another. */
  purpose: "publish" | "install";
  /** The registry that npm uses when nothing names one. */
  defaultRegistry: string;
}

/** All that differs between npm, pnpm, yarn and bun. It knows nothing of releases. */
export interface Manager {
  /** Its command. */
  name: PackageManager;
  /** The arguments that install exactly what the lock file says. */
  frozenInstall: string[];
  /** The arguments that add packages. */
  add(root: string, isDev: boolean): string[];
  /** The arguments that pack the current folder into `folder`, with as few scripts as it allows. npm has a list instead. */
  packInto?(folder: string): string[];
  /** Whether `main`, `exports` and the like under `publishConfig` replace the package's own when it packs. */
  appliesPublishConfig: boolean;
  /** Whether it runs the `prepublish` script before it publishes. npm runs that one at an install. */
  runsPrepublish: boolean;
  /** The variables that make its `run` heed `pre` and `post` scripts, whatever the user's settings. */
  scriptsOn: Env;
  /** Whether its `run` gives a script npm's settings as variables. Those beat every `.npmrc` in an npm that the script starts. */
  passesSettings(pkg: PackageJson): boolean;
  /** What its `run` sets for a script, beyond what npm's does. */
  runEnv?: Env;
  /** The command that a script has to be run by, where a shell cannot find the project's tools. */
  scriptRunner?(top: string): string[] | undefined;
  settings(place: Place): ManagerSettings;
  /** The project's settings that would change what it publishes, and that hoe cannot heed. */
  unheeded?(place: Pick<Place, "top" | "pkg">): string[];
}
