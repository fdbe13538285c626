// Whether a failure to load is the package's fault. An excuse has to fit the error.
import path from "node:path";
import { type PackageJson, readText } from "hoe-ts";
import { requiredPeers } from "../linking.js";
import { type Outcome, reasonOf } from "../loading.js";
import { buildsOnInstall, type Unpacked } from "../unpacked.js";
import type { EntryPoint } from "./entry-points.js";
import { type Finding, finding } from "./findings.js";
import type { Graph } from "./graph.js";
import { bundlerFor, HOST_REMEDY, isHostOf, RUNNER_GLOBAL } from "./hosts.js";
import { programFiles } from "./programs.js";

interface SmokeRun {
  unpacked: Unpacked;
  graph: Graph;
  /** The project that it is installed in. */
  folder: string;
  /** False when `engines` rules out the Node that loaded it. */
  suitsNode: boolean;
}

const UNRESOLVED =
  /MODULE_NOT_FOUND$|^ERR_(?:PACKAGE_|INVALID_(?:PACKAGE|MODULE)|UNSUPPORTED_|REQUIRE_|UNKNOWN_|IMPORT_)/;
const WRONG_FORMAT = /in ES module scope|^(?:require|exports|module|__dirname|__filename) is not defined/;
const BROWSER =
  /\b(?:window|document|self|navigator|location|localStorage|sessionStorage|customElements|chrome|Deno|Bun|DOM\w*|[A-Z]\w+|\$\w+|__[A-Z_]+__) is not defined|\b(?:browser|DOM|window|document)\b/;
const NATIVE =
  /\.node\b|\b(?:native|bindings?|addon|prebuil[dt]|node-gyp|dlopen|platform|binary|postinstall|install(?:ed)? correctly)\b/i;

/** Whether an install script does more than print, and so may make a file that the package reads. */
function makesFiles(unpacked: Unpacked): boolean {
  const { install = "", postinstall = "" } = unpacked.pkg.scripts ?? {};
  return buildsOnInstall(unpacked) && !/^\s*(?:echo\b[^&;|]*|exit 0|true)\s*$/.test(install + postinstall);
}

/** Why a failure need not mean that the package is broken, if there is such a reason. */
function excuseFor(
  entry: EntryPoint,
  { name, code = "", message }: NonNullable<Outcome["failure"]>,
  { unpacked, graph, folder }: SmokeRun,
): string | undefined {
  const [firstLine = ""] = message.split("\n");
  const isUnloadable =
    UNRESOLVED.test(code) || name === "SyntaxError" || (WRONG_FORMAT.test(firstLine) && !entry.isByPattern);
  const bundler = bundlerFor(entry.file, unpacked, graph);
  // A package that is missing is missing for a bundler too.
  if (
    bundler &&
    !/^Cannot find (?:package '|module '(?:@[^/']+\/)?\w[^/']*')/.test(firstLine) &&
    (isUnloadable || name === "ReferenceError")
  )
    return bundler;
  const blamed = /The requested module '((?:@[^/']+\/)?\w[^/']*)/.exec(firstLine)?.[1];
  const blamedPackageJson = blamed && readText(path.join(folder, "node_modules", blamed, "package.json"));
  if (blamedPackageJson && /"(?:post)?install"\s*:/.test(blamedPackageJson))
    return `${blamed} has an install script, and scripts were off`;
  const [, absent, importer] = /^Cannot find package '([^']+)' imported from (.*)/.exec(firstLine) ?? [];
  const asker = /.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(importer ?? "")?.[0];
  const { peerDependenciesMeta } = JSON.parse(
    (asker && readText(path.join(asker, "package.json"))) || "{}",
  ) as PackageJson;
  // Whoever uses that part of the dependency has been told by it to install its peer.
  if (absent && entry.specifier !== unpacked.pkg.name && Object.hasOwn(peerDependenciesMeta ?? {}, absent))
    return `${absent} is a dependency's optional peer`;
  if (code === "ERR_UNKNOWN_FILE_EXTENSION" && !/"\.[cm]?tsx?"/.test(firstLine)) return "it needs a bundler";
  if (code === "ERR_UNSUPPORTED_ESM_URL_SCHEME") return "it seems to be for browsers";
  if (isUnloadable) {
    const peer = requiredPeers(unpacked).find((each) =>
      firstLine.split(" imported from ")[0]?.replaceAll("\\", "/").includes(`/node_modules/${each}/`),
    );
    if (peer && /NOT_FOUND|DIR_IMPORT/.test(code)) return `only a bundler finds that file of ${peer}`;
    const isAddon =
      /build[\\/](?:Release|Debug)|\.node'/.test(firstLine) &&
      (makesFiles(unpacked) || firstLine.includes("node_modules"));
    return isAddon ? "it is a native module, and scripts were off" : undefined;
  }
  if (/\bJIT compil/.test(message)) return "Angular's compiler has to link it";
  if (code === "ERR_DLOPEN_FAILED" || (name === "Error" && code !== "ENOENT" && NATIVE.test(message)))
    return "it seems to be native, and scripts were off";
  if (code === "ENOENT" && makesFiles(unpacked)) return "an install script may make that file, and scripts were off";
  if (code !== "ENOENT" && BROWSER.test(firstLine)) return "it seems to be for browsers";
  const isDeliberate = name === "Error" && code === "";
  if (isDeliberate && entry.by === "require" && entry.isStated && /\bimport\b|\bES ?M/i.test(message))
    return "it seems to refuse on purpose";
  if (isDeliberate && programFiles(graph).includes(entry.file))
    return "it is the program itself, and was given no arguments";
  if (entry.isByPattern) return "only a pattern offers it";
  // A side entrance may be closed on purpose, or ask for something to be installed.
  return isDeliberate && entry.specifier !== unpacked.pkg.name ? "it seems to refuse on purpose" : undefined;
}

