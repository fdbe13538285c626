// The outputs of a step in GitHub Actions.
import fs from "node:fs";
import type { TaskContext } from "hoe-ts";

/** A later value replaces an earlier one. None of hoe's has a line end. */
export function setOutputs({ env, dryRun }: TaskContext, outputs: Record<string, string>): void {
  const lines = Object.entries(outputs).map(([name, value]) => `${name}=${value.replace(/[\r\n]/g, " ")}\n`);
  if (env.GITHUB_OUTPUT && !dryRun) fs.appendFileSync(env.GITHUB_OUTPUT, lines.join(""));
}

export function outputReleased(context: TaskContext, releases: { name: string; version: string }[]): void {
  const versions = new Set(releases.map(({ version }) => version));
  setOutputs(context, {
    released: String(releases.length > 0),
    version: versions.size === 1 ? [...versions].join("") : "",
    packages: JSON.stringify(releases.map(({ name, version }) => ({ name, version }))),
  });
}
