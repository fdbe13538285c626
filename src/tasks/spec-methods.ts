// A task's context has a spec, and a spec defines tasks. The second half is declared here, so that imports go one way.
import type { Action, FileTaskOptions, Parameters, TaskOptions } from "./types.js";

declare module "../spec/types.js" {
  interface Spec {
    /**
     * Defines a task. Naming one again adds to its prerequisites and its actions.
     * @example s.task("lint", { description: "Lint.", needs: ["build"] }, ({ sh }) => sh("oxlint", ["src"]));
     */
    task<const Args extends Parameters = {}, const Options extends Parameters = {}>(
      name: string,
      options: TaskOptions<Args, Options>,
      action?: Action<Args, Options>,
    ): void;
    task(name: string, action?: Action<{}, {}>): void;
    /**
     * Defines a task that makes a file, and is skipped while the file is newer than all that it needs.
     * @example s.file("lib/data.json", { needs: ["data/*.csv"] }, ({ sh }) => sh("node", ["convert.js"]));
     */
    file(target: string, options: FileTaskOptions, action: Action<{}, {}>): void;
  }
}
