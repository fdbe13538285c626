import fs from "node:fs";
import path from "node:path";
import { HoeError, type TaskContext } from "hoe-ts";

const timeOf = (file: string): number => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Most installs of Node have its headers beside it, which spares node-gyp a download. */
async function headersOption({ sh, env }: TaskContext): Promise<string[]> {
  const prefix = path.join((await sh("node", ["-p", "process.execPath"], { capture: true })).stdout.trim(), "../..");
  return !env.npm_config_nodedir && fs.existsSync(path.join(prefix, "include/node/node_api.h"))
    ? [`--nodedir=${prefix}`]
    : [];
}

export async function compile(context: TaskContext): Promise<void> {
  const { spec, sh } = context;
  if (spec.extensions.length === 0)
    throw new HoeError('There is nothing to compile. Name the addon in the Hoefile: s.extension("name");');
  spec.requirePackage("node-gyp");
  for (const folder of new Set(spec.extensions.map((file) => path.join(spec.root, file, "../../..")))) {
    const recipe = path.join(folder, "binding.gyp");
    if (!fs.existsSync(recipe)) throw new HoeError(`There is no ${recipe}. Write one, there or in ext/NAME/.`);
    // `build` alone compiles only what has changed.
    const isConfigured = timeOf(path.join(folder, "build", "config.gypi")) > timeOf(recipe);
    await sh(
      "node-gyp",
      [...(isConfigured ? [] : ["configure"]), "build", "--loglevel=error", ...(await headersOption(context))],
      { cwd: folder },
    );
  }
  const absent = spec.extensions.find((file) => !fs.existsSync(path.join(spec.root, file)));
  if (absent)
    throw new HoeError(
      `node-gyp did not make ${absent}. The name in s.extension() has to be a target_name in binding.gyp.`,
    );
}
