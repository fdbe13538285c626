import path from "node:path";
import {
  formatTable,
  HoeError,
  openRegistry,
  type PackageJson,
  type TaskContext,
  unpackTarball,
  withTemporaryFolder,
} from "hoe-ts";
import { versionRange, withoutCredentials } from "#internal";
import semver from "semver";
import { gitSource, isFolder, readDependent } from "./sources.js";

const FIELDS = ["dependencies", "peerDependencies", "optionalDependencies", "devDependencies"] as const;

interface Dependent {
  name: string;
  /** Its newest version's package.json, if the registry has it. */
  pkg: PackageJson | undefined;
  isLocal: boolean;
}

async function dependentsOf(context: TaskContext): Promise<Dependent[]> {
  const { spec } = context;
  const registry = openRegistry(context);
  const members = (spec.workspace?.members ?? []).filter(({ packageJson }) =>
    FIELDS.some((field) => packageJson[field]?.[spec.name]),
  );
  const found: Dependent[] = members.map(({ name, packageJson }) => ({ name, pkg: packageJson, isLocal: true }));
  for (const name of spec.dependents.filter((each) => !members.some((member) => member.name === each)))
    if (isFolder(name)) found.push({ name, pkg: readDependent(context, name), isLocal: true });
    else if (gitSource(name)) context.info(`${withoutCredentials(name)} is a repository, which only deps:test reads.`);
    else found.push({ name, pkg: await registry.view(name), isLocal: false });
  if (found.length + spec.dependents.length === 0)
    throw new HoeError(
      'No dependents are known, and npm has no index of them. Name them in the Hoefile: s.dependents = ["a", "b"];',
    );
  return found;
}

export async function list(context: TaskContext): Promise<void> {
  const { name: own, version = "" } = context.spec;
  const rows = (await dependentsOf(context)).map(({ name, pkg }) => {
    const field = FIELDS.find((each) => pkg?.[each]?.[own] !== undefined);
    const range = field && pkg?.[field]?.[own];
    if (!pkg || !range) return [name, "-", pkg ? `does not depend on ${own}` : "is not on the registry"];
    const isMet = semver.satisfies(version, versionRange(range, version));
    return [`${name}@${pkg.version}`, range, `${isMet ? "is met" : "is not met"} by ${version} (${field})`];
  });
  context.print(formatTable(rows));
}

export async function email(context: TaskContext): Promise<void> {
  const people = (await dependentsOf(context)).flatMap(({ pkg }) => [pkg?.maintainers ?? [], pkg?.author ?? []].flat());
  const addresses = people.map((person) =>
    typeof person === "string" ? /<([^<>]*)>/.exec(person)?.[1] : (person as { email?: string }).email,
  );
  // These are strangers' words, and will be pasted into a mail header.
  const sound = [...new Set(addresses.filter((address) => /^[\w.+'-]+@[\w.-]+$/.test(address ?? "")))].sort();
  if (sound.length === 0) context.warn("The dependents give no addresses.");
  else context.print(sound.join(", "));
}

export async function fetchAll(context: TaskContext): Promise<void> {
  const dependents = (await dependentsOf(context)).filter(({ isLocal }) => !isLocal);
  const folder = context.spec.output.folder("deps");
  for (const { name, pkg } of dependents) {
    if (!pkg?.version) {
      context.warn(`${name} is not on the registry.`);
      continue;
    }
    const { version } = pkg;
    await withTemporaryFolder(async (scratch) =>
      unpackTarball(
        await openRegistry(context).download(name, version, scratch),
        path.join(folder, name),
        context.signal,
      ),
    );
    context.print(`pkg/deps/${name}`);
  }
}
