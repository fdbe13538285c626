import vm from "node:vm";
import { codeOf, HoeError, messageOf } from "../errors.js";
import { library } from "../library.js";
import type { Hoerc } from "./hoerc.js";
import { RubyRegexp } from "./yaml.js";

const MATCH_LIMIT_MS = 3000;
const MAX_PATTERN_LENGTH = 100_000;

/** A pattern's source and flags. A plain string counts as `/…/flags` only where the slashes cannot be path separators. */
function splitLiteral(value: string | RubyRegexp): [source: string, flags: string] {
  const text = typeof value === "string" ? value : value.literal;
  const end = text.lastIndexOf("/");
  const [source, flags] = [text.slice(1, end), text.slice(end + 1)];
  const isDelimited = text.startsWith("/") && end > 0 && /^[mixn]*$/.test(flags);
  const isMeant = typeof value !== "string" || /[|^$\\]/.test(source);
  return isDelimited && isMeant ? [source, flags.replace("n", "")] : [text, ""];
}

function compile(value: string | RubyRegexp, place: string): RegExp {
  const [source, flags] = splitLiteral(value);
  if (source.length > MAX_PATTERN_LENGTH) {
    throw new HoeError(
      `${place}: exclude is over hoe's limit of ${MAX_PATTERN_LENGTH} characters. List globs instead.`,
    );
  }
  try {
    // Ruby's engine is a fork of Oniguruma. Its \w, \d and \s are ASCII only, hence W, D and S.
    return library("oniguruma-to-es").toRegExp(source, { flags: `${flags}WDS`, target: "ES2018" });
  } catch (cause) {
    const reason = messageOf(cause).slice(0, 200);
    throw new HoeError(`${place}: exclude is not a valid regular expression (${reason}). Globs go in a list.`, {
      cause,
    });
  }
}

function matcherOf(value: unknown, place: string): (file: string) => boolean {
  if (typeof value === "string" || value instanceof RubyRegexp) {
    const pattern = compile(value, place);
    // Ruby's Hoe matches against "./path", and people anchor their patterns both with and without the "./".
    return (file) => pattern.test(file) || pattern.test(`./${file}`);
  }
  if (!Array.isArray(value) || !value.every((item) => typeof item === "string" || item instanceof RubyRegexp)) {
    throw new HoeError(`${place}: exclude should be a regular expression or a list of globs.`);
  }
  const globs = value
    .filter((item): item is string => typeof item === "string" && item !== "")
    .map((glob) => glob.replace(/^\.?\//, "").replace(/\/$/, ""))
    .flatMap((glob) => [glob, `${glob}/**`]);
  const kept = globs.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1));
  const dropped = globs.filter((glob) => !glob.startsWith("!"));
  const byGlob = library("picomatch")(dropped, { dot: true, ignore: kept });
  const others = value.filter((item) => item instanceof RubyRegexp).map((item) => matcherOf(item, place));
  return (file) => byGlob(file) || others.some((matches) => matches(file));
}

/** The files that the `exclude` of `.hoerc` leaves in. */
export function dropExcluded(files: string[], { values, places }: Hoerc): string[] {
  if (values.exclude === undefined || values.exclude === "") return files;
  const place = places.get("exclude") ?? ".hoerc";
  const work = (): string[] => {
    const isExcluded = matcherOf(values.exclude, place);
    return files.filter((file) => !isExcluded(file));
  };
  try {
    // The pattern is the user's and may backtrack without end. Only vm can stop a running match.
    return vm.runInNewContext(
      "work()",
      { work },
      { timeout: MATCH_LIMIT_MS + Math.ceil(files.length / 10) },
    ) as string[];
  } catch (error) {
    if (codeOf(error) !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    throw new HoeError(`${place}: exclude takes too long to match. Simplify nested repeats such as (a+)+.`);
  }
}
