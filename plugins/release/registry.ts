// A release's dealings with the registry that its plan names.
import fs from "node:fs";
import path from "node:path";
import { createHash } from "node:crypto";
import { HoeError, type PublishedVersion, withTemporaryFolder } from "hoe-ts";
import { connectRegistry, type RegistryConnection, sameAddress, withoutCredentials } from "#internal";
import type { Release } from "./plan/types.js";
import type { Run } from "./steps/step.js";

/** The registry has the version, but not our package. */
export class Conflict extends HoeError {}

/** The registry that the project's settings and the command line lead to now. */
export function configuredRegistry(
  { projects, request, plan }: Run,
  release: Release,
  context = projects.of(release),
): RegistryConnection {
  return connectRegistry(context, { registry: request.registry ?? plan.upload.registry });
}

/** The plan's registry, whatever the settings say by now. */
export async function registryOf(
  run: Run,
  release: Release,
  context = run.projects.of(release),
): Promise<RegistryConnection> {
  const configured = configuredRegistry(run, release, context);
  const url = await configured.url();
  // A password in the address is kept off npm's command line, unless the user put it on ours.
  const hasPassword = url !== withoutCredentials(url);
  if (release.registry === null || (hasPassword && sameAddress(url, release.registry))) return configured;
  return connectRegistry(context, { registry: release.registry, pinnedFor: release.name });
}

export async function lookUp(run: Run, release: Release): Promise<PublishedVersion | undefined> {
  return (await registryOf(run, release)).view(release.name, release.version);
}

export async function integrityOf(file: string): Promise<string | undefined> {
  if (!fs.existsSync(file)) return undefined;
  const hash = createHash("sha512");
  for await (const chunk of fs.createReadStream(file)) hash.update(chunk as Buffer);
  return `sha512-${hash.digest("base64")}`;
}

/** The path of a package's checked tarball, if it is there and has the hash that it had then. */
export async function keptTarball({ made, tarballFolder }: Run, { name }: Release): Promise<string | undefined> {
  const kept = made.tarballs[name];
  const file = kept && path.join(tarballFolder, path.basename(kept.file));
  return file && (await integrityOf(file)) === kept.integrity ? file : undefined;
}

/** Throws unless the registry's copy holds the same files as ours. gzip's bytes and `gitHead` may differ. */
export async function requireSame(run: Run, release: Release, published: PublishedVersion): Promise<void> {
  const { name, version } = release;
  if (published.dist.integrity === run.made.tarballs[name]?.integrity) return;
  const ours = await keptTarball(run, release);
  if (!ours) throw new HoeError(`${name}@${version} is published, and the tarball to compare it with is gone.`);
  const { added, removed, changed } = await withTemporaryFolder(async (folder) => {
    const theirs = await (await registryOf(run, release)).download(name, version, folder);
    return run.projects.of(release).run("diff", [theirs, "--short", `--tarball=${ours}`]);
  });
  const differing = [...added, ...removed, ...changed];
  if (differing.length === 0) return;
  throw new Conflict(
    `${name}@${version} is already published, with other contents (${differing.slice(0, 5).join(", ")}). A version is never published twice: choose a new one.`,
  );
}
