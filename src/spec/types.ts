import type { Config } from "../config/hoerc.js";
import type { Env } from "../host/host.js";
import type { OutputFolder } from "../host/output.js";
import type { PackageManager } from "../npm/managers/manager.js";
import type { Workspace } from "../workspace/types.js";
import type { Intuition, VersionConstant } from "./readings.js";
import type { DEPENDENCY_FIELDS, PackageJson } from "./package-json.js";
import type { SettingType } from "./settings.js";

export type DependencyType = keyof typeof DEPENDENCY_FIELDS;

/**
 * What a Hoefile can set. A value comes from the Hoefile, else from package.json, else from the README or the History.
 * A plugin adds its own settings to `Spec` by module augmentation.
 */
export interface Settings {
  /** The package's name. Default: that of `spec()`, of package.json, or of the folder. */
  name: string;
  /** The version. Default: package.json's, a `VERSION` constant in the source, or the newest History entry's. */
  version: string | undefined;
  /** The file that holds the `VERSION` constant, or `false` when there is none. Default: searched for. */
  versionFile: string | false | undefined;
  /** One line of plain text, which becomes package.json's `description`. Default: the start of `description`. */
  summary: string | undefined;
  /** How many sentences of the description make the summary. Default: 1. */
  summarySentences: number;
  /** What the package is, as plain text. Default: from the README. */
  description: string | undefined;
  /** The titles of the README sections that make the description. Default: `["description"]`. */
  descriptionSections: string[];
  /** Addresses by label. `home`, `code` and `bugs` become `homepage`, `repository` and `bugs`. Default: from the README. */
  urls: Record<string, string>;
  /** The home page. Default: the `home` url. */
  homepage: string | undefined;
  /** The newest released History entry, with its heading. */
  changes: string | undefined;
  /** The developers' names. The first becomes `author`, the rest `contributors`. See `developer()`. */
  author: string[];
  /** The developers' addresses, in the order of `author`. */
  email: string[];
  /** SPDX identifiers, of which a user may choose any. See `license()`. */
  licenses: string[];
  /** The README. Default: the manifest's, else the one on disk. */
  readmeFile: string | undefined;
  /** The History. Default: the manifest's History, CHANGELOG, CHANGES, NEWS or RELEASENOTES, else the one on disk. */
  historyFile: string | undefined;
  /** Runtime dependencies, as `[name, range]`. See `dependency()`. */
  extraDeps: [name: string, range: string][];
  /** Development dependencies, as `[name, range]`. */
  extraDevDeps: [name: string, range: string][];
  /** Any other field of package.json. A function receives the field's value and returns the new one; `undefined` removes it. */
  specExtras: Record<string, ((current: any) => unknown) | string | number | boolean | object | null | undefined>;
  /** Shown by `install_package` and in announcements. It never becomes an install script. */
  postInstallMessage: string | undefined;
  /** The family that the package belongs to, for the title of the docs. */
  groupName: string | undefined;
  /** The code that `flog`, `flay` and `cov` look at. Default: `src/` and `bin/`, or with no `src/`, the code that ships. */
  sourceGlobs: string[] | undefined;
}

/** A project: its settings, what is known about it, and its tasks. */
export interface Spec extends Settings {
  /** The project's folder, as an absolute path. */
  readonly root: string;
  /** The environment, with the command line's `NAME=value` pairs. */
  readonly env: Env;
  /** The user's home folder. */
  readonly home: string;
  /** `~/.hoerc`, with the project's `.hoerc` laid over it. */
  readonly config: Config;
  /** The files that Manifest.txt names and that exist now. */
  readonly files: string[];
  /** The files of `sourceGlobs`. */
  readonly sourceFiles: string[];
  /** The plugins that were asked for but are missing or broken. */
  readonly badPlugins: string[];
  /** Those of `badPlugins` that the Hoefile names. Any may be a gate, so nothing is released while there are some. */
  readonly badRequiredPlugins: string[];
  /** The project's own package.json, as it is on disk. Empty when there is none. */
  readonly workingPackageJson: PackageJson;
  /** What the README and the History say, whatever the settings are. */
  readonly intuition: Intuition;
  /** The `VERSION = "x.y.z"` constants in the source. */
  readonly versionConstants: VersionConstant[];
  /** By `packageManager`, `devEngines`, the lock file or a settings file such as `bunfig.toml`; else `npm`. */
  readonly packageManager: PackageManager;
  /** The workspace that the project is a member or the root of. */
  readonly workspace: Workspace | undefined;
  /** The `pkg/` folder. */
  readonly output: OutputFolder;

