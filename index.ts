// The package's entry: the core's public API, with the settings and results that the built-in plugins add to its types.
export * from "./src/index.js";

// These lines leave nothing behind at run time.
export type {} from "./plugins/clean/index.js";
export type {} from "./plugins/compiler/index.js";
export type {} from "./plugins/cov/index.js";
export type {} from "./plugins/deps/index.js";
export type {} from "./plugins/flay/index.js";
export type {} from "./plugins/flog/index.js";
export type {} from "./plugins/git/index.js";
export type {} from "./plugins/publish/index.js";
export type {} from "./plugins/racc/index.js";
export type { Packed } from "./plugins/package/index.js";
export type {} from "./plugins/release/index.js";
export type {} from "./plugins/signing/index.js";
export type {} from "./plugins/test/index.js";
