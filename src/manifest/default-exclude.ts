import { isPrivateLockFile } from "../npm/lock-files.js";

/** What is left out of a manifest unless it is listed. Each pattern is tried on a path's every segment, or on its last. */
const FOLDERS = /^(?:\..*|__tests__|__mocks__|__snapshots__|__fixtures__|CVS)$/;
const TOP_FOLDERS = /^(?:tests?|specs?|e2e|coverage|tmp|hoe)$/;
const FILES = [
  /^\./,
  /\.(?:test|spec|test-d)\.(?:d\.)?[cm]?[jt]sx?(?:\.map)?$/,
  /(?:~|\.(?:swp|orig|bak|backup|rej|log|tsbuildinfo))$/,
  /^(?:TAGS|Thumbs\.db|desktop\.ini)$/,
];
const TOP_FILES = [
  /^Hoefile\.m?[jt]s$/,
  /^Manifest\.txt$/i,
  /^tests?(?:-d)?\.[cm]?[jt]sx?$/,
  /^(?:pnpm-workspace\.yaml|deno\.lock)$/,
  /^[jt]sconfig(?:\..*)?\.json$/,
  /\.conf(?:ig)?\.(?:[cm]?[jt]s|json|ya?ml)$/,
  /^(?:biome|turbo|nx|lerna|renovate|typedoc|api-extractor|knip|deno|jsr|nodemon)\.json[c5]?$/,
  /^(?:gulpfile|gruntfile)\.[cm]?[jt]s$/i,
  /^(?:appveyor|codecov|docker-compose|lefthook)\.ya?ml$/,
  /^(?:Dockerfile|Makefile)$/,
  /\.tgz$/,
];

/** Whether a folder holds only tests, tool state or the project's own hoe plugins. */
export function isFolderExcluded(name: string, isTop: boolean): boolean {
  return FOLDERS.test(name) || (isTop && TOP_FOLDERS.test(name));
}

/** Whether a file is a test, a dotfile, a lock file, a tool's configuration or one of hoe's own. */
export function isFileExcluded(name: string, isTop: boolean): boolean {
  if (FILES.some((pattern) => pattern.test(name))) return true;
  return isTop && (isPrivateLockFile(name) || TOP_FILES.some((pattern) => pattern.test(name)));
}