  /**
   * Adds a developer.
   * @example s.developer("Ada Example", "ada@example.com");
   */
  developer(name: string, email?: string): void;
  /**
   * Adds a licence. Several give the user a choice.
   * @example s.license("MIT");
   */
  license(spdx: string): void;
  /**
   * Adds a dependency. The first mention of a name wins, and `runtime` wins over `dev`.
   * @example s.dependency("semver", "^7.6.0");
   */
  dependency(name: string, range: string, type?: DependencyType): void;
  /**
   * Sets `engines.node`.
   * @example s.requireNodeVersion(">=20");
   */
  requireNodeVersion(range: string): void;
  /** Sets `engines.npm`. */
  requireNpmVersion(range: string): void;
  /** Puts folders on the `NODE_PATH` of tests and other commands. Node heeds it for `require` only. */
  addIncludeDirs(...folders: string[]): void;

  /**
   * Prefixes the names of the tasks that `block` defines.
   * @example s.namespace("db", () => s.task("seed", seed)); // hoe db:seed
   */
  namespace(name: string, block: () => void): void;
  /** Drops tasks, so that they can be defined anew. */
  clearTasks(...names: (string | RegExp)[]): void;

  /**
   * Declares a plugin's setting, so that a Hoefile may set it and a wrong type is caught. Call it in `initialize_X`.
   * @example s.setting("flogThreshold", "number", 20);
   */
  setting<Name extends keyof Spec>(name: Name, type: SettingType | SettingType[], value?: Spec[Name]): void;
  /** The absolute path for one that is from the project's root, or that starts with `~/`. */
  resolve(file: string): string;
  /** Whether a plugin is active. */
  hasPlugin(name: string): boolean;
  /** Whether the project has a package installed. */
  havePackage(name: string): boolean;
  /** Throws, with the command that installs it, unless the project has a package installed. For a task that needs a tool. */
  requirePackage(name: string): void;
  /** The command that adds packages to the project with its own package manager, as a list of words. */
  installCommand(packages: string[], type: "runtime" | "dev"): string[];
  /**
   * Those blank-line-separated paragraphs of a file, counted from 0. A pair is a range, with both ends.
   * @example s.description = s.paragraphsOf("README.md", 0, [2, 4]).join("\n\n");
   */
  paragraphsOf(file: string, ...which: (number | [first: number, last: number])[]): string[];
  /**
   * A threshold that falls evenly from `from` to `to` between two dates, and then stays. Default: over this year.
   * @example s.flogThreshold = s.timebomb(40, 20, "2027-06-30", "2027-01-01");
   */
  timebomb(from: number, to: number, end?: string | Date, start?: string | Date): number;

  /** The package.json that ships. With `fillGaps: false`, only the Hoefile's values are laid over the working file. */
  packageJson(options?: { fillGaps?: boolean }): PackageJson;
  /** The value of each setting, or of those named, and where it came from. */
  explain(...names: string[]): Record<string, { value: unknown; source: string }>;
  /** Forgets what was read from package.json, the README and the History, after something has changed them. */
  refresh(): void;
  /** Loads the project anew, Hoefile and all, as a spec of its own. */
  reload(): Promise<Spec>;
}

/** Which plugins a project uses. */
export interface SpecOptions {
  /** Plugins to add to the default ones: names, or the modules themselves. */
  plugins?: (string | object)[];
  /** Default plugins to leave out. */
  without?: string[];
}

export type SpecBlock = (s: Spec) => void | Promise<void>;

/** What a Hoefile exports. `loadSpec` turns it into a `Spec`. */
export interface SpecDefinition {
  readonly kind: "hoe-spec";
  readonly name: string | undefined;
  readonly options: SpecOptions;
  readonly block: SpecBlock | undefined;
}
