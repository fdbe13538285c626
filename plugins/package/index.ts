import type { PackageJson, Spec, TarballSummary } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** Also write `pkg/NAME-VERSION.tar.gz`, which unpacks to `NAME-VERSION/`. Default: false. */
    needTar: boolean;
    /** Also write `pkg/NAME-VERSION.zip`, which unpacks to `NAME-VERSION/`. Default: false. */
    needZip: boolean;
  }
  interface TaskResults {
    package: Packed;
  }
}

/** What the `package` task made. */
export interface Packed extends TarballSummary {
  /** The tarball's absolute path. */
  file: string;
  /** The package.json inside it. */
  packageJson: PackageJson & { name: string; version: string };
  /** The paths inside it. */
  files: string[];
}

export function initialize_package(s: Spec): void {
  s.setting("needTar", "boolean", false);
  s.setting("needZip", "boolean", false);
}

export function activate_package_deps(s: Spec): void {
  const suffix = s.env.PRE && `-${s.env.PRE}`;
  if (suffix && s.version !== undefined && !s.version.endsWith(suffix))
    s.version = s.version.replace(/(?=\+|$)/, suffix);
}

export function define_package_tasks(s: Spec): void {
  s.task(
    "init",
    {
      description: "Adopt an existing npm project.",
      help: "Writes a Manifest.txt of what npm pack ships today, a Hoefile, .hoerc exclusions, and a History if there is none.\nIt overwrites nothing.",
      dryRun: "aware",
      progress: false,
    },
    async (context) => (await import("./init.js")).init(context),
  );
  s.task("build", { description: "Run the build script, if there is one.", dryRun: "run" }, async (context) =>
    (await import("./build.js")).build(context),
  );
  s.task(
    "package",
    {
      description: "Build, and write pkg/NAME-VERSION.tgz.",
      help: "The tarball holds the files of Manifest.txt and the emitted package.json. PRE=beta.1 makes it a prerelease.",
      needs: ["build"],
      options: { gitHead: { description: "Record this commit in the package, as release does." } },
      dryRun: "run",
    },
    async (context) => (await import("./pack.js")).pack(context, context.options.gitHead),
  );
  s.task(
    "install_package",
    {
      description: "Package, and install the tarball globally.",
      needs: ["package"],
      options: { prefix: { description: "Install under this folder instead of npm's global one." } },
    },
    async ({ run, sh, options, print }) => {
      const { file } = await run("package");
      await sh("npm", ["install", "--global", ...(options.prefix ? [`--prefix=${options.prefix}`] : []), file]);
      if (s.postInstallMessage) print(s.postInstallMessage);
    },
  );
}
