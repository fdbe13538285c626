import { HoeError, type TaskContext } from "hoe-ts";
import { runFiles, testFiles } from "./run.js";

/** Runs each test file by itself, to find those that lean on what another has set up. */
export async function testAlone(context: TaskContext): Promise<void> {
  if (context.spec.testlib === "none")
    throw new HoeError('testlib is "none", so hoe cannot run a test file. Name a runner in the Hoefile.');
  const files = testFiles(context.spec);
  if (files.length === 0) throw new HoeError("testGlobs matches no file. Set it in the Hoefile.");
  const failed: string[] = [];
  for (const file of files) {
    const { status, stdout, stderr } = await runFiles(context, [file], { capture: true, allowFailure: true });
    context.print(`${status === 0 ? "ok    " : "FAILS "} ${file}`);
    if (status === 0) continue;
    context.warn(`${file}, by itself:\n${stdout}${stderr}`);
    failed.push(file);
  }
  if (failed.length > 0) throw new HoeError(`These fail when run alone: ${failed.join(", ")}`);
}
