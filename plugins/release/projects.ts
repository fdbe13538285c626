import fs from "node:fs";
import path from "node:path";
import { HoeError, type Spec, type TaskContext } from "hoe-ts";
import { reloadTogether, replaceMembers } from "#internal";
import type { Checkout } from "./checkout.js";
import { versionFaults } from "./plan/refusals.js";
import type { Release } from "./plan/types.js";
import { placesOf } from "./survey/project.js";

/** The loaded projects of a command: its own, and under `-r` every member. */
export class Projects {
  readonly #context: TaskContext;
  #root: Spec;
  #members: Map<string, Spec>;

  constructor(context: TaskContext) {
    this.#context = context;
    this.#root = context.spec;
    this.#members = new Map(context.members?.all.map((spec) => [spec.name, spec]));
  }

  /** The context for the command's own project: under `-r`, the workspace's root. */
  get root(): TaskContext {
    const { members } = this.#context;
    const current = (specs: Spec[]): Spec[] => specs.flatMap((spec) => this.#members.get(spec.name) ?? []);
    return {
      ...this.#context.on(this.#root),
      members: members && { all: current(members.all), selected: current(members.selected), root: this.#root },
    };
  }

  /** The context for one package. */
  of({ name }: { name: string }): TaskContext {
    return this.#context.on(this.#members.get(name) ?? this.#root);
  }

  /** Gives each package whose package.json has a placeholder its real version, for its tasks and hooks. */
  giveVersions(releases: Release[]): void {
    for (const release of releases) if (release.isPlaceholder) this.of(release).spec.version = release.version;
  }

  /** Loads every project anew, after its files have changed. A member that an earlier commit lacks is dropped. */
  async reload(): Promise<void> {
    const before = this.#root;
    const remaining = [...this.#members].filter(([, { root }]) => fs.existsSync(path.join(root, "package.json")));
    const specs = [...new Set([before, ...remaining.map(([, spec]) => spec)])];
    const loaded = await reloadTogether(specs);
    const anew = new Map(specs.map((spec, at) => [spec, loaded[at] as Spec]));
    this.#root = anew.get(before) as Spec;
    this.#members = new Map(remaining.map(([name, spec]) => [name, anew.get(spec) as Spec]));
    replaceMembers(this.#context, this.root.members);
  }
}

/** Throws unless all of a project's files agree on the version that it was just raised to. */
export function requireRaised(checkout: Checkout, spec: Spec, version: string): void {
  const places = placesOf(checkout, spec);
  if (spec.version !== version)
    throw new HoeError(`${places.source} sets the version in a way that hoe cannot raise. Leave it to package.json.`);
  const faults = versionFaults({ version, places }, version);
  if (faults.length > 0) throw new HoeError(faults.join("\n"));
}
