// On a laptop the token is usually in the forge's own command, and in no variable.
import type { TaskContext } from "hoe-ts";
import { onceInCommand } from "#internal";

const COMMANDS = {
  github: ["gh", "auth", "token", "--hostname"],
  gitlab: ["glab", "config", "get", "token", "--host"],
};

/** Both commands would give a token from these for any host at all. */
const VARIABLES =
  "GH_TOKEN GITHUB_TOKEN GH_ENTERPRISE_TOKEN GITHUB_ENTERPRISE_TOKEN GITLAB_TOKEN GITLAB_ACCESS_TOKEN OAUTH_TOKEN";

/** The token that `gh` or `glab` has stored for a host. `variable` is what messages call it. */
export function storedLogin(
  context: TaskContext,
  kind: keyof typeof COMMANDS,
  host: string,
): Promise<{ token: string; variable: string } | undefined> {
  const [command = "", ...args] = COMMANDS[kind];
  const env = Object.fromEntries(VARIABLES.split(" ").map((name) => [name, undefined]));
  return onceInCommand(context, `${command} login ${host}`, async () => {
    const asked = await context
      .sh(command, [...args, host], { env, capture: true, allowFailure: true, timeout: 10_000 })
      .catch(() => undefined);
    const token = asked?.status === 0 ? asked.stdout.trim() : "";
    return /^[!-~]+$/.test(token) ? { token, variable: `${command}'s login` } : undefined;
  });
}
