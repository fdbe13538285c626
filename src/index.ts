// The public API: all that a Hoefile or a plugin may import. The built-in plugins use nothing else.

// Describing and loading a project.
export { spec } from "./spec/definition.js";
export { type LoadOptions, loadSpec } from "./spec/load.js";
export { type Names, normalizeNames } from "./spec/names.js";
export type { DependencyType, Settings, Spec, SpecBlock, SpecDefinition, SpecOptions } from "./spec/types.js";
export type { Config } from "./config/hoerc.js";
export type { Intuition } from "./spec/intuition.js";
export type { PackageJson } from "./spec/package-json.js";
export type { SettingType } from "./spec/settings.js";
export type { VersionConstant } from "./spec/version-constant.js";

export type { Link } from "./workspace/links.js";
export type { Member, Workspace } from "./workspace/workspace.js";

// Tasks.
export { HoeError } from "./errors.js";
export { runTask, type TaskRun } from "./tasks/run-task.js";
export type { ScriptOptions, ShOptions, TaskContext, TaskResults } from "./tasks/context-types.js";
export type { Action, FileTaskOptions, Parameter, TaskOptions } from "./tasks/types.js";
export type { ShResult } from "./host/process.js";

// The user's files.
export { today } from "./host/today.js";
export { editJson } from "./host/json.js";
export { readText, writeText } from "./host/text.js";
export { findAnyCase, withTemporaryFolder, writeAtomic } from "./host/files.js";
export { type Manifest, type ManifestProblem, readManifest } from "./manifest/read.js";
export { findUnlisted } from "./manifest/unlisted.js";
export { findPackage } from "./spec/installed.js";
export type { OutputFolder } from "./host/output.js";

// Histories and commits.
export type { Change } from "./intuit/commits.js";
export { type NewEntry, type RevisedHistory, reviseHistory } from "./intuit/history-write.js";
export { toMarkdown } from "./intuit/rdoc.js";

// git, npm and tarballs.
export { openRepository, type Repository } from "./host/git.js";
export { listNpmPack } from "./host/npm.js";
export type { PackageManager } from "./host/package-manager.js";
export { type NpmResult, openRegistry, type PublishedVersion, type Registry } from "./host/registry.js";
export { unpackTarball, writeTarball } from "./tarball/index.js";
export type { TarballEntry, TarballInput, TarballOptions, TarballSummary } from "./tarball/types.js";

// The built-in plugins' settings and results. These lines leave nothing behind at run time.
export type {} from "../plugins/clean/index.js";
export type {} from "../plugins/compiler/index.js";
export type {} from "../plugins/cov/index.js";
export type {} from "../plugins/deps/index.js";
export type {} from "../plugins/flay/index.js";
export type {} from "../plugins/flog/index.js";
export type {} from "../plugins/git/index.js";
export type {} from "../plugins/publish/index.js";
export type {} from "../plugins/racc/index.js";
export type { Packed } from "../plugins/package/index.js";
export type {} from "../plugins/release/index.js";
export type {} from "../plugins/signing/index.js";
export type {} from "../plugins/test/index.js";
