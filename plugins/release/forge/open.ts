import { HoeError, type TaskContext } from "hoe-ts";
import { Client } from "./client.js";
import type { Forge } from "./detect.js";
import { gitHub } from "./github.js";
import { gitLab } from "./gitlab.js";
import type { ForgeApi, WantedPull } from "./types.js";

/** `hasWritten` tells whether any request has been sent that could change the forge. */
export function openForge(context: TaskContext, forge: Forge): ForgeApi & { hasWritten(): boolean } {
  const client = new Client(forge, context);
  return { ...(forge.kind === "github" ? gitHub : gitLab)(client, forge), hasWritten: () => client.hasWritten };
}

const CUT = "\n\n… The rest is in the History.";

/** Opens a pull request, or brings the open one up to date. `verb` says which, for a message. */
export async function savePull(forge: ForgeApi, whole: WantedPull): Promise<{ url: string; verb: string }> {
  const { branch, base, title } = whole;
  const body =
    whole.body.length > forge.maxBody ? whole.body.slice(0, forge.maxBody - CUT.length) + CUT : whole.body.trim();
  const found = await forge.findPull(branch, base);
  const opened = found ? undefined : await forge.openPull({ ...whole, body });
  if (opened) return { url: opened.url, verb: "Opened" };
  // Another run may have opened it since the first look.
  const open = found ?? (await forge.findPull(branch, base));
  if (!open) throw new HoeError(`${forge.title} would not open a pull request from ${branch} to ${base}.`);
  if (open.title === title && open.body.trim() === body) return { url: open.url, verb: "Kept" };
  await forge.updatePull(open.number, { ...whole, body });
  return { url: open.url, verb: "Updated" };
}
