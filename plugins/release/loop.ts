import { HoeError, openRepository } from "hoe-ts";
import { isHoeError } from "#internal";
import type { Checkout } from "./checkout.js";
import { guard } from "./guards.js";
import type { Journal, Made, StepState } from "./journal/journal.js";
import type { Store } from "./journal/store.js";
import { overlapping, runGroup } from "./overlap.js";
import { Projects } from "./projects.js";
import { RemoteLooks } from "./remote-looks.js";
import type { Request } from "./request.js";
import { type Outcome, type Run, type Step, StepFailure } from "./steps/step.js";
import { WorkingTree } from "./working-tree.js";

/** A fault in a member's files, such as `Manifest.txt:3: …`, has to say whose they are. */
function withMemberName(error: unknown, { kind, release }: Step): unknown {
  if (kind !== "local" || !release || !isHoeError(error) || error.message.includes(release.name)) return error;
  return new HoeError(`${release.name}: ${error.message}`, { cause: error, usage: error.usage });
}

/** Runs the steps of one plan, and takes them back. It is the journal's one writer, and does not know what a step does. */
export class Loop {
  readonly journal: Journal;
  readonly run: Run;
  /** What the user has to do about the steps that are blocked. */
  readonly advice: string[] = [];
  /** Whether a step has changed the registry, a remote or the forge. */
  hasShipped = false;
  readonly #store: Store;
  /** The ids of the steps that upload. */
  readonly #uploads = new Set<string>();
  #wasInteractive = false;
  #isWritten = false;

  constructor(checkout: Checkout, journal: Journal, request: Request, store: Store) {
    const { plan, made } = journal;
    const [projects, tree] = [new Projects(checkout.context), new WorkingTree(checkout)];
    projects.giveVersions(plan.releases);
    tree.expect(plan.edits.filter(({ isPassing }) => isPassing).map(({ file }) => file));
    this.journal = journal;
    this.run = {
      checkout,
      plan,
      made,
      request,
      projects,
      tree,
      tarballFolder: store.tarballFolder,
      byRoot: new Map(),
      builds: new Map(),
      packed: new Map(),
      looks: new RemoteLooks(),
    };
    this.#store = store;
  }

  /** Does each step that is not done. It stops at the first failure. */
  async perform(steps: Step[]): Promise<void> {
    for (const { id, kind } of steps) if (kind === "upload") this.#uploads.add(id);
    const states = this.journal.steps;
    const widthOf = (step: Step): number => (this.#wasInteractive ? 1 : (step.width?.(this.run) ?? 1));
    const takeIfDue = async (step: Step): Promise<void> => {
      const isWaiting = step.after?.some((id) => states[id] !== "done");
      if (states[step.id] === "done" || isWaiting || step.applies?.(this.run) === false) return;
      this.run.checkout.context.signal.throwIfAborted();
      await this.#take(step).catch((error: unknown) => {
        if (error instanceof StepFailure) this.#record(step, error.state);
        throw error;
      });
    };
    for (const group of overlapping(steps)) await runGroup(group, widthOf, takeIfDue);
  }

  /** Takes back those of `steps` that have begun, last first, and drops the journal. Gives what had to stay. */
  undo(steps: Step[]): Promise<string[]> {
    const { checkout, tree } = this.run;
    return checkout.context.shielded(async (context) => {
      const run = { ...this.run, checkout: { ...checkout, context, git: checkout.git && openRepository(context) } };
      this.journal.phase = "undoing";
      this.#store.write(this.journal);
      await tree.putBack(context);
      const staying: string[] = [];
      for (const step of steps.filter(({ id }) => this.journal.steps[id] !== undefined).reverse())
        staying.push(...((await step.undo?.(run)) ?? []));
      this.close();
      return staying;
    });
  }

  /** Drops the journal. */
  close(): void {
    this.#store.remove();
  }

  async #take(step: Step): Promise<void> {
    const before = this.journal.steps[step.id];
    if (await step.isDone?.(this.run, before)) return this.#record(step, "done");
    if (before === "staged") return;
    await guard(this.run, step);
    this.#record(step, "started");
    let outcome: Outcome;
    try {
      outcome = (await step.run(this.run, before)) ?? {};
    } catch (error) {
      this.#record(step, step.kind === "upload" ? "unsure" : "failed");
      throw this.run.plan.isRecursive ? withMemberName(error, step) : error;
    }
    this.#add(outcome.made ?? {});
    this.#record(step, outcome.state ?? "done");
    if (outcome.advice) this.advice.push(outcome.advice);
    this.#wasInteractive ||= outcome.wasInteractive === true;
    this.hasShipped ||= (step.kind === "upload" || step.kind === "outward") && !outcome.wasNeedless;
  }

  #add({ commit, tarballs, tags, stageIds }: Partial<Made>): void {
    const { made } = this.journal;
    made.commit = commit ?? made.commit;
    Object.assign(made.tarballs, tarballs);
    Object.assign(made.tags, tags);
    Object.assign(made.stageIds, stageIds);
  }

  #record({ id, kind }: Step, state: StepState): void {
    const { journal } = this;
    journal.steps[id] = state;
    if (kind === "upload") {
      const mayBeOut = [...this.#uploads].some((upload) => (journal.steps[upload] ?? "failed") !== "failed");
      journal.phase = mayBeOut ? "shipping" : "preparing";
    }
    // A local step is simply run again, so its state can wait for the next write.
    if (kind !== "local" || !this.#isWritten) this.#store.write(journal);
    this.#isWritten = true;
  }
}
