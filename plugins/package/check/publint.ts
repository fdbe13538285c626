import type { Unpacked } from "../unpacked.js";
import { type Finding, finding } from "./findings.js";

/** These break an install or an import outright. */
const BREAKING = /^(?:(?:EX|IM)PORTS_VALUE_INVALID|IMPORTS_KEY_INVALID|FILE_INVALID_JSX_EXTENSION)$/;
/** hoe's own checks say these, and a Hoefile should not have to allow one thing twice. */
const OURS = /^(?:LOCAL_DEPENDENCY|BIN_FILE_NOT_EXECUTABLE|(?:EX|IM)PORTS_GLOB_NO_MATCHED_FILES)$/;
const OUR_FIELDS = new Set(["main", "types", "typings", "bin", "exports", "imports"]);

export async function checkWithPublint({ folder }: Unpacked): Promise<Finding[]> {
  const { default: load } = await import("./import-publint.cjs");
  const [{ publint }, { formatMessage }] = await load();
  const outcome = await publint({ pkgDir: folder, pack: false, level: "warning" }).catch((error: Error) => error);
  if (outcome instanceof Error)
    return [finding("publint", "package.json", `publint could not finish: ${outcome.message}`, { level: "warning" })];
  return outcome.messages.flatMap((message) => {
    const [field = ""] = message.path;
    const isAbsent = message.code === "FILE_DOES_NOT_EXIST";
    if (OURS.test(message.code) || (isAbsent && OUR_FIELDS.has(field))) return [];
    // Bundlers take `module` at its word.
    const level =
      (BREAKING.test(message.code) && !message.path.includes("types")) ||
      (isAbsent && field === "module" && !outcome.pkg.exports)
        ? "error"
        : "warning";
    const text = formatMessage(message, outcome.pkg, { color: false }) ?? message.code;
    return [
      finding("publint", "package.json", text, {
        level,
        cause: message.code,
        remedy: `See https://publint.dev/rules#${message.code.toLowerCase()}`,
      }),
    ];
  });
}
