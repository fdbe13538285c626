import fs from "node:fs";
import path from "node:path";
import { withoutCredentials } from "../host/address.js";
import type { Env } from "../host/host.js";
import type { NpmConfig } from "./config.js";

const isSecret = ([key, value]: [string, string]): boolean =>
  key.startsWith("//") || withoutCredentials(value) !== value;

/**
 * Lets npm run in another folder with the project's settings. The `.npmrc` that it gets there names only variables,
 * so that no secret is written down, and is gone when `work` ends.
 */
export async function withSettingsIn<T>(
  folder: string,
  { project, overlay }: NpmConfig,
  work: (flags: string[], env: Env) => Promise<T>,
): Promise<T> {
  const env: Env = {};
  const lines = Object.entries({ ...project, ...overlay }).flatMap(([key, value]) =>
    [value].flat().map((each) => {
      const name = `HOE_NPM_SETTING_${Object.keys(env).length}`;
      env[name] = String(each);
      return `${key}${Array.isArray(value) ? "[]" : ""}=\${${name}}\n`;
    }),
  );
  // As flags, a package manager's settings beat the environment too.
  const flags = Object.entries(overlay).flatMap((pair) => (isSecret(pair) ? [] : `--${pair[0]}=${pair[1]}`));
  const [npmrc, packageFile] = [path.join(folder, ".npmrc"), path.join(folder, "package.json")];
  // Without a package.json, npm would look for the project further up.
  if (!fs.existsSync(packageFile)) fs.writeFileSync(packageFile, "{}");
  fs.writeFileSync(npmrc, lines.join(""));
  try {
    return await work(flags, env);
  } finally {
    fs.rmSync(npmrc, { force: true });
  }
}
