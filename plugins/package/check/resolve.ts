// Where an import leads within a package.
import path from "node:path";
import { inPackage, resolveLegacy, safelyDecoded } from "../targets.js";
import type { Import } from "./scan.js";

const CODE = [".js", ".json", ".node", ".mjs", ".cjs", ".jsx", ".ts", ".tsx"];
/** React Native's bundler picks a file for the platform. */
const FOR_BUNDLERS = [
  ...CODE,
  ...["native", "ios", "android", "web"].flatMap((platform) =>
    [".js", ".jsx", ".ts", ".tsx"].map((ending) => `.${platform}${ending}`),
  ),
  ".vue",
  ".svelte",
];
const DECLARATIONS = [".d.ts", ".d.mts", ".d.cts", ".ts", ".mts", ".cts", ".tsx"];

export const isRelative = (specifier: string): boolean => /^\.\.?(?:\/|$)/.test(specifier);

/** The package that a bare specifier names. A URL, or a framework's `$app/x`, names none. */
export const packageOf = (specifier: string): string | undefined =>
  /^(?:@[\w.~-]+\/)?\w[\w.~-]*(?=\/|$)/.exec(specifier)?.[0];

export const targetOf = (file: string, specifier: string): string =>
  path.posix.join(path.posix.dirname(file), specifier.replace(/[?#].*/, ""));

/** The file that any tool might take a relative import for. */
export function resolveLoosely(file: string, { specifier, by }: Import, files: Set<string>): string | undefined {
  const target = targetOf(file, specifier);
  const stem = target.replace(/\.[cm]?[jt]sx?$/, "");
  const isTyped = by === "type" || /\.(?:[cm]?tsx?|svelte|vue)$/.test(file);
  return (
    (by === "type" ? resolveLegacy(stem, files, DECLARATIONS) : undefined) ??
    resolveLegacy(target, files, FOR_BUNDLERS) ??
    resolveLegacy(safelyDecoded(target), files, []) ??
    (isTyped ? (resolveLegacy(target, files, DECLARATIONS) ?? resolveLegacy(stem, files, DECLARATIONS)) : undefined) ??
    // An image may ship only in its sizes for denser screens.
    ["@1x", "@2x", "@3x"].map((size) => inPackage(target.replace(/(?=\.\w+$)/, size))).find((each) => files.has(each))
  );
}

/** Why Node would not take an import for the file that a bundler finds, if it would not. */
export function faultInNode(
  file: string,
  { specifier, by, hasAttributes }: Import,
  found: string,
  files: Set<string>,
): string | undefined {
  const target = targetOf(file, specifier);
  if (by === "require")
    return (resolveLegacy(target, files) ?? files.has(inPackage(`${target}/package.json`)))
      ? undefined
      : `require does not try the ending of ${found}`;
  if (inPackage(safelyDecoded(target)) !== found)
    return `an ES module has to name the file in full, as ${path.posix.basename(found)}`;
  return by === "import" && found.endsWith(".json") && !hasAttributes
    ? 'Node needs with { type: "json" } for it'
    : undefined;
}
