import path from "node:path";
import { HoeError, readText, type Spec } from "hoe-ts";

const IMPORTS_RUNNER = /(?:from |require\()["'](?:vitest|@jest\/globals|bun:test)["']/;

/** jest, mocha and vitest make these global. A file that mentions one other than to call it may define it. */
function callsGlobal(text: string): boolean {
  return ["describe", "it", "test"].some(
    (name) =>
      new RegExp(`^${name}\\(`, "m").test(text) &&
      !new RegExp(`\\b(?:import|const|let|var|function)\\b[^;=()"']*\\b${name}\\b`).test(text),
  );
}

/** Throws if a file is written for another runner. `node --test` would fail on it with an error that misleads. */
export function refuseOtherRunners({ root, testPrelude }: Spec, files: string[]): void {
  const foreign = files.find((file) => {
    const text = readText(path.join(root, file)) ?? "";
    // A prelude or a helper may set the globals up.
    const maySetUp = testPrelude !== undefined || /node:test|^(?:import |require\()["']/m.test(text);
    return IMPORTS_RUNNER.test(text) || (!maySetUp && callsGlobal(text));
  });
  if (foreign)
    throw new HoeError(
      `${foreign} is not written for node --test. Add a test script to package.json, or set testlib in the Hoefile.`,
    );
}
