import type { TaskContext } from "./context-types.js";

/** A task's option or positional argument. */
export interface Parameter {
  /** Default: `"string"`. `"list"` is an option that can be repeated, or an argument that takes all that are left. */
  type?: "string" | "number" | "boolean" | "list";
  description?: string;
  default?: string | number | boolean | readonly string[];
  required?: boolean;
  /** The only values allowed. */
  choices?: readonly string[];
  /** Usual values, for help and completion. An optional argument takes these even if a task has the same name. */
  suggestions?: readonly string[];
  /** A one-letter alias for an option. */
  short?: string;
}

/** Options or arguments by name. An option `dryFirst` is `--dry-first` on the command line. */
export type Parameters = Record<string, Parameter>;

type ValueOf<P> = P extends { type: "number" }
  ? number
  : P extends { type: "boolean" }
    ? boolean
    : P extends { type: "list" }
      ? string[]
      : P extends { choices: readonly (infer Choice)[] }
        ? Choice
        : string;

/** The values that an action gets for its parameters. */
export type ValuesOf<Ps> = {
  [Name in keyof Ps]: Ps[Name] extends { default: unknown } | { required: true } | { type: "boolean" | "list" }
    ? ValueOf<Ps[Name]>
    : ValueOf<Ps[Name]> | undefined;
};

/** A task's work. What it returns is the task's result. */
export type Action<Args = Parameters, Options = Parameters> = (
  context: TaskContext<ValuesOf<Args>, ValuesOf<Options>>,
) => unknown;

/** What a task is, apart from its work. */
export interface TaskOptions<Args = Parameters, Options = Parameters> {
  /** One line, for `hoe -T`. A task without one is not listed. */
  description?: string;
  /** The heading that `hoe -T` lists it under. Default: one that names the plugin or file that it is from. */
  group?: string;
  /** A longer text, for `hoe help TASK`. */
  help?: string;
  /** Tasks to run first, in order. */
  needs?: string[];
  args?: Args;
  options?: Options;
  /**
   * What `--dry-run` does with the action. `"skip"`, the default: it is named and not run. `"aware"`: it runs, and
   * must itself heed `context.dryRun`. `"run"`: it changes nothing but the build's output, so the task runs as usual,
   * with all that it needs.
   */
  dryRun?: "skip" | "aware" | "run";
  /** `false` for a task whose output says all, so that it gets no progress line. */
  progress?: boolean;
  /**
   * What `hoe -r` does with the task. By default it runs in each member. `"shipped"`: but not in a private one that has
   * no manifest. `"once"`: it runs at the root only, and finds the members in `context.members`.
   */
  workspace?: "shipped" | "once";
  /** The task gives way to any other task or script of its name. For a name that projects may be using already. */
  yields?: boolean;
}

/** A task that makes a file. */
export interface FileTaskOptions extends Pick<TaskOptions, "description" | "help" | "dryRun"> {
  /** Files, globs or tasks. The action runs when the file is missing or older than one of those files. */
  needs?: string[];
}

export interface TaskAction {
  action: Action;
  dryRun: NonNullable<TaskOptions["dryRun"]>;
}

/** A task, with every mention of its name merged. */
export interface Task {
  name: string;
  /** The plugin or file that first described it. */
  origin: string;
  description?: string;
  group?: string;
  help?: string;
  /** Each prerequisite, with the namespace that named it. */
  needs: { name: string; namespace: string }[];
  args: Parameters;
  options: Parameters;
  actions: TaskAction[];
  /** The file that it makes. */
  target?: string;
  progress: boolean;
  runsWhenDry: boolean;
  yields: boolean;
  /** Someone other than a built-in plugin has had a say in it. */
  isExtended: boolean;
  workspace?: TaskOptions["workspace"];
}
