import type { TaskContext } from "hoe-ts";
import { Client } from "./client.js";
import type { Forge } from "./detect.js";
import { gitHub } from "./github.js";
import { gitLab } from "./gitlab.js";
import type { ForgeApi } from "./types.js";

/** `hasWritten` tells whether any request has been sent that could change the forge. */
export function openForge(context: TaskContext, forge: Forge): ForgeApi & { hasWritten(): boolean } {
  const client = new Client(forge, context);
  return { ...(forge.kind === "github" ? gitHub : gitLab)(client, forge), hasWritten: () => client.hasWritten };
}
