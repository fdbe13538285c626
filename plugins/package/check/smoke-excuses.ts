// Why a failure to load need not mean that the package is broken. An excuse has to fit the error.
import path from "node:path";
import { readText } from "hoe-ts";
import { packageJsonIn, requiredPeers } from "../linking.js";
import type { Outcome } from "../loading.js";
import { buildsOnInstall, type Unpacked } from "../unpacked.js";
import type { EntryPoint } from "./entry-points.js";
import type { Graph } from "./graph.js";
import { bundlerFor } from "./hosts.js";
import { programFiles } from "./programs.js";

export interface SmokeRun {
  unpacked: Unpacked;
  graph: Graph;
  /** The project that it is installed in. */
  folder: string;
  /** False when `engines` rules out the Node that loaded it. */
  suitsNode: boolean;
}

/** A failure, with all that an excuse may look at. */
interface Failed extends SmokeRun {
  entry: EntryPoint;
  name: string | undefined;
  code: string;
  message: string;
  firstLine: string;
  /** Node could not find or read a file, as opposed to code that ran and threw. */
  isUnloadable: boolean;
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

function needsBundler({ entry, name, code, firstLine, isUnloadable, unpacked, graph }: Failed): string | undefined {
  const bundler = bundlerFor(entry.file, unpacked, graph);
  // A package that is missing is missing for a bundler too.
  const lacksPackage = /^Cannot find (?:package '|module '(?:@[^/']+\/)?\w[^/']*')/.test(firstLine);
  if (bundler && !lacksPackage && (isUnloadable || name === "ReferenceError")) return bundler;
  if (code === "ERR_UNKNOWN_FILE_EXTENSION" && !/"\.[cm]?tsx?"/.test(firstLine)) return "it needs a bundler";
  return code === "ERR_UNSUPPORTED_ESM_URL_SCHEME" ? "it seems to be for browsers" : undefined;
}

function dependencyWasNotBuilt({ firstLine, folder }: Failed): string | undefined {
  const blamed = /The requested module '((?:@[^/']+\/)?\w[^/']*)/.exec(firstLine)?.[1];
  const packageJson = (blamed && readText(path.join(folder, "node_modules", blamed, "package.json"))) || "";
  return /"(?:post)?install"\s*:/.test(packageJson)
    ? `${blamed} has an install script, and scripts were off`
    : undefined;
}

/** Whoever uses such a part of a dependency has been told by it to install its peer. */
function lacksOptionalPeer({ entry, firstLine, unpacked }: Failed): string | undefined {
  const [, absent, importer = ""] = /^Cannot find package '([^']+)' imported from (.*)/.exec(firstLine) ?? [];
  const dependency = /.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(importer)?.[0];
  if (!absent || !dependency || entry.specifier === unpacked.pkg.name) return undefined;
  const { peerDependenciesMeta } = packageJsonIn(dependency);
  return Object.hasOwn(peerDependenciesMeta ?? {}, absent) ? `${absent} is a dependency's optional peer` : undefined;
}

function excuseUnloadable({ code, firstLine, unpacked }: Failed): string | undefined {
  const missingFile = firstLine.split(" imported from ")[0]?.replaceAll("\\", "/") ?? "";
  const peer = requiredPeers(unpacked).find((each) => missingFile.includes(`/node_modules/${each}/`));
  if (peer && /NOT_FOUND|DIR_IMPORT/.test(code)) return `only a bundler finds that file of ${peer}`;
  const isAddon =
    /build[\\/](?:Release|Debug)|\.node'/.test(firstLine) &&
    (makesFiles(unpacked) || firstLine.includes("node_modules"));
  return isAddon ? "it is a native module, and scripts were off" : undefined;
}

function excuseThrown({ entry, name, code, message, firstLine, unpacked, graph }: Failed): string | undefined {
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

export function excuseFor(
  entry: EntryPoint,
  { name, code = "", message }: NonNullable<Outcome["failure"]>,
  run: SmokeRun,
): string | undefined {
  if (!run.suitsNode) return "its engines rule out this version of Node";
  const [firstLine = ""] = message.split("\n");
  const isUnloadable =
    UNRESOLVED.test(code) || name === "SyntaxError" || (WRONG_FORMAT.test(firstLine) && !entry.isByPattern);
  const failed: Failed = { ...run, entry, name, code, message, firstLine, isUnloadable };
  return (
    needsBundler(failed) ??
    dependencyWasNotBuilt(failed) ??
    lacksOptionalPeer(failed) ??
    (isUnloadable ? excuseUnloadable(failed) : excuseThrown(failed))
  );
}
