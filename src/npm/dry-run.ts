import type { Env } from "../host/host.js";

/** npm runs these even for `npm pack --dry-run`, and needs what they make. */
const PACKING_SCRIPTS = ["prepublishOnly", "prepack", "prepare", "postpack"];

/** `npm run release --dry-run` keeps the flag for itself, and tells the script only by this variable. */
export function isNpmDryRun(env: Env): boolean {
  const value = env.npm_config_dry_run ?? env.NPM_CONFIG_DRY_RUN ?? "";
  return !["", "false", "0"].includes(value) && !PACKING_SCRIPTS.includes(env.npm_lifecycle_event ?? "");
}
