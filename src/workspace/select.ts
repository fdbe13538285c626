import fs from "node:fs";
import path from "node:path";
import { HoeError } from "../errors.js";
import { relativePath } from "../host/files.js";
import { type Host, upwards } from "../host/host.js";
import { runProcess } from "../host/process.js";
import { library } from "../library.js";
import type { Member, Workspace } from "./types.js";

/** The members with a file that differs from `ref`, committed or not, and all that depend on them. */
async function changedSince({ root, members }: Workspace, ref: string, host: Host): Promise<Set<Member>> {
  const git = async (...args: string[]): Promise<string[]> => {
    const { status, stdout, stderr } = await runProcess("git", args, { cwd: root, env: host.env, signal: host.signal });
    if (status !== 0) throw new HoeError(`--since ${ref}: ${stderr.trim().split("\n")[0]}`, { usage: true });
    return stdout.split("\0").filter(Boolean);
  };
  const differing = await git("diff", "-z", "--name-only", "--no-renames", "--relative", "--end-of-options", ref, "--");
  const files = [...differing, ...(await git("ls-files", "-z", "--others", "--exclude-standard"))];
  const byRoot = new Map(members.map((member) => [member.root, member]));
  const changed = new Set(
    files.flatMap(
      (file) =>
        upwards(path.join(fs.realpathSync(root), file))
          .map((folder) => byRoot.get(folder))
          .find(Boolean) ?? [],
    ),
  );
  for (const { name } of changed)
    for (const member of members) if (member.links.some((link) => link.name === name)) changed.add(member);
  return changed;
}

/** The members that `--filter` and `--since` leave. A filter is a glob for a name or a folder, and `!` turns it round. */
export async function selectMembers(
  workspace: Workspace,
  filters: string[],
  since: string | undefined,
  host: Host,
): Promise<Set<string>> {
  const matches = ({ name, root }: Member, glob: string): boolean =>
    [name, name.replace(/^@.*\//, ""), relativePath(workspace.root, root)].some((each) =>
      library("picomatch").isMatch(each, glob.replace(/^!?(?:\.\/)?/, "").replace(/\/$/, "") || "*"),
    );
  const [wanted, unwanted] = [
    filters.filter((glob) => !glob.startsWith("!")),
    filters.filter((glob) => glob.startsWith("!")),
  ];
  const filtered = workspace.members.filter(
    (member) =>
      (wanted.length === 0 || wanted.some((glob) => matches(member, glob))) &&
      !unwanted.some((glob) => matches(member, glob)),
  );
  if (filtered.length === 0) {
    throw new HoeError(
      filters.length > 0
        ? `No member matches --filter ${filters.join(", ")}.`
        : `The workspace at ${workspace.root} has no members.`,
      { usage: true },
    );
  }
  const changed = since === undefined ? undefined : await changedSince(workspace, since, host);
  return new Set(filtered.filter((member) => changed?.has(member) ?? true).map(({ name }) => name));
}
