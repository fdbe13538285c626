// A real terminal, by way of tmux.
import fs from "node:fs";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { succeeded, temporary } from "./sandbox.js";

/** Runs a command in a terminal. When it ends, the screen says `[exit N]`. */
export async function inTerminal(t, box, command) {
  const socket = path.join(temporary(), "tmux");
  const tmux = async (...args) =>
    succeeded(await box.run("tmux", ["-u", "-f", "/dev/null", "-S", socket, ...args])).stdout;
  const wrapper = 'trap : INT; "$@"; echo "[exit $?]"; exec cat';
  await tmux("new-session", "-d", "-x", "140", "-y", "100", "sh", "-c", wrapper, "sh", ...command);
  t.after(() => fs.existsSync(socket) && tmux("kill-server"));
  return {
    type: (...keys) => tmux("send-keys", ...keys),
    /** Waits for the screen to match, and gives it. tmux has no event for this, so it is polled. */
    async shows(pattern) {
      for (const deadline = Date.now() + 90_000; ; await pause(50)) {
        const screen = await tmux("capture-pane", "-p", "-J", "-S", "-200");
        if (pattern.test(screen)) return screen;
        if (Date.now() > deadline || screen.includes("[exit "))
          throw new Error(`The screen never showed ${pattern}:\n${screen}`);
      }
    },
  };
}
