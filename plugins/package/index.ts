import fs from "node:fs";
import type { PackageJson, Spec, TarballSummary } from "hoe-ts";
import { allow } from "./allow-finding.js";
import type { ApiReport } from "./api/changes.js";
import { CHECKS, type Finding } from "./check/findings.js";

declare module "hoe-ts" {
  interface Spec {
    /** Also write `pkg/NAME-VERSION.tar.gz`, which unpacks to `NAME-VERSION/`. Default: false. */
    needTar: boolean;
    /** Also write `pkg/NAME-VERSION.zip`, which unpacks to `NAME-VERSION/`. Default: false. */
    needZip: boolean;
    /** Built files that ship besides those of Manifest.txt. For plugins such as inline. Default: none. */
    generatedFiles: string[];
    /** How many seconds the smoke test gives each entry point to load. Default: 10. */
    smokeTimeout: number;
    /** The findings that `allowFinding` has allowed, as `[code, file]`. */
    allowedFindings: [code: string, file: string][];
    /**
     * Lets one kind of finding pass in one file, or in those that a glob matches.
     * @example s.allowFinding("secret-content", "fixtures/demo-key.js");
     */
    allowFinding(code: Finding["code"], file: string): void;
    /** How many seconds `check_api` gives the compiler. Default: 60. */
    apiTimeout: number;
    /** The names that `allowBreak` has allowed. */
    allowedBreaks: string[];
    /**
     * Lets a deliberate break through `check_api`, by the name that it shows or a glob.
     * @example s.allowBreak("Options.legacy");
     */
    allowBreak(name: string): void;
  }
  interface Config {
    /** The scripts that build the package, in order, in place of `build`. */
    build_scripts?: string[];
  }
  interface TaskResults {
    package: Packed;
    "package:api": ApiReport;
    diff: { added: string[]; removed: string[]; changed: string[] };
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
  /** The absolute path of its detached signature, if it was signed. */
  signature?: string;
}

export function initialize_package(s: Spec): void {
  s.setting("needTar", "boolean", false);
  s.setting("needZip", "boolean", false);
  s.setting("generatedFiles", "strings", []);
  s.setting("smokeTimeout", "number", 10);
  s.setting("allowedFindings", "list", []);
  s.setting("apiTimeout", "number", 60);
  s.setting("allowedBreaks", "strings", []);
  s.allowBreak = (name) => {
    s.allowedBreaks = [...s.allowedBreaks, name];
  };
  s.allowFinding = (code, file) => allow(s, code, file);
}

export function activate_package_deps(s: Spec): void {
  const suffix = s.env.PRE && `-${s.env.PRE}`;
  if (suffix && s.version !== undefined && !s.version.endsWith(suffix))
    s.version = s.version.replace(/(?=\+|$)/, suffix);
}

const json = { type: "boolean", description: "Print JSON." } as const;
const registry = { description: "The registry's URL, if not the project's own." } as const;

function defineChecks(s: Spec): void {
  s.task(
    "check_package",
    {
      group: "Everyday",
      description: "Prove that the tarball is fit to ship.",
      workspace: "shipped",
      args: { tarball: { description: "A tarball to check. Default: the one that package makes." } },
      options: {
        json,
        skip: { type: "list", choices: CHECKS, description: "Leave out a check." },
        with: { type: "list", description: "A tarball that the smoke test installs in place of the registry's." },
        registry,
      },
      dryRun: "run",
    },
    async (context) => (await import("./check/check.js")).checkPackage(context, context.args.tarball, context.options),
  );
  s.task(
    "diff",
    {
      group: "Everyday",
      description: "Compare the tarball with the last published one.",
      workspace: "shipped",
      args: { version: { description: "The version, dist-tag or .tgz file to compare with." } },
      options: {
        patch: { type: "boolean", description: "Show the contents that changed." },
        api: { type: "boolean", default: true, description: "List the API's changes too, which loads both versions." },
        short: { type: "boolean", description: "Show only the gist, as release does." },
        json,
        tarball: { description: "Our side. Default: the tarball that package makes." },
        registry,
      },
      dryRun: "run",
      progress: false,
    },
    async (context) => (await import("./compare/diff.js")).diff(context, context.args.version, context.options),
  );
  s.task(
    "verify",
    {
      group: "Packaging",
      description: "Rebuild a version from its tag, and compare it with the registry's.",
      workspace: "shipped",
      args: { version: { description: "The version or dist-tag. Default: the project's version." } },
      options: {
        signature: { description: "Also check the registry's tarball against this signature." },
        cert: { description: "The signer's certificate. Default: your own." },
        registry,
      },
      dryRun: "run",
    },
    async (context) => (await import("./compare/verify.js")).verify(context, context.args.version, context.options),
  );
}

function defineApiCheck(s: Spec): void {
  const check = (): Promise<typeof import("./api/check.js")> => import("./api/check.js");
  const args = {
    version: { description: "The version, dist-tag or .tgz file to compare with. Default: the last final version." },
  };
  const options = {
    tarball: { description: "Our side. Default: the tarball that package makes." },
    with: { type: "list", description: "A tarball to install in place of the registry's." },
    registry,
  } as const;
  s.task(
    "check_api",
    {
      group: "Packaging",
      description: "Say which level the API's changes need, and fail if the version hides a break.",
      workspace: "shipped",
      args,
      options: {
        json,
        next: {
          type: "boolean",
          description: "Judge by the version that release auto would give, as for a pull request.",
        },
        ...options,
      },
      dryRun: "run",
      yields: true,
    },
    async (context) => (await check()).checkApi(context, context.args.version, context.options),
  );
  // A release starts package:compare, which prints no report, beside check_package, and then runs package:api to print it.
  // It does not run check_api, since it words its own refusal, and since a project may have taken that name.
  const hidden = { args, options, dryRun: "run", progress: false } as const;
  s.task("package:compare", hidden, async (context) =>
    (await check()).reportOnApi(context, context.args.version, context.options),
  );
  s.task("package:api", hidden, async (context) => {
    const { reportOnApi, showReport } = await check();
    const report = await reportOnApi(context, context.args.version, context.options);
    showReport(context, report);
    return report;
  });
}

export function define_package_tasks(s: Spec): void {
  defineChecks(s);
  defineApiCheck(s);
  s.task(
    "init",
    {
      group: "Everyday",
      description: "Adopt an existing npm project.",
      help: "Writes a Manifest.txt of what the project's package manager packs today, building first if need be, and a .hoerc\nif one is needed. It overwrites nothing, and ends by telling what would stop or change the first release.",
      args: {
        folder: { description: "The build folder that the package is published from, if it is, as in ./build." },
      },
      dryRun: "aware",
      progress: false,
    },
    async (context) => (await import("./init/init.js")).init(context, context.args.folder),
  );
  s.task("build", { group: "Packaging", description: "Run the build script, if there is one.", dryRun: "run" });
  const ofRoot = s.workspace && `${s.workspace.root}/package.json`;
  if (ofRoot && fs.existsSync(ofRoot) && fs.readFileSync(ofRoot).includes('"build"'))
    s.task("build", { dryRun: "run" }, async (context) => (await import("./build.js")).buildAtRoot(context));
  if (s.workingPackageJson.scripts?.build || s.config.build_scripts)
    s.task("build", { dryRun: "run" }, async (context) => (await import("./build.js")).build(context));
  s.task(
    "package",
    {
      group: "Packaging",
      description: "Build, and write pkg/NAME-VERSION.tgz.",
      workspace: "shipped",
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
      group: "Packaging",
      description: "Package, and install the tarball globally.",
      workspace: "shipped",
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
