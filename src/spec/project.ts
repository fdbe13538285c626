import fs from "node:fs";
import path from "node:path";
import type { Hoerc } from "../config/hoerc.js";
import { HoeError, isHoeError, lineIn, messageOf } from "../errors.js";
import { findAnyCase, isFile, statOf } from "../host/files.js";
import type { Env } from "../host/host.js";
import { readText } from "../host/text.js";
import { chooseDocument } from "../intuit/documents.js";
import { pathOnLine } from "../manifest/read.js";
import { remember } from "../memo.js";
import { TaskRegistry } from "../tasks/registry.js";
import type { LoadedWorkspace } from "../workspace/workspace.js";
import { type PackageJson, readPackageJson } from "./package-json.js";
import { publishFolderOf } from "./publish-folder.js";
import { SettingStore, type Sourced } from "./settings.js";
import type { Spec } from "./types.js";

/** A registered symbol, so that a plugin with its own copy of hoe-ts can still pass a spec to the API. */
export const PROJECT: unique symbol = Symbol.for("hoe-ts.project");

export function projectOf(spec: Spec): Project {
  return (spec as unknown as { [PROJECT]: Project })[PROJECT];
}

/** Who is speaking to the spec. */
export interface Phase {
  step: "initialize" | "block" | "activate" | "define" | "ready";
  /** A plugin's name, or the Hoefile's. */
  origin: string;
  /** The file that the code is in. */
  file?: string;
  isBuiltIn?: boolean;
}

/** Wraps what a Hoefile or a plugin threw, with its file and line in front. */
export function blame(error: unknown, { file, origin }: Omit<Phase, "step">, root: string): HoeError {
  const line = file === undefined ? undefined : lineIn(error, file);
  const place = file === undefined ? origin : `${path.relative(root, file)}${line ? `:${line}` : ""}`;
  // jiti ends a parse error's message with the place, and a missing module's with a stack.
  const message = messageOf(error)
    .replace(/^ParseError: /, "")
    .split(/\s*\n(?:Require stack:|\s*\S*:\d+:\d+$)/)[0];
  return new HoeError(`${place}: ${message}`, { cause: error, usage: isHoeError(error) && error.usage });
}

/** All that lies behind a `Spec` and is no part of the public API. */
export class Project {
  readonly root: string;
  readonly env: Env;
  readonly hoerc: Hoerc;
  readonly hoefile: string | undefined;
  readonly workspace: LoadedWorkspace | undefined;
  /** Loads it anew. Projects that are given the same map share what they read of their workspace. */
  readonly reload: (sharedByRoot?: Map<string, unknown>) => Promise<Spec>;
  /** All projects of one command have the same, and it outlasts `refresh` and `reload`. */
  readonly commonMemo: Map<string, unknown>;
  readonly spec: Spec;
  readonly tasks: TaskRegistry;
  readonly settings = new SettingStore();
  readonly plugins = new Set<string>();
  /** It was loaded without any of its own code. */
  isSealed = false;
  readonly badPlugins: { name: string; isRequired: boolean }[] = [];
  readonly warnings: string[] = [];
  readonly engines: Record<string, string> = {};
  readonly includeDirs: string[] = [];
  readonly otherDeps: Record<"peer" | "optional", [string, string][]> = { peer: [], optional: [] };
  /** The Hoefile's changes to tasks. They wait for the plugins' tasks, so that they extend or replace those. */
  readonly deferred: (() => void)[] = [];
  /** What was read from disk, until `refresh`. */
  readonly memo = new Map<string, unknown>();
  phase: Phase = { step: "initialize", origin: "hoe" };

  constructor(
    where: Pick<Project, "root" | "env" | "hoerc" | "hoefile" | "workspace" | "reload" | "commonMemo">,
    createSpec: (project: Project) => Spec,
  ) {
    this.root = where.root;
    this.env = where.env;
    this.hoerc = where.hoerc;
    this.hoefile = where.hoefile;
    this.workspace = where.workspace;
    this.reload = where.reload;
    this.commonMemo = where.commonMemo;
    this.tasks = new TaskRegistry(where.root);
    this.spec = createSpec(this);
  }

  remember<T>(key: string, compute: () => T): T {
    return remember(this.memo, key, compute);
  }

  get pkg(): PackageJson {
    return this.remember("package.json", () => readPackageJson(this.root) ?? {});
  }

  /** The build folder that the package is published from, as a path from the root. */
  get publishFolder(): string | undefined {
    return publishFolderOf(this.hoerc.values.publish_directory ?? this.pkg.publishConfig?.directory);
  }

  get hasBinFolder(): boolean {
    return statOf(path.join(this.root, "bin")) !== undefined;
  }

  /** Who is setting a value now: the Hoefile with its line, or a plugin. */
  sourceNow(): string {
    const { step, origin, file } = this.phase;
    if (step !== "block") return step === "ready" ? "a task" : `the ${origin} plugin`;
    const line = file === undefined ? undefined : lineIn(new Error("Only the stack is wanted."), file);
    return line ? `${origin}:${line}` : origin;
  }

  /** Runs a function that the Hoefile gave. */
  atHoefile<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw blame(error, { origin: "Hoefile", file: this.hoefile }, this.root);
    }
  }

  /** The README or the History: the manifest's, else the one on disk. */
  findDocument(kind: "readme" | "history"): Sourced | undefined {
    const onDisk = fs
      .readdirSync(this.root)
      .filter((name) => chooseDocument(kind, [name]) && isFile(path.join(this.root, name)));
    const manifest = onDisk.length > 1 ? findAnyCase(this.root, "Manifest.txt") : undefined;
    const lines = (manifest && readText(manifest)?.split("\n").map(pathOnLine)) || [];
    const listed = lines.filter((line): line is string => line !== undefined && onDisk.includes(line));
    const value = chooseDocument(kind, onDisk, listed);
    return value === undefined
      ? undefined
      : { value, source: listed.includes(value) ? "Manifest.txt" : "the project's folder" };
  }
}
