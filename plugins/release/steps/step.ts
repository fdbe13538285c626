import { HoeError, type PackageJson, type Packed } from "hoe-ts";
import type { Checkout } from "../checkout.js";
import type { Made, StepState } from "../journal/journal.js";
import type { Plan, Release } from "../plan/types.js";
import type { Projects } from "../projects.js";
import type { RemoteLooks } from "../remote-looks.js";
import type { Request } from "../request.js";
import type { WorkingTree } from "../working-tree.js";

/** When each of some files was last written, by its path from the project's root. */
export type Stamps = Map<string, string>;

export interface Written {
  /** The shipped files that git lacks, as they were before the build. */
  before: Stamps;
  /** The shipped files that the tests wrote. */
  byTests: Stamps;
}

/** What one package's build leaves for its packing. */
export interface Build extends Written {
  /** Its package.json before any script ran. */
  planned: PackageJson;
  /** The scripts that come before packing, and have run. */
  scriptsRun: string[];
}

/** What the steps of one run work with. They read `made`, and add to it only by what they return. */
export interface Run {
  readonly checkout: Checkout;
  readonly plan: Plan;
  readonly made: Readonly<Made>;
  readonly request: Request;
  readonly projects: Projects;
  readonly tree: WorkingTree;
  readonly tarballFolder: string;
  /** What a workspace root's scripts did to each member, by name. */
  readonly byRoot: Map<string, Written>;
  readonly builds: Map<string, Build>;
  /** What this run has packed, by name. Each `file` is the kept copy. */
  readonly packed: Map<string, Packed>;
  readonly looks: RemoteLooks;
}

/** How a step ended, if there is more to say than that it is done. */
export interface Outcome {
  state?: "staged" | "blocked";
  /** What the user has to do about a blocked step. */
  advice?: string;
  made?: Partial<Made>;
  /** The step found that the world needed no change. */
  wasNeedless?: boolean;
  /** The user had to be asked, and may be again. So the steps after it run one at a time. */
  wasInteractive?: boolean;
}

/** What the loop makes sure of before it runs a step. */
export type Guard =
  /** HEAD is the plan's commit, on the plan's branch. */
  | "head"
  /** The plan's commit has not been dropped from its branch. */
  | "commit"
  /** The package's kept tarball has the hash that was checked. */
  | "tarball"
  /** The package's settings still lead to the plan's registry. */
  | "registry";

/** One thing that a release does. It knows nothing of other steps, of the journal, or of dry runs. */
export interface Step {
  /** Its key in the journal. */
  id: string;
  /**
   * `local`: it changes at most the build's output, and is simply run again after a stop.
   * `hook`: the project's own code, which runs once.
   * `repository`: it changes the working tree or a ref here, and can be undone.
   * `upload`: the point of no return.
   * `outward`: it changes a remote or the forge.
   */
  kind: "local" | "hook" | "repository" | "upload" | "outward";
  /** What it is called among what is done and what is left. A step with no label is not listed. */
  label?: string;
  release?: Release;
  guards?: Guard[];
  /** The ids of steps that have to be done first. It waits while one of them is staged. */
  after?: string[];
  /** How many may run at a time, of the steps of its kind that stand next to it and have a width too. */
  width?(run: Run): number;
  /** It starts even if one of those has failed, so that one run tells of every fault. */
  ignoresFailures?: boolean;
  /** The ids of those among them that it must not overtake. */
  follows?: string[];
  /** False for such as a hook that nobody extends. */
  applies?(run: Run): boolean;
  /** Whether the world shows it done. `before` is how an earlier run left it. */
  isDone?(run: Run, before: StepState | undefined): Promise<boolean>;
  run(run: Run, before: StepState | undefined): Promise<Outcome | void>;
  /** Takes it back, as far as it got. Gives a sentence for each thing that has to stay. It may be run twice. */
  undo?(run: Run): Promise<string[]>;
}

/** A failure that says how it leaves its step. After any other, an upload is `unsure` and the rest are `failed`. */
export class StepFailure extends HoeError {
  readonly state: "failed" | "unsure";

  constructor(message: string, state: StepFailure["state"], cause?: unknown) {
    super(message, { cause });
    this.state = state;
  }
}

/** Another job is at the same release, and has got further. The rest is left to it. */
export class Overtaken extends HoeError {}