/** The finding, if any, for one outcome. */
export function verdictOn(entry: EntryPoint, { failure, isLate, exited }: Outcome, run: SmokeRun): Finding[] {
  const { pkg } = run.unpacked;
  const { call, file } = entry;
  if (isLate) return [finding("smoke-timeout", file, `${call} did not finish in time.`)];
  if (exited)
    return [
      finding("smoke-load", file, `${call} ended the process with status ${exited}.`, {
        level: pkg.bin ? "warning" : "error",
      }),
    ];
  if (!failure) return [];

  const reason = reasonOf(failure);
  const subpath = entry.specifier.startsWith(pkg.name) ? `.${entry.specifier.slice(pkg.name.length)}` : "";
  const missing = /^Cannot find (?:module|package) '((?:@[^/']+\/)?[^/']+)/.exec(failure.message)?.[1] ?? "";
  const optional = {
    ...(pkg.peerDependenciesMeta as object | undefined),
    ...pkg.optionalDependencies,
    vscode: "",
    electron: "",
  };
  // A pattern that is mapped to null, or a condition that is, hides its files on purpose.
  if (
    Object.hasOwn(optional, missing) ||
    (failure.code === "ERR_PACKAGE_PATH_NOT_EXPORTED" && reason.includes(`'${subpath}'`))
  )
    return [];
  const forHost = { level: "warning", remedy: HOST_REMEDY, cause: missing || reason } as const;
  if (isHostOf(subpath, missing))
    return [
      finding("smoke-load", file, `${call} needs ${missing}, which seems to be the tool that loads it.`, forHost),
    ];
  if (RUNNER_GLOBAL.test(reason))
    return [finding("smoke-load", file, `${call} failed; it seems to be for a test runner: ${reason}`, forHost)];
  const excuse = run.suitsNode ? excuseFor(entry, failure, run) : "its engines rule out this version of Node";
  const cause = excuse ?? reason.replace(/ imported from .*/, "");
  return [
    finding("smoke-load", file, `${call} failed${excuse ? `; ${excuse}` : ""}: ${reason}`, {
      level: excuse ? "warning" : "error",
      cause,
    }),
  ];
}
