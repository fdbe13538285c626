import { buildsOnInstall, type Unpacked } from "../unpacked.js";
import type { EntryPoint } from "./entry-points.js";
import { type Finding, finding } from "./findings.js";
import { HOST_REMEDY, isNamedFor, RUNNER_GLOBAL } from "./hosts.js";

/** What became of loading one entry point. None of the fields is set when all went well. */
export interface Outcome {
  failure?: { name?: string; code?: string; message: string };
  isLate?: boolean;
  /** The status with which it ended the process. */
  exited?: number;
}

const UNRESOLVED =
  /MODULE_NOT_FOUND$|^ERR_(?:PACKAGE_|INVALID_(?:PACKAGE|MODULE)|UNSUPPORTED_|REQUIRE_|UNKNOWN_|IMPORT_)/;
const WRONG_FORMAT = /in ES module scope|^(?:require|exports|module|__dirname|__filename) is not defined/;
const BROWSER =
  /\b(?:window|document|self|navigator|location|localStorage|sessionStorage|customElements|chrome|Deno|Bun|DOM\w*|[A-Z]\w+) is not defined|\b(?:browser|DOM|window|document)\b/;
const NATIVE = /\.node\b|\b(?:native|bindings?|addon|prebuil[dt]|node-gyp|dlopen|platform|binary|postinstall)\b/i;

/** Why a failure need not mean that the package is broken, if there is such a reason. */
function excuseFor(
  entry: EntryPoint,
  { name, code = "", message }: NonNullable<Outcome["failure"]>,
  unpacked: Unpacked,
): string | undefined {
  const { pkg } = unpacked;
  const [firstLine = ""] = message.split("\n");
  const isInstalled = buildsOnInstall(unpacked);
  if (code === "ERR_UNKNOWN_FILE_EXTENSION" && !/"\.[cm]?tsx?"/.test(firstLine)) return "it needs a bundler";
  if (code === "ERR_UNSUPPORTED_ESM_URL_SCHEME") return "it seems to be for browsers";
  if (UNRESOLVED.test(code) || name === "SyntaxError" || (WRONG_FORMAT.test(firstLine) && !entry.isByPattern)) {
    return /build[\\/](?:Release|Debug)|\.node'/.test(firstLine) && (isInstalled || firstLine.includes("node_modules"))
      ? "it is a native module, and scripts were off"
      : undefined;
  }
  if (RUNNER_GLOBAL.test(firstLine)) return "it seems to be for a test runner";
  if (code === "ERR_DLOPEN_FAILED" || NATIVE.test(message) || [isInstalled, pkg.os, pkg.cpu].some(Boolean))
    return "it seems to be native, and scripts were off";
  if (BROWSER.test(firstLine) || pkg.browser) return "it seems to be for browsers";
  if (entry.isByPattern) return "only a pattern offers it";
  // A side entrance may be closed on purpose, or ask for something to be installed.
  return name === "Error" && entry.specifier !== pkg.name ? "it seems to refuse on purpose" : undefined;
}

/** The finding, if any, for one outcome. `suitsNode` is false when `engines` rules out the Node that loaded it. */
export function verdictOn(entry: EntryPoint, outcome: Outcome, unpacked: Unpacked, suitsNode: boolean): Finding[] {
  const { pkg } = unpacked;
  const call = `${entry.by}("${entry.specifier}")`;
  const { failure, isLate, exited } = outcome;
  if (isLate) return [finding("smoke-timeout", entry.file, `${call} did not finish in time.`)];
  if (exited)
    return [
      finding("smoke-load", entry.file, `${call} ended the process with status ${exited}.`, {
        level: pkg.bin ? "warning" : "error",
      }),
    ];
  if (!failure) return [];

  const [firstLine = ""] = failure.message.split("\n");
  const missing = /^Cannot find (?:module|package) '((?:@[^/']+\/)?[^/']+)/.exec(firstLine)?.[1] ?? "";
  const optional = {
    ...(pkg.peerDependenciesMeta as object | undefined),
    ...pkg.optionalDependencies,
    vscode: "",
    electron: "",
  };
  // A pattern that is mapped to null, or a condition that is, hides its files on purpose.
  if (
    Object.hasOwn(optional, missing) ||
    (failure.code === "ERR_PACKAGE_PATH_NOT_EXPORTED" &&
      firstLine.includes(`'.${entry.specifier.slice(pkg.name.length)}'`))
  )
    return [];
  if (isNamedFor(entry.specifier.slice(pkg.name.length), missing)) {
    const text = `${call} needs ${missing}, which seems to be the tool that loads it.`;
    return [finding("smoke-load", entry.file, text, { level: "warning", remedy: HOST_REMEDY })];
  }
  const excuse = suitsNode ? excuseFor(entry, failure, unpacked) : "its engines rule out this version of Node";
  const reason = firstLine.replace(/(?:file:\/\/)?[^\s'"]*[\\/]smoke[\\/](?:node_modules[\\/])?/g, "").slice(0, 300);
  const message = `${call} failed${excuse ? `; ${excuse}` : ""}: ${reason}`;
  return [finding("smoke-load", entry.file, message, { level: excuse ? "warning" : "error" })];
}
