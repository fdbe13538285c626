import { createRequire } from "node:module";

/** Libraries that synchronous code may need. Each costs 5 to 30 ms to load, which most runs never have to pay. */
interface Libraries {
  diff: typeof import("diff");
  "fast-glob": typeof import("fast-glob");
  "fastest-levenshtein": typeof import("fastest-levenshtein");
  "iconv-lite": typeof import("iconv-lite");
  ignore: typeof import("ignore");
  jiti: typeof import("jiti");
  "js-yaml": typeof import("js-yaml");
  "jsonc-parser": typeof import("jsonc-parser");
  "markdown-it": typeof import("markdown-it").default;
  "node:child_process": typeof import("node:child_process");
  "node:crypto": typeof import("node:crypto");
  "oniguruma-to-es": typeof import("oniguruma-to-es");
  picomatch: typeof import("picomatch");
  semver: typeof import("semver");
}

/** Loads a library at its first use. */
export function library<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  return createRequire(import.meta.url)(name) as Libraries[Name];
}
