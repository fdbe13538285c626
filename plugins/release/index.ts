import type { Spec } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** The branches to release from, as globs, besides the remote's default one. Default: `main`, `master`, `1.x` and the like. */
    releaseBranches: string[];
    /** The message of the bump commit; `%s` stands for the tag, and `%v` for the version. Default: `Release %s`, or `chore(release): %s` among conventional commits. */
    releaseCommitMessage: string | undefined;
    /** Whether a bump writes an entry in the History. Turn it off for a changelog that you no longer keep. Default: true. */
    writeHistory: boolean;
    /** In a workspace's root Hoefile: moves all public members to one version together. Default: false. */
    lockstep: boolean;
    /** In a workspace's root Hoefile: groups of members that are always released together, at one version, as in `[["core", "ui-*"]]`. */
    fixed: string[][];
    /** Like `fixed`, but only those of a group that have changed are released. */
    linked: string[][];
    /** Where `.changeset/` exists, `auto` counts conventional commits beside its files. Default: false. */
    countCommits: boolean;
    /** The kind of forge that the remote is, which makes its token required; or `false` for no forge release. Default: by the remote's host. */
    forge: "github" | "gitlab" | false | undefined;
  }
  interface TaskResults {
    "release:next": string | undefined;
  }
  interface Config {
    /** Prints a one-time password for npm: a command line for your shell, or a list of arguments. */
    otp_command?: string | string[];
  }
}

const LEVELS = ["major", "minor", "patch", "premajor", "preminor", "prepatch", "prerelease", "auto"];
const level = { description: `A version, or one of ${LEVELS.join(", ")}.`, suggestions: LEVELS } as const;
const preid = { description: "Make it a prerelease with this name, as in beta." } as const;

export function initialize_release(s: Spec): void {
  s.setting("releaseBranches", "strings", [
    "main",
    "master",
    "trunk",
    "next",
    "beta",
    "alpha",
    "*.x",
    "release/**",
    "releases/**",
  ]);
  s.setting("releaseCommitMessage", "string");
  s.setting("writeHistory", "boolean", true);
  s.setting("lockstep", "boolean", false);
  s.setting("fixed", "list", []);
  s.setting("linked", "list", []);
  s.setting("countCommits", "boolean", false);
  s.setting("forge", ["string", "boolean"]);
}

export function define_release_tasks(s: Spec): void {
  s.task("prerelease", { group: "Versions and release hooks", description: "Hook: runs before a release is built." });
  s.task("release_sanity", {
    group: "Versions and release hooks",
    description: "Hook: more checks, before a release is built.",
  });
  s.task("release_to", {
    group: "Versions and release hooks",
    description: "Hook: more places to release to, after npm and the forge.",
  });
  s.task("postrelease", { group: "Versions and release hooks", description: "Hook: runs when a release is out." });
  if (s.hasPlugin("package"))
    s.task(
      "init",
      {
        dryRun: "aware",
        options: {
          ci: {
            choices: ["github", "gitlab"],
            description: "Write the workflows that check pull requests and release.",
          },
        },
      },
      async (context) => (await import("./adopt.js")).afterInit(context, context.options.ci),
    );
  s.task(
    "change",
    {
      group: "Versions and release hooks",
      description: "Write a change file: the level and the note for the next release.",
      help: "On a terminal it asks for what is left out. The packages default to those that the branch has changed.",
      args: {
        level: { choices: ["major", "minor", "patch", "none"], description: "How far the version has to move." },
      },
      options: {
        message: { short: "m", description: "The note for the History." },
        package: { type: "list", short: "p", description: "A package that it is for, by its name or folder." },
      },
      dryRun: "aware",
      workspace: "once",
      progress: false,
      yields: true,
    },
    async (context) =>
      (await import("./change-files/add.js")).addChange(context, { ...context.options, level: context.args.level }),
  );
  s.task(
    "check_changes",
    {
      group: "Versions and release hooks",
      description: "Fail if this branch changes a package and has no change file for it.",
      options: {
        since: { description: "The branch to compare with. Default: baseBranch, else the remote's main one." },
      },
      dryRun: "aware",
      workspace: "once",
      progress: false,
      yields: true,
    },
    async (context) => (await import("./change-files/check.js")).checkChanges(context, context.options.since),
  );
  // For check_api --next.
  s.task("release:next", { dryRun: "aware", progress: false }, async (context) =>
    (await import("./bump.js")).nextVersionOf(context),
  );
  s.task(
    "bump",
    {
      group: "Versions and release hooks",
      description: "Raise the version, and write its History entry.",
      help: "Changes package.json, the npm lock file, the VERSION constant and the History. It commits nothing.\nThe preversion and version scripts run as under npm version.",
      args: { level: { ...level, required: true } },
      options: { preid },
      dryRun: "aware",
      workspace: "once",
      progress: false,
    },
    async (context) => (await import("./bump.js")).bump(context, context.args.level, context.options.preid),
  );
  s.task(
    "release",
    {
      group: "Everyday",
      description: "Check, tag, publish and push. Run it again to finish one that stopped.",
      help: "hoe release LEVEL bumps and commits first, and asks before it publishes.\nhoe release VERSION=x.y.z releases the version that the project has.\nOn a terminal, a bare hoe release shows the changes and offers the levels.",
      args: { level },
      options: {
        yes: { type: "boolean", short: "y", description: "Do not ask. Required for a LEVEL without a terminal." },
        preid,
        tag: { description: "The dist-tag. Default: latest, a prerelease's own name, or latest-N for a backport." },
        registry: { description: "The registry's URL, if not the project's own." },
        access: { choices: ["public", "restricted"], description: "Who may install a scoped package." },
        otp: { description: "A one-time password." },
        provenance: { type: "boolean", description: "Have npm attest where the package was built." },
        stage: { type: "boolean", description: "Upload for later approval, with npm stage publish." },
        skip: {
          type: "list",
          description: "Leave out a check: api, login, protection, or one of check_package's; or a version script.",
        },
        pr: {
          type: "boolean",
          description: "Publish what a merged pull request has bumped, and open or update the next.",
        },
        packTo: { description: "Build, test and check, and leave the release in this folder for --from." },
        from: {
          description: "Send out the release that --pack-to left in this folder, and run none of the project's code.",
        },
        snapshot: { description: "Publish a throwaway version under this dist-tag, and change nothing." },
        status: { type: "boolean", description: "Show an unfinished release." },
        abort: { type: "boolean", description: "Drop an unfinished release." },
        json: {
          type: "boolean",
          description: "With --dry-run or --status: print the plan as JSON, and build nothing.",
        },
      },
      dryRun: "aware",
      workspace: "once",
      progress: false,
    },
    async (context) =>
      (await import("./release.js")).release(context, { ...context.options, level: context.args.level }),
  );
}
