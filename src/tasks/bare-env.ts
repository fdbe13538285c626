import fs from "node:fs";
import type { ShOptions, TaskContext } from "./context-types.js";

/** Other people's code gets no variable that could hold a credential. */
const HARMLESS =
  /^(?:PATH|PATHEXT|LANG|LANGUAGE|LC_\w+|TZ|TERM|CI|NO_COLOR|SystemRoot|SystemDrive|windir|ComSpec|OS|LD_LIBRARY_PATH)$/i;

/** The variables to set and to remove, for a child whose home is an empty folder of its own. */
export function bareEnv({ env }: TaskContext, home: string): ShOptions["env"] {
  fs.mkdirSync(home, { recursive: true });
  const removed = [...Object.keys(env).filter((name) => !HARMLESS.test(name)), "NODE_PATH"];
  const homes = ["HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "TMPDIR", "TEMP", "TMP"];
  return Object.fromEntries([...removed.map((name) => [name, undefined]), ...homes.map((name) => [name, home])]);
}
