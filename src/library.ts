import { createRequire } from "node:module";

/** Libraries that synchronous code may need. Each costs 5 to 30 ms to load, which most runs never have to pay. */
interface Libraries {
  "@babel/parser": typeof import("@babel/parser");
  "@npmcli/config/lib/definitions/index.js": typeof import("@npmcli/config/lib/definitions/index.js");
  chardet: typeof import("chardet");
  diff: typeof import("diff");
  "fast-glob": typeof import("fast-glob");
  "fastest-levenshtein": typeof import("fastest-levenshtein");
  "iconv-lite": typeof import("iconv-lite");
  ignore: typeof import("ignore");
  ini: typeof import("ini");
  jiti: typeof import("jiti");
  "js-yaml": typeof import("js-yaml");
  "jsonc-parser": typeof import("jsonc-parser");
  "markdown-it": typeof import("markdown-it").default;
  "node:child_process": typeof import("node:child_process");

  "oniguruma-to-es": typeof import("oniguruma-to-es");
  "smol-toml": typeof import("smol-toml");
  "tar/pax": typeof import("tar/pax");
  picomatch: typeof import("picomatch");
  semver: typeof import("semver");
  "semver/functions/satisfies.js": typeof import("semver").satisfies;
  "semver/functions/valid.js": typeof import("semver").valid;
  "semver/ranges/valid.js": typeof import("semver").validRange;
}

const load = createRequire(import.meta.url);

/** Loads a library at its first use. */
export function library<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  return load(name) as Libraries[Name];
}
