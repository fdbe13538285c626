import fs from "node:fs";
import path from "node:path";
import type { Spec } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** The native addons, as the paths of their built `.node` files. See `extension()`. */
    extensions: string[];
    /**
     * Adds a native addon: the target `name` of `ext/NAME/binding.gyp`, or of the project's own `binding.gyp`.
     * @example s.extension("fast_tidy");
     */
    extension(name: string): void;
  }
}

export function initialize_compiler(s: Spec): void {
  s.setting("extensions", "strings", []);
  s.extension = (name) => {
    const folder = fs.existsSync(path.join(s.root, "ext", name, "binding.gyp")) ? `ext/${name}/` : "";
    s.extensions.push(`${folder}build/Release/${name}.node`);
  };
}

export function define_compiler_tasks(s: Spec): void {
  s.task(
    "compile",
    { group: "Packaging", description: "Compile the native addons.", help: "Needs node-gyp.", dryRun: "run" },
    async (context) => (await import("./compile.js")).compile(context),
  );
  for (const task of ["test", "multi", "test_deps", "repl"])
    if (s.hasPlugin(task === "repl" ? "debug" : "test")) s.task(task, { needs: ["compile"] });
  if (s.hasPlugin("clean"))
    s.cleanGlobs.push(
      ...s.extensions
        .map((file) => path.posix.join(file, "../.."))
        .filter((folder) => fs.existsSync(path.join(s.root, folder, "config.gypi"))),
    );
}
