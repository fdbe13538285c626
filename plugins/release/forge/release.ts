import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { TaskContext } from "hoe-ts";
import type { Item } from "../journal.js";
import { Client } from "./client.js";
import type { Forge } from "./detect.js";
import { releaseOnGitHub } from "./github.js";
import { releaseOnGitLab } from "./gitlab.js";

/** The release that a forge should have. */
export interface ForgeRelease {
  name: string;
  version: string;
  tag: string;
  notes: string;
  isPrerelease: boolean;
  isLatest: boolean;
  assets: { name: string; content: Blob }[];
}

async function assetsOf(tarball: string): Promise<ForgeRelease["assets"]> {
  const name = path.basename(tarball);
  const hash = createHash("sha256");
  for await (const chunk of fs.createReadStream(tarball)) hash.update(chunk as Buffer);
  const signature = fs.existsSync(`${tarball}.sig`)
    ? [{ name: `${name}.sig`, content: await fs.openAsBlob(`${tarball}.sig`) }]
    : [];
  return [
    { name, content: await fs.openAsBlob(tarball) },
    { name: `${name}.sha256`, content: new Blob([`${hash.digest("hex")}  ${name}\n`]) },
    ...signature,
  ];
}

/** Makes or completes the forge's release of one package. Gives its address if there was anything to do. */
export async function releaseOnForge(
  context: TaskContext,
  forge: Forge,
  item: Item,
  tarball: string,
): Promise<string | undefined> {
  const wanted = {
    ...item,
    tag: item.tag ?? "",
    isPrerelease: /^[\d.]+-/.test(item.version),
    isLatest: item.distTag === "latest",
    assets: await assetsOf(tarball),
  };
  const client = new Client(forge, context);
  return forge.kind === "github"
    ? releaseOnGitHub(client, forge.project, wanted)
    : releaseOnGitLab(client, forge.api, forge.project, wanted);
}

/** Why the forge would refuse its token, if it says so. An outage is no reason to hold a release up. */
export async function tokenFault(context: TaskContext, forge: Forge): Promise<string | undefined> {
  const releases =
    forge.kind === "github"
      ? `/repos/${forge.project}/releases`
      : `/projects/${encodeURIComponent(forge.project)}/releases`;
  const reply = await new Client(forge, context)
    .request("GET", `${releases}?per_page=1`, undefined, [401])
    .catch((error: Error) => {
      context.signal.throwIfAborted();
      context.warn(`The forge release may fail: ${error.message}`);
    });
  return reply?.status === 401
    ? `${forge.api} does not accept ${forge.variable}. Renew it, or unset it to release without the forge.`
    : undefined;
}
