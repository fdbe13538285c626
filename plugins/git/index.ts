import type { Spec } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** What stands before the version in a release's tag. Default: as in the project's own tags, else npm's `tag-version-prefix`, or `NAME@` in a workspace. */
    gitReleaseTagPrefix: string;
    /** The remotes that a release is pushed to. Default: the branch's own, else `origin`. */
    gitRemotes: string[] | undefined;
  }
}

export function initialize_git(s: Spec): void {
  s.setting("gitReleaseTagPrefix", "string", "v");
  s.setting("gitRemotes", "strings");
}

export function activate_git_deps(s: Spec): void {
  const isMember = s.workspace !== undefined && s.workspace.root !== s.root;
  if (isMember && s.explain("gitReleaseTagPrefix").gitReleaseTagPrefix?.source === "default")
    s.gitReleaseTagPrefix = `${s.name}@`;
}

export function define_git_tasks(s: Spec): void {
  s.task(
    "git:changelog",
    {
      group: "Versions and release hooks",
      description: "Draft a History entry from the commits since the last release.",
      help: "FROM=ref starts elsewhere. VERSION=x.y.z names the entry; the default is the next patch.",
      dryRun: "aware",
      progress: false,
    },
    async (context) => (await import("./work.js")).changelog(context),
  );
  s.task(
    "git:tag",
    { group: "Versions and release hooks", description: "Tag the present version, and push the tag.", dryRun: "aware" },
    async (context) => (await import("./work.js")).tag(context),
  );
  s.task(
    "git:manifest",
    {
      group: "Packaging",
      description: "Update Manifest.txt with the files that git tracks.",
      dryRun: "aware",
      progress: false,
    },
    ({ run }) => run("manifest", ["--tracked"]),
  );
}
