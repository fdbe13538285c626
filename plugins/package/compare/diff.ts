import fs from "node:fs";
import path from "node:path";
import { HoeError, openRegistry, type TaskContext, withTemporaryFolder } from "hoe-ts";
import semver from "semver";
import type { ApiChange } from "../api/changes.js";
import { compareApis } from "../api/compare.js";
import { siblingsFor } from "../check/siblings.js";
import { unpack, type Unpacked } from "../unpacked.js";
import { counted, sizeOf } from "../wording.js";
import { type Change, compareFields, compareFiles, type FileChanges, listChanges } from "./changes.js";

export interface DiffOptions {
  patch: boolean;
  api: boolean;
  short: boolean;
  json: boolean;
  tarball: string | undefined;
  registry: string | undefined;
}

const SHORT_LIST = 10;
const MAX_PATCH_BYTES = 2 ** 21;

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

async function patchOf(before: Unpacked, after: Unpacked, changes: FileChanges): Promise<string> {
  const { createTwoFilesPatch, FILE_HEADERS_ONLY } = await import("diff");
  const textOf = ({ folder, files }: Unpacked, file: string): string | undefined => {
    if (!files.has(file)) return "";
    const bytes =
      fs.statSync(path.join(folder, file)).size > MAX_PATCH_BYTES
        ? undefined
        : fs.readFileSync(path.join(folder, file));
    return bytes?.includes(0) ? undefined : bytes?.toString();
  };
  const patches = Object.values(changes)
    .flat()
    .sort()
    .map((file: string) => {
      const [from, to] = [textOf(before, file), textOf(after, file)];
      const names = [
        before.files.has(file) ? `a/${file}` : "/dev/null",
        after.files.has(file) ? `b/${file}` : "/dev/null",
      ] as const;
      const options = { timeout: 2000, context: 3, headerOptions: FILE_HEADERS_ONLY };
      const patch =
        from === undefined || to === undefined
          ? undefined
          : createTwoFilesPatch(...names, from, to, undefined, undefined, options);
      return patch ?? `${file} differs, and is binary or too large to show.\n`;
    });
  return patches.join("");
}

const worded =
  (topic: string) =>
  ({ name, from, to }: Change): string =>
    `${topic}: ${from === null ? `+ ${name} ${to}` : to === null ? `- ${name} ${from}` : `~ ${name} ${from} → ${to}`}`;

export async function diff(
  context: TaskContext,
  asked: string | undefined,
  options: DiffOptions,
): Promise<FileChanges> {
  const { spec, signal, print } = context;
  const ours =
    options.tarball === undefined ? (await context.run("package")).file : path.resolve(spec.root, options.tarball);
  return withTemporaryFolder(async (scratch) => {
    const theirs = await baseline(context, asked, options.registry, path.join(scratch, "download"));
    const after = await unpack(ours, path.join(scratch, "after"), signal);
    // A first release is compared with nothing at all.
    const nothing = { ...after, entries: [], files: new Set<string>() };
    const before = theirs === undefined ? nothing : await unpack(theirs, path.join(scratch, "before"), signal);
    const files = compareFiles(before, after, ["gitHead"]);
    const fields = compareFields(before, after);
    const size = { from: theirs === undefined ? null : fs.statSync(theirs).size, to: fs.statSync(ours).size };
    const from = theirs === undefined ? null : before.pkg.version;
    const patch = options.patch ? await patchOf(before, after, files) : undefined;
    const installing = {
      folder: scratch,
      siblings: siblingsFor(spec, ours, [], options.tarball === undefined),
      registry: options.registry,
    };
    const isCompared = options.api && !options.short && from !== null && before.pkg.name === after.pkg.name;
    const { changes: api = [], ok = true } = isCompared ? await compareApis(context, before, after, installing) : {};
    // The fields have their own warnings, for subpaths that went away and for engines.
    const isTold = ({ name, entry }: ApiChange): boolean =>
      fields.warnings.some((text) =>
        text.startsWith(name === entry ? `The export .${entry.slice(after.pkg.name.length)} ` : `${name} `),
      );
    const hidden = api.filter((each) => !ok && each.kind === "break" && !each.allowed && !isTold(each));
    fields.warnings.push(
      ...hidden.map(
        ({ message }) => `${message.slice(0, -1)}, but ${after.pkg.version} is not a major version after ${from}.`,
      ),
    );
    for (const warning of fields.warnings) context.warn(warning);
    if (options.json) {
      print(
        JSON.stringify(
          { name: after.pkg.name, from, to: after.pkg.version, size, ...files, ...fields, api, patch },
          null,
          2,
        ),
      );
      return files;
    }

    const listed = listChanges(options.short ? { ...files, changed: [] } : files);
    const shown =
      options.short && listed.length > SHORT_LIST
        ? [...listed.slice(0, SHORT_LIST), `… and ${listed.length - SHORT_LIST} more`]
        : listed;
    const tally = `${counted(files.added.length, "file")} added, ${files.removed.length} removed, ${files.changed.length} changed`;
    const headline =
      from === null
        ? `${after.pkg.name} ${after.pkg.version} is a first release: ${counted(files.added.length, "file")}, ${sizeOf(size.to)}`
        : `${after.pkg.name} ${from} → ${after.pkg.version}: ${tally}; ${sizeOf(size.from ?? 0)} → ${sizeOf(size.to)}`;
    const details = [
      ...shown,
      ...(["dependencies", "exports", "engines"] as const).flatMap((topic) => fields[topic].map(worded(topic))),
      ...api.map(({ kind, name, message }) =>
        kind === "addition" ? `api: + ${name}` : `api: ${kind === "break" ? "-" : "?"} ${name}: ${message}`,
      ),
    ];
    print([headline, ...details.map((line) => `  ${line}`)].join("\n"));
    if (patch) print(`\n${patch}`);
    return files;
  });
}
