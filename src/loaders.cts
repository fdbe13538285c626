// Libraries that synchronous code may need. Each costs 5 to 30 ms to load, which most runs never have to pay.
// The names are written out so that the bundler can follow them.
export = {
  "@babel/parser": (): typeof import("@babel/parser") => require("@babel/parser"),
  "@npmcli/config/lib/definitions/index.js": (): typeof import("@npmcli/config/lib/definitions/index.js") =>
    require("@npmcli/config/lib/definitions/index.js"),
  chardet: (): typeof import("chardet") => require("chardet"),
  diff: (): typeof import("diff") => require("diff"),
  "fast-glob": (): typeof import("fast-glob") => require("fast-glob"),
  "fastest-levenshtein": (): typeof import("fastest-levenshtein") => require("fastest-levenshtein"),
  "iconv-lite": (): typeof import("iconv-lite") => require("iconv-lite"),
  ignore: (): typeof import("ignore") => require("ignore"),
  ini: (): typeof import("ini") => require("ini"),
  jiti: (): typeof import("jiti") => require("jiti"),
  "js-yaml": (): typeof import("js-yaml") => require("js-yaml"),
  "jsonc-parser": (): typeof import("jsonc-parser") => require("jsonc-parser"),
  "markdown-it": (): typeof import("markdown-it") => require("markdown-it"),
  "node:child_process": (): typeof import("node:child_process") => require("node:child_process"),
  "oniguruma-to-es": (): typeof import("oniguruma-to-es") => require("oniguruma-to-es"),
  "smol-toml": (): typeof import("smol-toml") => require("smol-toml"),
  "tar/pax": (): typeof import("tar/pax") => require("tar/pax"),
  picomatch: (): typeof import("picomatch") => require("picomatch"),
  semver: (): typeof import("semver") => require("semver"),
  "semver/functions/satisfies.js": (): typeof import("semver").satisfies => require("semver/functions/satisfies.js"),
  "semver/functions/valid.js": (): typeof import("semver").valid => require("semver/functions/valid.js"),
  "semver/ranges/valid.js": (): typeof import("semver").validRange => require("semver/ranges/valid.js"),
};
