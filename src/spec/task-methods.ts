import { checkTask } from "../tasks/registry.js";
import type { Action, TaskOptions } from "../tasks/types.js";
import type { Project } from "./project.js";
import type { Spec } from "./types.js";

/** The methods of a spec that define tasks. */
export function taskMethods(project: Project): Pick<Spec, "task" | "file" | "namespace" | "clearTasks"> {
  let prefix = "";
  const inTurn = (change: () => void): void => {
    if (project.phase.step === "block") project.deferred.push(change);
    else change();
  };
  const define = (name: string, options: TaskOptions, action: Action | undefined, target?: string): void => {
    checkTask(name, options, action);
    const mention = {
      name: target ?? prefix + name,
      origin: project.phase.origin,
      isBuiltIn: project.phase.isBuiltIn,
      namespace: prefix,
      options,
      action,
      target,
    };
    inTurn(() => project.tasks.define(mention));
  };
  return {
    task: ((name: string, options: TaskOptions | Action = {}, action?: Action) =>
      typeof options === "function" ? define(name, {}, options) : define(name, options, action)) as Spec["task"],
    file: (target, options, action) => define(target, options, action, target),
    namespace(name, block) {
      const outer = prefix;
      prefix += `${name}:`;
      try {
        block();
      } finally {
        prefix = outer;
      }
    },
    clearTasks: (...names) => inTurn(() => names.forEach((name) => project.tasks.clear(name))),
  };
}
