import fs from "node:fs";
import path from "node:path";
import { HoeError } from "../errors.js";
import { remember } from "../memo.js";
import type { PackageJson } from "../spec/package-json.js";
import { projectOf } from "../spec/project.js";
import type { ShOptions, TaskContext } from "../tasks/context-types.js";
import { isRecord } from "./json.js";
import { jsonIn } from "./npm.js";
import type { ShResult } from "./process.js";

/** One version of a package, as a registry describes it. */
export interface PublishedVersion extends PackageJson {
  name: string;
  version: string;
  /** Every version of the package. */
  versions: string[];
  "dist-tags": Record<string, string>;
  dist: { integrity?: string; shasum?: string };
  gitHead?: string;
}

/** How an npm command ended. */
export interface NpmResult extends ShResult {
  /** npm's error code, such as `E404`. */
  code: string | undefined;
  /** npm's own words for the error. */
  reason: string;
}

/** The registry that the project publishes to, reached through npm with the project's own settings. */
export interface Registry {
  /** Runs npm against it. A failure is returned, not thrown. */
  npm(args: string[], options?: ShOptions): Promise<NpmResult>;
  /** npm's settings, as they are for this project. */
  settings(): Promise<Record<string, unknown>>;
  /** Its address. */
  url(): Promise<string>;
  /** Looks up a version or a dist-tag. Gives `undefined` if there is none, and throws if the registry cannot tell. */
  view(name: string, version?: string): Promise<PublishedVersion | undefined>;
  /** Downloads a version's tarball into an empty folder, and gives its path. */
  download(name: string, version: string, folder: string): Promise<string>;
}

const LOOKUP_LIMIT_MS = 120_000;

/** npm 10 and later write `npm error`, and earlier ones `npm ERR!`. */
function npmResultOf(result: ShResult): NpmResult {
  const lines = result.stderr.split(/\r?\n/).flatMap((line) => /^npm (?:error|ERR!) (.*)/.exec(line)?.[1] ?? []);
  const answer = result.status === 0 ? undefined : jsonIn(result.stdout);
  const error = isRecord(answer) && isRecord(answer.error) ? answer.error : {};
  const code = lines.find((line) => line.startsWith("code "))?.slice(5) ?? (error.code as string | undefined);
  const words = lines.filter(
    (line) => !/^(?:code|errno|syscall) |^A complete log|^Log files were|^\s+at |^\d*\s*$/.test(line),
  );
  const reason = words.slice(0, 4).join("\n") || String(error.summary ?? "") || result.stderr.trim();
  return { ...result, code, reason: result.status === 124 ? "it did not answer in time." : reason };
}

/**
 * Opens the registry that `npm publish` would use. npm's order holds: a scope's registry beats `registry`, which beats
 * `publishConfig`, which beats the environment and `.npmrc`.
 */
export function openRegistry(context: Pick<TaskContext, "sh" | "spec">, registry?: string): Registry {
  const { spec } = context;
  const extra = spec.specExtras.publishConfig === undefined ? spec.workingPackageJson : spec.packageJson();
  const scopeKey = spec.name.startsWith("@") ? `${spec.name.split("/")[0]}:registry` : "";
  // Only a publish reads publishConfig. A look-up has to be told.
  const routes = { registry: registry ?? extra.publishConfig?.registry, [scopeKey]: extra.publishConfig?.[scopeKey] };
  const flags = Object.entries(routes).flatMap(([key, url]) => (typeof url === "string" ? [`--${key}=${url}`] : []));

  // In a member's folder npm would act on the workspace, and some commands refuse to. It reads only one .npmrc.
  const folder = fs.existsSync(path.join(spec.root, ".npmrc")) ? spec.root : (spec.workspace?.root ?? spec.root);
  if (spec.workspace) flags.push("--workspaces=false");
  const { memo } = projectOf(spec).monorepo ?? projectOf(spec);

  const npm: Registry["npm"] = async (args, options = {}) => {
    // Under `npm run -s`, or with colours forced, npm would hide or dress up its error.
    const plain = options.capture === false ? [] : ["--loglevel=error", "--color=false"];
    const defaults = { cwd: folder, capture: true, allowFailure: true };
    return npmResultOf(
      await context.sh("npm", [...args, ...flags, ...plain, "--update-notifier=false"], { ...defaults, ...options }),
    );
  };
  const ask = (...args: string[]): Promise<NpmResult> =>
    npm([...args, "--json", "--prefer-online", "--fetch-retries=1", "--fetch-retry-mintimeout=500"], {
      timeout: LOOKUP_LIMIT_MS,
    });
  const readSettings = async (): Promise<Record<string, unknown>> => {
    const { stdout, status, reason } = await npm(["config", "list", "--json"]);
    const all = jsonIn(stdout);
    if (status !== 0 || !isRecord(all)) throw new HoeError(`npm could not show its settings: ${reason}`);
    return all;
  };
  const settings = (): Promise<Record<string, unknown>> =>
    remember(memo, ["npm settings", folder, ...flags].join(" "), readSettings);

  return {
    npm,
    settings,
    url: () => settings().then((all) => String(all[scopeKey] ?? all.registry)),
    async view(name, version = "latest") {
      // npm would take a path, a URL or an option for what it is.
      if (!/^(?:@[\w.~-]+\/)?\w[\w.~-]*$/.test(name) || !/^\w[\w.+-]*$/.test(version)) {
        throw new HoeError(`"${name}@${version}" is not a package's name and version.`, { usage: true });
      }
      const { status, stdout, code, reason } = await ask("view", `${name}@${version}`);
      if (code === "E404") return undefined;
      if (status !== 0) throw new HoeError(`The registry could not be asked about ${name}: ${reason}`);
      // npm 12 always gives a list, and earlier ones do for a range.
      const found = [jsonIn(stdout)].flat().at(-1);
      if (!isRecord(found) || typeof found.version !== "string") return undefined;
      return {
        "dist-tags": {},
        dist: {},
        ...found,
        versions: [found.versions ?? found.version].flat(),
      } as PublishedVersion;
    },
    async download(name, version, folder) {
      fs.mkdirSync(folder, { recursive: true });
      const { status, reason } = await ask(
        "pack",
        `${name}@${version}`,
        `--pack-destination=${folder}`,
        "--dry-run=false",
      );
      const [file] = fs.readdirSync(folder);
      if (status !== 0 || !file) throw new HoeError(`${name}@${version} could not be downloaded: ${reason}`);
      return path.join(folder, file);
    },
  };
}
