import fs from "node:fs";
import path from "node:path";
import type { Member, Spec } from "hoe-ts";
import { stemOf } from "../wording.js";

/**
 * What to install beside a tarball. Of the members' tarballs, only those that it needs are taken, each under the name
 * that it is needed by. Other tarballs are taken as they are.
 */
export function siblingsFor(spec: Spec, given: string[], usePacked: boolean): string[] {
  const members = new Map((spec.workspace?.members ?? []).map((member) => [member.name, member]));
  const isOf = (file: string, { name, root }: Member): boolean =>
    path.dirname(file) === path.join(root, "pkg") ||
    /^(.*?)-\d+\.\d+\.\d+(?:[-+].*)?\.tgz$/.exec(path.basename(file))?.[1] === stemOf(name, "").slice(0, -1);
  const tarballOf = (member: Member): string | undefined => {
    const packed = path.join(member.root, "pkg", `${stemOf(member.name, member.packageJson.version ?? "")}.tgz`);
    return given.find((file) => isOf(file, member)) ?? (usePacked && fs.existsSync(packed) ? packed : undefined);
  };
  const siblings = new Set(given.filter((file) => ![...members.values()].some((member) => isOf(file, member))));
  const reached = new Set([members.get(spec.name)]);
  for (const member of reached) {
    for (const { key, name } of member?.links.filter(({ field }) => field !== "devDependencies") ?? []) {
      const needed = members.get(name);
      const tarball = needed && name !== spec.name ? tarballOf(needed) : undefined;
      if (tarball) siblings.add(`${key}@file:${tarball}`);
      reached.add(needed);
    }
  }
  return [...siblings];
}
