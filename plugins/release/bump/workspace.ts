import { type Change, HoeError, type Link, type Spec, type TaskContext } from "hoe-ts";
import semver from "semver";
import { levelFor, nextVersion } from "./next-version.js";
import { type Bump, planBump, progressOf } from "./plan.js";

const isReleasable = (spec: Spec): boolean => !spec.workingPackageJson.private;

/** The range that a link's last release was published with. */
function publishedRange({ range }: Link, version: string): string {
  const bare = range.replace(/^workspace:(?:@?[^@]+@|\..*)?/, "");
  return (range.startsWith("workspace:") && /^[*^~]?$/.test(bare) ? bare.replace("*", "") + version : bare).replace(
    /workspace:([\^~](?!\d))?\*?/g,
    (_, operator?: string) => (operator ? operator + version : ""),
  );
}

function isOutgrown(link: Link, { from, to }: Bump): boolean {
  const range = publishedRange(link, from);
  return semver.validRange(range) !== null && range !== "*" && !semver.satisfies(to, range);
}

/** The link's range, moved to a new version. One that names no version, such as `workspace:^`, stays. */
export function movedRange(link: Link, bump: Bump): string {
  const [, prefix = "", bare = ""] = /^(workspace:(?:@?[^@]+@)?)?(.*)/.exec(link.range) ?? [];
  if (!isOutgrown(link, bump) || !/\d/.test(bare) || !semver.validRange(bare)) return link.range;
  return prefix + (/^[\^~]/.exec(bare)?.[0] ?? (semver.valid(bare) ? "" : "^")) + bump.to;
}

const linksOf = (spec: Spec): Link[] => spec.workspace?.members.find(({ root }) => root === spec.root)?.links ?? [];

/** Adds the members whose range on a bumped one no longer fits, until there are no more, and notes that in their entries. */
async function addDependents(
  context: TaskContext,
  all: Spec[],
  bumps: Map<string, Bump>,
  preid: string | undefined,
): Promise<void> {
  const outgrownBy = (spec: Spec): Change[] =>
    linksOf(spec).flatMap((link) => {
      const bump = bumps.get(link.name);
      // Users have to follow a peer's new range themselves.
      const kind = link.field === "peerDependencies" ? "breaking" : "fix";
      return bump && link.field !== "devDependencies" && isOutgrown(link, bump)
        ? [{ kind, text: `Needs ${link.name} ${bump.to}.` }]
        : [];
    });
  for (let size = -1; size !== bumps.size;) {
    size = bumps.size;
    for (const spec of all.filter(
      (each) => isReleasable(each) && !bumps.has(each.name) && outgrownBy(each).length > 0,
    )) {
      const own = context.on(spec);
      bumps.set(
        spec.name,
        await planBump(own, await progressOf(own), levelFor(outgrownBy(spec), spec.version ?? "0.0.0"), preid),
      );
    }
  }
  for (const bump of bumps.values()) {
    const { changes } = bump;
    bump.changes = async () => [...(await changes()), ...outgrownBy(bump.spec)];
  }
}

/** Moves every public member to one version: the highest that any has, raised by the most that any needs. */
async function inLockstep(
  context: TaskContext,
  all: Spec[],
  changed: Bump[],
  level: string,
  preid: string | undefined,
): Promise<Bump[]> {
  const members = all.filter(isReleasable);
  const [highest = "0.0.0"] = semver.rsort(members.flatMap(({ version }) => semver.valid(version) ?? []));
  const changes = level === "auto" ? (await Promise.all(changed.map((bump) => bump.changes()))).flat() : [];
  const version = nextVersion(highest, level === "auto" ? levelFor(changes, highest) : level, preid);
  const bumps: Bump[] = [];
  for (const own of members.map((spec) => context.on(spec)))
    bumps.push(await planBump(own, await progressOf(own), version, preid));
  return bumps;
}

/** The bumps that a level calls for, in dependency order. A single package is a workspace of one. */
export async function planBumps(context: TaskContext, level: string, preid: string | undefined): Promise<Bump[]> {
  const { all, selected } = context.members ?? { all: [context.spec], selected: [context.spec] };
  const bumps = new Map<string, Bump>();
  for (const spec of context.members ? selected.filter(isReleasable) : selected) {
    const progress = await progressOf(context.on(spec));
    const bump = await planBump(context.on(spec), progress, level, preid).catch((error: unknown) => {
      if (!progress.isUnchanged || !(error instanceof HoeError) || !context.members) throw error;
    });
    // Taking a prerelease to its final version is worth doing with no commit between.
    const isPromotion = level !== "auto" && bump?.from.startsWith(`${bump.to}-`);
    if (bump && (!progress.isUnchanged || isPromotion)) bumps.set(spec.name, bump);
  }
  if (!context.members || bumps.size === 0) return [...bumps.values()];
  if (context.spec.lockstep)
    for (const bump of await inLockstep(context, all, [...bumps.values()], level, preid))
      bumps.set(bump.spec.name, bump);
  await addDependents(context, all, bumps, preid);
  return all.flatMap(({ name }) => bumps.get(name) ?? []);
}
