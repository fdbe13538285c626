const CONSTANT =
  /(?<![\w$])VERSION(?:\s?:\s?string)?\s{0,9}=\s{0,9}(["'`])(\d{1,15}\.\d{1,15}\.\d{1,15}(?:[-+][\w.+-]{1,200})?)\1/dg;

/** The first `VERSION = "x.y.z"` in source code that is not in a comment. */
export function findVersionConstant(source: string): { version: string; offset: number } | undefined {
  for (const match of source.matchAll(CONSTANT)) {
    const before =
      source
        .slice(Math.max(0, match.index - 200), match.index)
        .split("\n")
        .at(-1) ?? "";
    if (!/^\s*(?:\*|\/\*)|\/\/|["'`]/.test(before.replace(/^["']use strict["'];?/, ""))) {
      return { version: match[2] ?? "", offset: match.indices?.[2]?.[0] ?? 0 };
    }
  }
  return undefined;
}
