import { HoeError } from "../errors.js";
import type { PackageJson } from "../spec/package-json.js";
import type { Registry } from "./registry.js";

/** Makes a task of each script in package.json whose name no task has. */
export function defineScriptTasks(tasks: Registry, pkg: PackageJson): void {
  for (const [name, text] of Object.entries(pkg.scripts ?? {})) {
    if (tasks.has(name) || typeof text !== "string") continue;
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
