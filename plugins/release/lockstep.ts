// `hoe -r init` writes down that a workspace's members have always moved together.
import path from "node:path";
import { openRepository, readText, type Spec, type TaskContext, writeText } from "hoe-ts";
import { findHoefile, tagPrefixOf } from "#internal";

/** The prefix of the tag that the members share, if they do. */
async function findSharedPrefix(root: TaskContext, members: Spec[]): Promise<string | undefined> {
  const tags = (await openRepository(root)?.list(["tag", "--list"])) ?? [];
  for (const spec of members) {
    const own = await tagPrefixOf(root.on(spec), spec.version ?? "", tags);
    if (tags.includes(own + spec.version) && own !== "v" && own !== "") return undefined;
  }
  const lerna = /"version"\s*:\s*"(\d[^"]*)"/.exec(readText(path.join(root.spec.root, "lerna.json")) ?? "")?.[1];
  const [common, ...others] = new Set(members.map(({ version }) => version));
  const version = lerna ?? (others.length === 0 ? common : undefined);
  return ["v", ""].find((prefix) => tags.includes(prefix + version)) ?? (lerna && "v");
}

export async function adoptLockstep(root: TaskContext, all: Spec[]): Promise<void> {
  const members = all.filter(({ workingPackageJson }) => !workingPackageJson.private);
  if (members.length < 2 || root.spec.explain("lockstep").lockstep?.source !== "default") return;
  const prefix = await findSharedPrefix(root, members);
  if (prefix === undefined) return;
  const text = `export const members = spec((s) => {
  s.gitReleaseTagPrefix = ${JSON.stringify(prefix)};
});

export default spec((s) => {
  s.lockstep = true;
});
`;
  const hoefile = findHoefile(root.spec.root);
  if (hoefile)
    return root.warn(`The members share one version and tag. To keep that, ${path.basename(hoefile)} needs:\n${text}`);
  writeText(path.join(root.spec.root, "Hoefile.mjs"), `import { spec } from "hoe-ts";\n\n${text}`);
  root.print("Wrote Hoefile.mjs, since the members share one version and tag.");
}
