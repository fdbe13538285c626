// Holds a release's version to what its API has done.
import { HoeError, type Packed } from "hoe-ts";
import semver from "semver";
import { hasChangeFolder } from "../change-files/folder.js";
import type { Release } from "../plan/types.js";
import { commandFor } from "../request.js";
import type { Run } from "./step.js";

const MAX_NAMED = 10;

/** The command that would give the package a version which admits a break. `from` is the version that it breaks. */
function rightCommand({ plan, request, projects }: Run, release: Release, from: string): string {
  const level = semver.major(from) === 0 ? "minor" : "major";
  const filter = plan.isRecursive ? ` --filter ${release.name}` : "";
  if (hasChangeFolder(projects.of(release).spec))
    return `hoe change ${level}${plan.isRecursive ? ` --package ${release.name}` : ""}, commit the file, and run ${commandFor({ ...plan.intent, level: "auto", version: undefined }, plan.isRecursive, request)}`;
  // A version that is committed already is passed over only by naming the next.
  const intent =
    release.from === null ? { level: semver.inc(from, level) ?? level } : { level, preid: plan.intent.preid };
  return commandFor(intent, plan.isRecursive, request) + filter;
}

/** The arguments that both of the package's checks take. */
export function installArguments({ packed, request }: Run): string[] {
  return [
    ...[...packed.values()].map(({ file }) => `--with=${file}`),
    ...(request.registry ? [`--registry=${request.registry}`] : []),
  ];
}

function argumentsFor(run: Run, { name }: Release, baseline: string): string[] {
  return [baseline, `--tarball=${(run.packed.get(name) as Packed).file}`, ...installArguments(run)];
}

/** Does the slow part of `checkApi` ahead of it, and shows nothing. */
export function compareAhead(run: Run, release: Release, baseline: string): Promise<unknown> {
  return run.projects.of(release).run("package:compare", argumentsFor(run, release, baseline));
}

/** `baseline` is the tarball of the version that users come from. */
export async function checkApi(run: Run, release: Release, baseline: string): Promise<void> {
  const context = run.projects.of(release);
  const { ok, from, changes } = await context.run("package:api", argumentsFor(run, release, baseline));
  const breaks = changes.filter(({ kind, allowed }) => kind === "break" && !allowed).map(({ name }) => name);
  if (!ok)
    throw new HoeError(
      `${release.name}@${release.version} would break users of ${from}, and its version does not say so.\nRun: ${rightCommand(run, release, from ?? "")}\n` +
        `If the break is deliberate and harmless, add --skip api, or put s.allowBreak(${JSON.stringify(breaks[0])}) in the Hoefile.`,
    );
  const notes =
    `${context.spec.intuition.version === release.version ? context.spec.changes : release.notes}`.toLowerCase();
  const isMentioned = (name: string): boolean =>
    notes.includes(name === "engines.node" ? "node" : (name.split(/[./]/).at(-1) ?? "").toLowerCase());
  const untold = breaks.filter((name) => !isMentioned(name));
  const more = untold.length > MAX_NAMED ? ` and ${untold.length - MAX_NAMED} more` : "";
  if (untold.length > 0)
    context.warn(`The History entry does not mention these breaks: ${untold.slice(0, MAX_NAMED).join(", ")}${more}`);
}
