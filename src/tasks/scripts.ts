import { HoeError } from "../errors.js";
import type { PackageJson } from "../spec/package-json.js";
import type { TaskRegistry } from "./registry.js";

/** Makes a task of each script in package.json whose name no task has, or only one that yields. */
export function defineScriptTasks(tasks: TaskRegistry, pkg: PackageJson): void {
  for (const [name, text] of Object.entries(pkg.scripts ?? {})) {
    if (typeof text !== "string") continue;
    const callsTask = /\bhoe\b/.test(text) && text.split(/\s+/).includes(name);
    if (tasks.has(name) && (callsTask || !tasks.get(name).yields)) continue;
    tasks.define({
      name,
      origin: "package.json",
      namespace: "",
      options: { description: text, help: "A script from package.json. Arguments after -- are passed to it." },
      action: async ({ script, rest }) => {
        if (await script(name, { args: rest })) return;
        throw new HoeError(
          `package.json: the ${name} script leads back to hoe ${name}, which is that script. Change one.`,
        );
      },
    });
  }
}
