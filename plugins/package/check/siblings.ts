// Which tarballs are installed beside the one that is checked, in place of the registry's.
import fs from "node:fs";
import path from "node:path";
import type { Member, Spec } from "hoe-ts";
import { stemOf } from "../wording.js";

/** A tarball to install. A member's has the name that it is needed by, which may be an alias. */
export interface Sibling {
  file: string;
  key?: string;
}

export interface Siblings {
  /** Those that the package needs. */
  needed: Sibling[];
  /** If the package's tarball is one of those that a release has packed: all of them, to be installed only once. */
  wholeRelease?: Sibling[];
}

const runtimeLinks = (member: Member | undefined): Member["links"] =>
  member?.links.filter(({ field }) => field !== "devDependencies") ?? [];

/** The members' tarballs among some files, by the member's name. */
function tarballsOf(members: Member[], files: string[]): Map<string, string> {
  const byFolder = new Map(members.map(({ name, root }) => [path.join(root, "pkg"), name]));
  const byStem = new Map(members.map(({ name }) => [stemOf(name, "").slice(0, -1), name]));
  const ownerOf = (file: string): string | undefined =>
    byFolder.get(path.dirname(file)) ??
    byStem.get(/^(.*?)-\d+\.\d+\.\d+(?:[-+].*)?\.tgz$/.exec(path.basename(file))?.[1] ?? "");
  return new Map(files.toReversed().flatMap((file) => [ownerOf(file) ?? []].flat().map((name) => [name, file])));
}

/**
 * `given` are the tarballs of `--with`. Of the members' among them, only those that the package needs are taken; with
 * `usePacked`, a member's last tarball in its `pkg/` will do too. Other tarballs are taken as they are.
 */
export function siblingsFor(spec: Spec, own: string, given: string[], usePacked: boolean): Siblings {
  const all = spec.workspace?.members ?? [];
  const members = new Map(all.map((member) => [member.name, member]));
  const tarballs = tarballsOf(all, given);
  const packedBy = ({ root, name, packageJson }: Member): string | undefined =>
    [path.join(root, "pkg", `${stemOf(name, packageJson.version ?? "")}.tgz`)].find((file) => fs.existsSync(file));
  const neededBy = (starts: string[]): Map<string, Sibling> => {
    const found = new Map<string, Sibling>();
    const reached = new Set(starts.map((name) => members.get(name)));
    for (const member of reached) {
      for (const { key, name } of runtimeLinks(member)) {
        const needed = members.get(name);
        const file = tarballs.get(name) ?? (usePacked && needed ? packedBy(needed) : undefined);
        if (file) found.set(key, { key, file });
        reached.add(needed);
      }
    }
    return found;
  };
  const ofMembers = new Set(tarballs.values());
  const others = given.filter((file) => !ofMembers.has(file) && file !== own).map((file) => ({ file }));
  const needed = [
    ...others,
    ...[...neededBy([spec.name]).values()].filter(({ file, key }) => file !== own && key !== spec.name),
  ];
  if (!given.includes(own) || others.length > 0) return { needed };
  const whole = neededBy([...tarballs.keys()]);
  for (const [key, file] of [...tarballs, [spec.name, own] as const]) whole.set(key, { key, file });
  return { needed, wholeRelease: [...whole.values()] };
}
