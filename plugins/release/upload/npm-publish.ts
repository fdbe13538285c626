import fs from "node:fs";
import path from "node:path";
import { HoeError, type NpmResult, type Registry, type TaskContext, withTemporaryFolder } from "hoe-ts";
import { folderForCommand } from "#internal";
import type { UploadSettings } from "../plan/types.js";
import { integrityOf } from "../registry.js";
import { readNpmLog } from "./npm-log.js";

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

export interface Upload extends UploadSettings {
  tarball: string;
  integrity: string;
  distTag: string;
}

export interface Attempt {
  otp: string | undefined;
  /** npm gets the terminal, to ask for a code or a security key itself. */
  onTerminal: boolean;
}

export interface Reply extends Pick<NpmResult, "code" | "reason"> {
  isAccepted: boolean;
  /** It failed, and the registry cannot have taken the package. */
  isUnsent: boolean;
  stageId?: string | undefined;
}

function argumentsFor({ stage, distTag, access, provenance }: Upload, tarball: string, logs: string): string[] {
  return [
    ...(stage ? ["stage"] : []),
    "publish",
    tarball,
    `--tag=${distTag}`,
    ...(access ? [`--access=${access}`] : []),
    ...(provenance ? ["--provenance"] : []),
    // npm's own retries would hide that an earlier try may have got through.
    "--fetch-retries=0",
    "--dry-run=false",
    `--logs-dir=${logs}`,
    "--logs-max=10",
  ];
}

/** Makes one attempt at `npm publish`. A failure is returned, and so is Ctrl-C. */
export function npmPublish(
  context: TaskContext,
  registry: Registry,
  upload: Upload,
  { otp, onTerminal }: Attempt,
): Promise<Reply> {
  return withTemporaryFolder(async (folder) => {
    // The registry is sent the tarball's absolute path, so it goes from a folder that tells nothing. npm itself runs in
    // the project, whose .npmrc has to hold.
    const neutral = path.join(folder, path.basename(upload.tarball));
    if (fs.existsSync(upload.tarball)) fs.copyFileSync(upload.tarball, neutral);
    if ((await integrityOf(neutral)) !== upload.integrity)
      return { isAccepted: false, isUnsent: true, code: undefined, reason: "the checked tarball has been changed." };
    // By environment, since other users can read a command line.
    const env = otp !== undefined || onTerminal ? { npm_config_otp: otp, NPM_CONFIG_OTP: undefined } : {};
    const how = { env, ...(onTerminal && { interactive: true, capture: false }) };
    // An npm that stays for the next tarball keeps its log open.
    const logs = folderForCommand(context);
    const result = await registry.npm(argumentsFor(upload, neutral, logs), how).catch((error: Error) => error);
    const log = readNpmLog(logs);
    if (result instanceof Error)
      return {
        ...log,
        isAccepted: false,
        isUnsent: log.isUnsent || result.name !== "AbortError",
        reason: result.message,
      };
    const stageId = /staged with id ([^\s)]+)|"stageId": "([^"]+)"/.exec(result.stdout)?.slice(1).join("");
    const { code, reason } = onTerminal ? log : result;
    return { code, reason, stageId, isAccepted: result.status === 0, isUnsent: log.isUnsent };
  });
}
