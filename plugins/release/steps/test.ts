// Tests often build too, and in a way of their own. None of that may ship.
import fs from "node:fs";
import path from "node:path";
import { HoeError, openRepository, type TaskContext } from "hoe-ts";
import { hasRun, runAgain } from "#internal";
import { fingerprint } from "../working-tree.js";
import type { Run } from "./step.js";

/** When each of some files was last written, by its path from the project's root. */
type Stamps = Map<string, string>;

function stampOf(root: string, file: string): string {
  const stats = fs.statSync(path.join(root, file), { bigint: true, throwIfNoEntry: false });
  return `${stats?.ino} ${stats?.ctimeNs}`;
}

/** Builds and tests, and builds again if the tests changed a shipped file. Gives those files, as the tests left them. */
export async function buildAndTest({ checkout, tree }: Run, context: TaskContext): Promise<Stamps> {
  const { spec } = context;
  const build = async (): Promise<void> => {
    await tree.watch(() => runAgain(context, "build"));
  };
  // An earlier task may have run the tests, and so the build too.
  if (!spec.hasPlugin("test") || hasRun(context, "test")) {
    await build();
    return new Map();
  }
  // git sees to the tracked files.
  const tracked = new Set(checkout.git && (await openRepository(context)?.list(["ls-files", "-z"])));
  const stamps = (): Stamps =>
    new Map(spec.files.filter((file) => !tracked.has(file)).map((file) => [file, stampOf(spec.root, file)]));
  const unbuilt = stamps();
  await tree.watch(() => context.run("build"));
  const built = stamps();
  const known = [...built.keys()].filter((file) => !checkout.git || built.get(file) !== unbuilt.get(file));
  const contents = new Map(known.map((file) => [file, fingerprint(path.join(spec.root, file))]));

  await context.run("test");
  const written = [...stamps()].filter(
    ([file, stamp]) => stamp !== built.get(file) && contents.get(file) !== fingerprint(path.join(spec.root, file)),
  );
  if (written.length > 0) await build();
  return new Map(written);
}

/** Throws if a packed file is still as the tests wrote it. */
export function requireNoLeftovers({ spec, warn }: TaskContext, byTests: Stamps, packed: string[]): void {
  const left = packed.filter((file) => byTests.has(file) && byTests.get(file) === stampOf(spec.root, file));
  if (left.length === 0) return;
  const text = `${left.slice(0, 5).join(", ")} changed during the tests, and no build wrote ${left.length > 1 ? "them" : "it"} again.`;
  const { build, prepublishOnly, prepack, prepare } = spec.workingPackageJson.scripts ?? {};
  // With no build before the tests, an incremental one after them rightly finds nothing to do.
  if (!build && (prepublishOnly || prepack || prepare))
    return warn(`${text} Make sure that the tests build what ships.`);
  throw new HoeError(
    `${text} What the tests leave never ships. Have the build script make it; or delete it, and keep it out of Manifest.txt.`,
  );
}
