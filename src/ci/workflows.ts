import type { CiProject } from "./commands.js";
import { forGitHub } from "./github.js";
import { forGitLab } from "./gitlab.js";

export type Forge = "github" | "gitlab";

/** Each workflow's text, by its path from the top of the repository. */
export function workflowsFor(forge: Forge, project: CiProject): Record<string, string> {
  return (forge === "github" ? forGitHub : forGitLab)(project);
}
