import fs from "node:fs";
import path from "node:path";
import { HoeError, readText, type TaskContext, withTemporaryFolder } from "hoe-ts";

interface Place {
  name: string;
  start: number;
}

interface Duplicate {
  lines: number;
  firstFile: Place;
  secondFile: Place;
}

export async function flay({ spec, sh, print }: TaskContext): Promise<void> {
  const { root, flayThreshold } = spec;
  spec.requirePackage("jscpd");
  const files = spec.sourceFiles.map((file) => path.join(root, file));
  if (files.length === 0) throw new HoeError("No source files were found. Set sourceGlobs in the Hoefile.");
  const duplicates = await withTemporaryFolder(async (folder) => {
    const config = path.join(folder, "jscpd.json");
    // jscpd passes over long files unless it is told otherwise.
    fs.writeFileSync(
      config,
      JSON.stringify({
        path: files,
        reporters: ["json"],
        output: folder,
        absolute: true,
        maxLines: 1e6,
        maxSize: "16mb",
      }),
    );
    await sh("jscpd", ["--config", config], { capture: true });
    return (
      (JSON.parse(readText(path.join(folder, "jscpd-report.json")) ?? "{}") as { duplicates?: Duplicate[] })
        .duplicates ?? []
    );
  });

  const placeOf = ({ name, start }: Place): string =>
    `${path.relative(root, path.resolve(root, name)).replaceAll(path.sep, "/")}:${start}`;
  const rows = duplicates
    .sort((one, other) => other.lines - one.lines)
    .map((each) => `${String(each.lines).padStart(5)}  ${placeOf(each.firstFile)}  ${placeOf(each.secondFile)}`);
  const total = duplicates.reduce((sum, { lines }) => sum + lines, 0);
  print([...rows, `${total} duplicated lines; the threshold is ${flayThreshold}.`].join("\n"));
  if (total > flayThreshold)
    throw new HoeError(
      `${total} duplicated lines are over flayThreshold, ${flayThreshold}. Merge the copies at the top.`,
    );
}
