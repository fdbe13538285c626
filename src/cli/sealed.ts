// `hoe release --from` holds the right to publish, so it runs none of the project's code. That has to be known before
// the project is loaded.
import type { Env } from "../host/host.js";
import { readPackageJson } from "../spec/package-json.js";
import { findWorkspace } from "../workspace/workspace.js";

export function isSecondJob([task, ...rest]: string[]): boolean {
  return task === "release" && rest.some((word) => word === "--from" || word.startsWith("--from="));
}

/** Keeps npm from running scripts, and git from running hooks. */
export function sealChildren(env: Env): void {
  const count = Number(env.GIT_CONFIG_COUNT) || 0;
  Object.assign(env, {
    npm_config_ignore_scripts: "true",
    GIT_CONFIG_COUNT: String(count + 1),
    [`GIT_CONFIG_KEY_${count}`]: "core.hooksPath",
    [`GIT_CONFIG_VALUE_${count}`]: "/dev/null",
  });
}

/** Whether this is a workspace's root where only members can be released, so that `-r` goes without saying. */
export function isOnlyMembers(root: string): boolean {
  const workspace = findWorkspace(root);
  const { private: isPrivate, version } = readPackageJson(root) ?? {};
  return workspace?.root === root && (Boolean(isPrivate) || version === undefined || workspace.includes(root));
}
