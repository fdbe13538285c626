// Whether a failure to load is the package's fault.
import { type Outcome, reasonOf } from "../loading.js";
import type { EntryPoint } from "./entry-points.js";
import { type Finding, finding } from "./findings.js";
import { HOST_REMEDY, isHostOf, RUNNER_GLOBAL } from "./hosts.js";
import { excuseFor, type SmokeRun } from "./smoke-excuses.js";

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
  const excuse = excuseFor(entry, failure, run);
  const cause = excuse ?? reason.replace(/ imported from .*/, "");
  return [
    finding("smoke-load", file, `${call} failed${excuse ? `; ${excuse}` : ""}: ${reason}`, {
      level: excuse ? "warning" : "error",
      cause,
    }),
  ];
}
