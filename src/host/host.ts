import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

/** Environment variables. */
export type Env = Record<string, string | undefined>;

export interface Output extends NodeJS.WritableStream {
  isTTY?: boolean;
  columns?: number;
}

/** All that hoe takes from its process. It is passed in, so that two runs can share one process. */
export interface Host {
  cwd: string;
  env: Env;
  stdin?: NodeJS.ReadableStream & { isTTY?: boolean };
  stdout: Output;
  stderr: Output;
  /** Fires on Ctrl-C. */
  signal: AbortSignal;
  /** Makes a folder the current one, so that a Hoefile's relative paths mean the same wherever hoe was started. */
  enter?: (folder: string) => void;
}

export const platform: string = process.platform;

export const isWindows: boolean = platform === "win32";

/** The Node that runs hoe. */
export const nodePath: string = process.execPath;
export const nodeVersion: string = process.version;
export const architecture: string = process.arch;

export const coreCount = (): number => os.availableParallelism();

/** The environment of this process, for callers of the API that pass none. */
export function processEnv(): Env {
  return process.env;
}

/** Runs a library's code that writes to this process's environment, and puts those variables back. */
export function keepingVariables<T>(names: string[], work: () => T): T {
  const before = names.map((name) => [name, process.env[name]] as const);
  try {
    return work();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

export function homeOf(env: Env): string {
  return (isWindows ? (env.USERPROFILE ?? env.HOME) : env.HOME) || os.homedir();
}

/** A path inside the running copy of hoe-ts. */
export function ownPath(...parts: string[]): string {
  return path.join(fileURLToPath(new URL("../../..", import.meta.url)), ...parts);
}

/** A folder and each one above it, nearest first. */
export function upwards(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...upwards(parent)];
}
