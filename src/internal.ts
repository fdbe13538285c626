// What the built-in plugins share beyond the public API. They import it as `#internal`, a name that only this package
// can resolve. Nothing here is a promise: change it freely.

export { isHoeError, messageOf } from "./errors.js";
export { usualRemotes } from "./git/repository.js";
export { contains, gitSetting, gitSettings, layoutOf, mayHaveHook, noteCommit } from "./git/shortcuts.js";
export { readTracked } from "./git/tracked.js";
export { stampOf } from "./host/files.js";
export { reloadTogether } from "./spec/load.js";
export { sameAddress, withoutCredentials } from "./host/address.js";
export { coreCount, nodePath, nodeVersion, ownPath } from "./host/host.js";
export { ownVersion } from "./host/own-package.js";
export type { Background } from "./history/background.js";
export { reviseHistoryText } from "./history/revise.js";
export { BERRY_LOCK, editLockFile, isBerryLock, isLockFile, REPEATING_LOCK_FILES } from "./npm/lock-files.js";
export { listPacked } from "./npm/pack-list.js";
export { managerOf } from "./npm/package-manager.js";
export { type Packument } from "./npm/packument.js";
export { connectRegistry, type RegistryConnection } from "./npm/registry.js";
export { commandsIn, releaseActionIn, leadsToReleaseAction, scriptsReached } from "./npm/script-calls.js";
export { asRunning, isScriptRunning } from "./npm/script.js";
export { publishFolderOf, shippedPath } from "./spec/publish-folder.js";
export { childrenOf, parseSource, type SyntaxNode } from "./syntax.js";
export {
  askLine,
  choicesOf,
  folderForCommand,
  hasRun,
  hasWork,
  isExtended,
  isSealed,
  jobsAskedFor,
  onceInCommand,
  replaceMembers,
  runAgain,
  runUnheard,
  startNpmAhead,
} from "./tasks/inspect.js";
export {
  isLocalRange,
  isOutgrown,
  movedRange,
  publishedRange,
  readWorkspaceRange,
  versionRange,
} from "./workspace/protocol.js";
export { tagPrefixOf } from "./git/tag-prefix.js";
export { globForHashed, linesFor } from "./manifest/hashed.js";
export { publishFolderIn, readShipped } from "./manifest/shipped.js";
export { parseYamlMapping } from "./config/yaml.js";
export { buildAtRoot, buildMembers, leavesToRoot } from "./workspace/root-scripts.js";
export { loadRootSpec, onRoot } from "./workspace/root.js";
export { changesIn, type CommitChange } from "./intuit/commits.js";
export { commitsSince, isHoeFile } from "./git/log.js";
export { isRecord, parseJsonObject } from "./host/json.js";
export { secondsToWait } from "./host/retry-after.js";
export { lineAt } from "./host/text.js";
export { findHoefile } from "./spec/locate.js";
export { ModuleLoader } from "./spec/modules.js";
export { library } from "./library.js";
export { didYouMean } from "./suggest.js";
export { type EntryBackground, readBackground } from "./git/background.js";
export { bareEnv } from "./tasks/bare-env.js";
export { annotate } from "./ci/annotate.js";
export { workflowsFor } from "./ci/workflows.js";
