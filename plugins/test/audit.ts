import fs from "node:fs";
import type { Profiler } from "node:inspector";
import { SourceMap, type SourceMapPayload } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { type TaskContext, withTemporaryFolder } from "hoe-ts";

/** For each script's URL: its functions by where they start, with whether any process called them. */
type Calls = Map<string, Map<number, { name: string; wasCalled: boolean }>>;

function readCalls(folder: string, wanted: Set<string>): Calls {
  const calls: Calls = new Map();
  for (const name of fs.readdirSync(folder)) {
    const text = fs.readFileSync(path.join(folder, name), "utf8");
    // A process that was killed leaves half a file.
    const { result = [] } = (text.trimEnd().endsWith("}") ? JSON.parse(text) : {}) as {
      result?: Profiler.ScriptCoverage[];
    };
    for (const { url, functions } of result.filter((script) => wanted.has(script.url))) {
      const known = calls.get(url) ?? new Map();
      calls.set(url, known);
      // The first "function" is the script itself, and those in <> are made by V8.
      for (const {
        functionName,
        ranges: [whole],
      } of functions.filter((each, at) => (at > 0 || each.functionName) && !each.functionName.startsWith("<"))) {
        if (whole)
          known.set(whole.startOffset, {
            name: functionName || "(anonymous)",
            wasCalled: whole.count > 0 || known.get(whole.startOffset)?.wasCalled,
          });
      }
    }
  }
  return calls;
}

/** Tells `file:line` for an offset in a shipped file: in its source, if it has a source map. */
function locator(root: string, file: string): (offset: number) => string {
  const text = fs.readFileSync(path.join(root, file), "utf8");
  const mapFile = path.join(root, `${file}.map`);
  const inline = /\/\/# sourceMappingURL=data:[^,\n]*base64,(\S+)\s*$/.exec(
    text.slice(text.lastIndexOf("//# sourceMappingURL")),
  )?.[1];
  const payload = inline
    ? Buffer.from(inline, "base64").toString()
    : fs.existsSync(mapFile)
      ? fs.readFileSync(mapFile, "utf8")
      : undefined;
  const map = payload === undefined ? undefined : new SourceMap(JSON.parse(payload) as SourceMapPayload);
  return (offset) => {
    const lines = text.slice(0, offset).split("\n");
    const entry = map?.findEntry(lines.length - 1, lines.at(-1)?.length ?? 0);
    if (!entry || !("originalSource" in entry)) return `${file}:${lines.length}`;
    return `${path.posix.join(path.posix.dirname(file), entry.originalSource)}:${entry.originalLine + 1}`;
  };
}

export async function audit(context: TaskContext): Promise<void> {
  const { root, files } = context.spec;
  const shipped = new Map(
    files.filter((file) => /\.[cm]?js$/.test(file)).map((file) => [pathToFileURL(path.join(root, file)).href, file]),
  );
  const calls = await withTemporaryFolder(async (folder) => {
    await context.run("test", [`--v8-coverage=${folder}`, "--", ...context.rest]);
    return readCalls(folder, new Set(shipped.keys()));
  });
  const lines = [...shipped].flatMap(([url, file]) => {
    if (!calls.has(url)) return [`${file}: no test loads this file`];
    const idle = [...(calls.get(url) ?? [])]
      .filter(([, { wasCalled }]) => !wasCalled)
      .sort(([one], [other]) => one - other);
    const placeOf = idle.length > 0 ? locator(root, file) : String;
    return idle.map(([offset, { name }]) => `${placeOf(offset)}: no test calls ${name}`);
  });
  context.print(lines.join("\n") || "The tests run every shipped file and function.");
}
