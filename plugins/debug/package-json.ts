import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { editJson, findAnyCase, HoeError, readText, type TaskContext, writeText } from "hoe-ts";
import { isRecord } from "#internal";

/** The smallest edits that turn one value into the other. */
function changesBetween(before: unknown, after: unknown, keys: string[] = []): { keys: string[]; value: unknown }[] {
  if (isDeepStrictEqual(before, after)) return [];
  if (!isRecord(before) || !isRecord(after)) return [{ keys, value: after }];
  return Object.keys({ ...before, ...after }).flatMap((key) => changesBetween(before[key], after[key], [...keys, key]));
}

export function packageJson(context: TaskContext, { write, check }: { write: boolean; check: boolean }): void {
  const { spec } = context;
  if (write && check) throw new HoeError("package_json takes --write or --check, not both.", { usage: true });
  if (!write && !check) return context.print(JSON.stringify(spec.packageJson(), null, 2));

  const file = findAnyCase(spec.root, "package.json") ?? path.join(spec.root, "package.json");
  const text = readText(file);
  const changes = changesBetween(spec.workingPackageJson, spec.packageJson({ fillGaps: text === undefined }));
  const listing = changes
    .map(({ keys, value }) => `  ${keys.join(".")}: ${JSON.stringify(value) ?? "(removed)"}`)
    .join("\n");
  if (changes.length === 0) return context.info("package.json agrees with the Hoefile.");
  if (check)
    throw new HoeError(`package.json differs from the Hoefile. Run hoe package_json --write to set:\n${listing}`);
  if (!context.dryRun)
    writeText(
      file,
      changes.reduce((json, { keys, value }) => editJson(json, keys, value), text ?? "{}\n"),
    );
  spec.refresh();
  context.print(`${context.dryRun ? "Would set" : "Set"} in package.json:\n${listing}`);
}
