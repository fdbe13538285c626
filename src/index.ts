// The core's public API: all that a Hoefile or a plugin may import as `hoe-ts`.

// Projects.
export { spec } from "./spec/definition.js";
export { loadSpec } from "./spec/load.js";
export { normalizeNames } from "./spec/names.js";
export type { Config } from "./config/hoerc.js";
export type { PackageJson } from "./spec/package-json.js";
export type { Spec, SpecDefinition } from "./spec/types.js";
export type { Link } from "./workspace/types.js";
export type { Member } from "./workspace/types.js";

// Tasks.
export type * from "./tasks/spec-methods.js";
export { HoeError } from "./errors.js";
export { formatTable } from "./table.js";
export { runTask } from "./tasks/run-task.js";
export type { ShResult } from "./host/process.js";
export type { ShOptions, TaskContext, TaskResults } from "./tasks/context-types.js";

// The user's files.
export { findAnyCase, withTemporaryFolder, writeAtomic } from "./host/files.js";
export { editJson } from "./host/json.js";
export { readText, writeText } from "./host/text.js";
export { readManifest } from "./manifest/read.js";
export { findUnlisted } from "./manifest/unlisted.js";

// Histories.
export { today } from "./host/today.js";
export { reviseHistory } from "./history/revise.js";
export { toMarkdown } from "./intuit/rdoc.js";
export type { Change } from "./intuit/commits.js";

// git, npm and tarballs.
export { openRepository } from "./git/repository.js";
export type { Repository } from "./git/types.js";
export { listNpmPack } from "./npm/pack-list.js";
export type { PublishedVersion } from "./npm/packument.js";
export { openRegistry, type Registry } from "./npm/registry.js";
export type { NpmResult } from "./npm/result.js";
export { findPackage } from "./spec/installed.js";
export { unpackTarball, writeTarball } from "./tarball/index.js";
export type { TarballEntry, TarballInput, TarballSummary } from "./tarball/types.js";
