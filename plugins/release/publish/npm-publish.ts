import fs from "node:fs";
import path from "node:path";
import { HoeError, type NpmResult, type Registry, type TaskContext, withTemporaryFolder } from "hoe-ts";
import type { Item, PublishSettings } from "../journal.js";

/** Runs the user's `otp_command`. Its output is a secret, so none of it is shown. */
export async function otpFromCommand({ spec, shell }: TaskContext): Promise<string | undefined> {
  const stated = spec.config.otp_command;
  if (!stated) return undefined;
  const { status, stdout, stderr } = await shell(stated, { capture: true, interactive: true, allowFailure: true });
  const otp = stdout.trim().split(/\s+/).at(-1);
  if (status !== 0 || !otp)
    throw new HoeError(`otp_command in .hoerc gave no code (status ${status}). ${stderr.trim()}`);
  return otp;
}

/** With the terminal given to npm, its error can be read only from its log. */
function errorInLog(folder: string): Pick<NpmResult, "code" | "reason"> {
  const log = fs
    .readdirSync(folder)
    .filter((name) => name.endsWith(".log"))
    .map((name) => fs.readFileSync(path.join(folder, name), "utf8"));
  const lines = [...log.join("\n").matchAll(/^\d+ error (.*)/gm)].map((match) => match[1] ?? "");
  return {
    code: lines.find((line) => line.startsWith("code "))?.slice(5),
    reason: lines
      .filter((line) => !/^code |^A complete log/.test(line))
      .slice(0, 3)
      .join("\n"),
  };
}

export interface Attempt {
  otp: string | undefined;
  /** npm gets the terminal, to ask for a code or a security key itself. */
  onTerminal: boolean;
}

/** Makes one attempt at `npm publish`. */
export function npmPublish(
  registry: Registry,
  tarball: string,
  item: Item,
  settings: PublishSettings,
  { otp, onTerminal }: Attempt,
): Promise<NpmResult> {
  return withTemporaryFolder(async (folder) => {
    // The registry is sent the tarball's absolute path, so it goes from a folder that tells nothing. npm itself runs in
    // the project, whose .npmrc has to hold.
    const neutral = path.join(folder, path.basename(tarball));
    fs.copyFileSync(tarball, neutral);
    const args = [
      ...(settings.stage ? ["stage"] : []),
      "publish",
      neutral,
      ...(item.statesDistTag ? [`--tag=${item.distTag}`] : []),
      ...(settings.access ? [`--access=${settings.access}`] : []),
      ...(settings.provenance ? ["--provenance"] : []),
      // npm's own retries would hide that an earlier try may have got through.
      "--fetch-retries=0",
      "--dry-run=false",
      ...(onTerminal ? [`--logs-dir=${folder}`, "--logs-max=10"] : []),
    ];
    // By environment, since other users can read a command line.
    const env = otp !== undefined || onTerminal ? { npm_config_otp: otp, NPM_CONFIG_OTP: undefined } : {};
    const result = await registry.npm(args, { env, ...(onTerminal && { interactive: true, capture: false }) });
    return onTerminal ? { ...result, ...errorInLog(folder) } : result;
  });
}
