import { normalizeNames, type TaskContext } from "hoe-ts";

/** Run with --eval in the project's folder, where Node resolves a package's own name through its `exports`. */
const PROGRAM = `
  const [name, variable, hasExports] = process.argv.slice(1);
  const { createRequire } = await import("node:module");
  const { pathToFileURL } = await import("node:url");
  const loaded = await import(hasExports ? name : pathToFileURL(createRequire(process.cwd() + "/").resolve("./"))).catch((error) => {
    console.error(name + " could not be loaded: " + error.message);
    process.exit(1);
  });
  console.error(variable + " holds " + name + ".");
  const { context } = (await import("node:repl")).start({ prompt: name + "> ", useGlobal: true });
  context[variable] = Object.keys(loaded).join() === "default" ? loaded.default : loaded;
`;

export async function repl({ spec, sh }: TaskContext): Promise<void> {
  const variable = normalizeNames(spec.name).className.replace(/^./, (letter) => letter.toLowerCase());
  const { name = spec.name, exports } = spec.workingPackageJson;
  await sh("node", ["--input-type=module", "--eval", PROGRAM, "--", name, variable, exports ? "yes" : ""], {
    interactive: true,
  });
}
