// npm takes a package's name, registry and other settings from the tarball, so that has to agree with the checkout.
import fs from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { PackageJson, Spec } from "hoe-ts";
import { messageOf, parseJsonObject, sameAddress } from "#internal";
import { list, type ReadEntry } from "tar";
import { integrityOf } from "../registry.js";
import { fileIn, type HandedPackage, Untrusted } from "./format.js";

const MAX_JSON = 2 ** 24;

/** Refuses a tarball in which npm could find another package.json than the one that is read here. */
async function readPackageJson(file: string): Promise<PackageJson> {
  const chunks: Buffer[] = [];
  const seen = new Set<string>();
  let odd: string | undefined;
  const onReadEntry = (entry: ReadEntry): void => {
    const isPlain =
      entry.type === "File" && entry.path.startsWith("package/") && path.posix.normalize(entry.path) === entry.path;
    const isManifest = /^package\/package\.json$/i.test(entry.path.replaceAll("\\", "/"));
    if (!isPlain || seen.has(entry.path) || (isManifest && (chunks.length > 0 || entry.size > MAX_JSON)))
      odd ??= entry.path;
    else if (isManifest) entry.on("data", (chunk: Buffer) => chunks.push(chunk));
    seen.add(entry.path);
  };
  try {
    await list({ file, strict: true, onReadEntry });
    if (odd === undefined) return parseJsonObject(Buffer.concat(chunks).toString(), "package.json");
  } catch (error) {
    throw new Untrusted(`${path.basename(file)} cannot be read: ${messageOf(error)}`);
  }
  throw new Untrusted(`${path.basename(file)} has an entry that hoe would not have written: ${JSON.stringify(odd)}.`);
}

/** Copies a package's tarball out of the folder, checks the copy, and gives its package.json. */
export async function takeTarball(from: string, to: string, handed: HandedPackage, spec: Spec): Promise<PackageJson> {
  const { file = "", integrity } = handed.tarball ?? {};
  const copy = path.join(to, file);
  fs.mkdirSync(to, { recursive: true });
  fs.copyFileSync(fileIn(from, file), copy);
  if (fs.existsSync(path.join(from, `${file}.sig`))) fs.copyFileSync(fileIn(from, `${file}.sig`), `${copy}.sig`);
  if ((await integrityOf(copy)) !== integrity)
    throw new Untrusted(`${file} does not have the hash that it was checked with.`);
  const pkg = await readPackageJson(copy);
  if (pkg.name !== handed.name || pkg.version !== handed.version)
    throw new Untrusted(
      `${file} holds ${JSON.stringify(`${pkg.name}@${pkg.version}`)}, and not ${handed.name}@${handed.version}.`,
    );
  const own = spec.workingPackageJson;
  // These two only repeat what the command line will say.
  const isHarmless = (key: string, value: unknown): boolean =>
    (key === "registry" && sameAddress(String(value), handed.registry)) || (key === "provenance" && value === true);
  const [key] =
    Object.entries(pkg.publishConfig ?? {}).find(
      ([name, value]) => !isDeepStrictEqual(value, own.publishConfig?.[name]) && !isHarmless(name, value),
    ) ?? [];
  const field = key === undefined ? pkg.tag !== own.tag && "tag" : `publishConfig.${key}`;
  if (field)
    throw new Untrusted(
      `${file} sets ${JSON.stringify(field)}, which npm would heed, and the checkout's package.json does not say the same. If it is meant, put it there.`,
    );
  return pkg;
}
