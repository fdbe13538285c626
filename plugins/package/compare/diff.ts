import fs from "node:fs";
import path from "node:path";
import { HoeError, openRegistry, type TaskContext, withTemporaryFolder } from "hoe-ts";
import semver from "semver";
import type { ApiChange, ApiReport } from "../api/changes.js";
import { compareApis } from "../api/compare.js";
import { siblingsFor } from "../check/siblings.js";
import { type Contents, contentsOf, unpack } from "../unpacked.js";
import { counted, sizeOf } from "../wording.js";
import {
  type Change,
  compareFields,
  compareFiles,
  type FieldChanges,
  type FileChanges,
  listChanges,
} from "./changes.js";
import { patchOf } from "./patch.js";

export interface DiffOptions {
  patch: boolean;
  api: boolean;
  short: boolean;
  json: boolean;
  tarball: string | undefined;
  registry: string | undefined;
}

const SHORT_LIST = 10;

/** The tarball to compare with: the one named, or the highest published version that is not above this one. */
async function baseline(
  context: TaskContext,
  asked: string | undefined,
  url: string | undefined,
  folder: string,
): Promise<string | undefined> {
  const { name, version = "", root } = context.spec;
  if (asked?.endsWith(".tgz")) return path.resolve(root, asked);
  const registry = openRegistry(context, url);
  const published = await registry.view(name, asked);
  if (asked !== undefined && !published)
    throw new HoeError(`${name}@${asked} is not on the registry. npm view ${name} versions lists those that are.`);
  const earlier = asked === undefined ? semver.maxSatisfying(published?.versions ?? [], `<=${version}`) : undefined;
  return published && registry.download(name, earlier ?? published.version, folder);
}

const worded =
  (topic: string) =>
  ({ name, from, to }: Change): string =>
    `${topic}: ${from === null ? `+ ${name} ${to}` : to === null ? `- ${name} ${from}` : `~ ${name} ${from} → ${to}`}`;

/** What `--json` prints. */
interface Difference extends FileChanges, FieldChanges {
  name: string;
  /** `null` for a first release. */
  from: string | null;
  to: string;
  size: { from: number | null; to: number };
  api: ApiChange[];
  patch: string | undefined;
}

/** A first release is compared with nothing at all. */
const emptied = <T extends Contents>(contents: T): T => ({ ...contents, entries: [], files: new Set<string>() });

/** A warning for each break that the version hides. The fields have their own, for subpaths that went away and for engines. */
function hiddenBreaks({ ok, from, to, changes }: ApiReport, packageName: string, told: string[]): string[] {
  const isTold = ({ name, entry }: ApiChange): boolean =>
    told.some((text) =>
      text.startsWith(name === entry ? `The export .${entry.slice(packageName.length)} ` : `${name} `),
    );
  return changes
    .filter((each) => !ok && each.kind === "break" && !each.allowed && !isTold(each))
    .map(({ message }) => `${message.slice(0, -1)}, but ${to} is not a major version after ${from}.`);
}

async function compareTarballs(
  context: TaskContext,
  { ours, theirs, scratch }: { ours: string; theirs: string | undefined; scratch: string },
  options: DiffOptions,
): Promise<Difference> {
  const wantsApi = options.api && !options.short;
  // Only a patch and the API need the files themselves.
  const newFiles = options.patch || wantsApi ? await unpack(context, ours, path.join(scratch, "after")) : undefined;
  const oldFiles = newFiles && theirs ? await unpack(context, theirs, path.join(scratch, "before")) : undefined;
  const after = await contentsOf(context, ours);
  const before = theirs === undefined ? emptied(after) : await contentsOf(context, theirs);
  const files = compareFiles(before, after, ["gitHead"]);
  const fields = compareFields(before, after);
  const patch = options.patch && newFiles ? await patchOf(oldFiles ?? emptied(newFiles), newFiles, files) : undefined;
  let api: ApiReport | undefined;
  if (wantsApi && oldFiles && newFiles && before.pkg.name === after.pkg.name) {
    const siblings = siblingsFor(context.spec, ours, [], options.tarball === undefined);
    api = await compareApis(context, oldFiles, newFiles, { folder: scratch, siblings, registry: options.registry });
    fields.warnings.push(...hiddenBreaks(api, after.pkg.name, fields.warnings));
  }
  return {
    name: after.pkg.name,
    from: theirs === undefined ? null : before.pkg.version,
    to: after.pkg.version,
    size: { from: theirs === undefined ? null : fs.statSync(theirs).size, to: fs.statSync(ours).size },
    ...files,
    ...fields,
    api: api?.changes ?? [],
    patch,
  };
}

function describe(difference: Difference, isShort: boolean): string {
  const { name, from, to, size, added, removed, changed } = difference;
  const listed = listChanges({ added, removed, changed: isShort ? [] : changed });
  const left = isShort ? listed.splice(SHORT_LIST) : [];
  const tally = `${counted(added.length, "file")} added, ${removed.length} removed, ${changed.length} changed`;
  const headline =
    from === null
      ? `${name} ${to} is a first release: ${counted(added.length, "file")}, ${sizeOf(size.to)}`
      : `${name} ${from} → ${to}: ${tally}; ${sizeOf(size.from ?? 0)} → ${sizeOf(size.to)}`;
  const details = [
    ...listed,
    ...(left.length > 0 ? [`… and ${left.length} more`] : []),
    ...(["dependencies", "exports", "engines"] as const).flatMap((topic) => difference[topic].map(worded(topic))),
    ...difference.api.map((each) =>
      each.kind === "addition"
        ? `api: + ${each.name}`
        : `api: ${each.kind === "break" ? "-" : "?"} ${each.name}: ${each.message}`,
    ),
  ];
  return [headline, ...details.map((line) => `  ${line}`)].join("\n");
}

export async function diff(
  context: TaskContext,
  asked: string | undefined,
  options: DiffOptions,
): Promise<FileChanges> {
  const { spec, print } = context;
  const ours =
    options.tarball === undefined ? (await context.run("package")).file : path.resolve(spec.root, options.tarball);
  const difference = await withTemporaryFolder(async (scratch) => {
    const theirs = await baseline(context, asked, options.registry, path.join(scratch, "download"));
    return compareTarballs(context, { ours, theirs, scratch }, options);
  });
  const { added, removed, changed, warnings, patch } = difference;
  for (const warning of warnings) context.warn(warning);
  print(options.json ? JSON.stringify(difference, null, 2) : describe(difference, options.short));
  if (patch && !options.json) print(`\n${patch}`);
  return { added, removed, changed };
}
